//! Walking a stream from its start, in constant memory.

use crate::input::Input;
use crate::{CRC_LEN, Cause, Chunk, ChunkHeader, Entry, Fault, Layout, MAX_CHUNK_SIZE, varint};
use crc32fast::Hasher;
use std::io::BufRead;

/// What a chunk's claim alone may allocate.
const FIRST_READ_LEN: usize = 64 << 10;
const WRONG_FRAME_LEN: &str = "the length at the end of a frame is wrong";
pub const WRONG_INDEX: &str = "the index does not match the chunks: some are damaged, missing or out of order";

/// Finds the chunks of a stream, and checks all that lies between them. After a fault it must not be used again.
#[derive(Debug)]
pub struct Reader<R> {
    input: Input<R>,
    frames: u64,
    frame_start: u64,
    state: State,
}

#[derive(Debug)]
enum State {
    BeforeFrame,
    BeforeFooter,
    Indexed(ExpectedIndex),
}

/// A digest of the index that the chunks so far call for.
#[derive(Debug, Default)]
struct ExpectedIndex {
    chunks: u64,
    raw_len: u64,
    entries_len: u64,
    entries: Hasher,
}

impl ExpectedIndex {
    fn add(&mut self, entry: Entry) {
        let mut bytes = [0; Entry::MAX_LEN];
        let len = bytes.iter_mut().zip(entry.bytes()).map(|(slot, byte)| *slot = byte).count();
        self.chunks += 1;
        self.raw_len += entry.header.raw_len as u64;
        self.entries_len += len as u64;
        self.entries.update(&bytes[..len]);
    }

    fn check(&self, input: &mut Input<impl BufRead>) -> Result<(), Fault> {
        let start = input.offset;
        input.expect(varint::bytes(self.chunks).chain(varint::bytes(self.raw_len)), WRONG_INDEX)?;
        let (mut found, expected) = (Hasher::new(), self.entries.clone().finalize());
        input.pass(self.entries_len, |bytes| found.update(bytes))?;
        if self.chunks == 0 || found.finalize() != expected || input.crc()? != expected {
            return Err(Cause::Corrupt(WRONG_INDEX).at(start));
        }
        input.expect(varint::bytes(input.offset - start).rev(), WRONG_INDEX)
    }
}

impl<R> Reader<R> {
    /// A reader at the start of a stream.
    #[inline]
    pub fn new(source: R) -> Self {
        Self { input: Input { source, offset: 0 }, frames: 0, frame_start: 0, state: State::BeforeFrame }
    }

    /// The bytes read so far.
    pub fn offset(&self) -> u64 {
        self.input.offset
    }

    /// The frames begun so far.
    pub fn frames(&self) -> u64 {
        self.frames
    }

    /// Whether the latest chunk's frame can hold more chunks.
    pub fn is_in_indexed_frame(&self) -> bool {
        matches!(self.state, State::Indexed(_))
    }

    /// The source, wherever reading has left it.
    pub fn into_source(self) -> R {
        self.input.source
    }

    #[inline]
    fn note(&mut self, entry: Entry) {
        if let State::Indexed(index) = &mut self.state {
            index.add(entry);
        }
    }
}

impl<R: BufRead> Reader<R> {
    /// Reads up to the end of the next chunk's header.
    #[inline(always)]
    fn next_header(&mut self) -> Result<Option<ChunkHeader>, Fault> {
        loop {
            match &self.state {
                State::BeforeFrame => {
                    self.frame_start = self.input.offset;
                    let Some(layout) = Layout::read(&mut self.input)? else {
                        return if self.frames == 0 { Err(Cause::Truncated.at(0)) } else { Ok(None) };
                    };
                    self.frames += 1;
                    self.state = State::BeforeFooter;
                    match layout {
                        Layout::Single => match ChunkHeader::read(&mut self.input)? {
                            Some(header) => return Ok(Some(header)),
                            None => continue,
                        },
                        Layout::Indexed => self.state = State::Indexed(ExpectedIndex::default()),
                        Layout::Skippable => skip_body(&mut self.input)?,
                    }
                }
                State::Indexed(index) => {
                    if let Some(header) = ChunkHeader::read(&mut self.input)? {
                        return Ok(Some(header));
                    }
                    index.check(&mut self.input)?;
                    self.state = State::BeforeFooter;
                }
                State::BeforeFooter => {
                    self.input.expect(varint::bytes(self.input.offset - self.frame_start).rev(), WRONG_FRAME_LEN)?;
                    self.state = State::BeforeFrame;
                }
            }
        }
    }

    /// Reads the next chunk into the start of `buffer`, which grows only as bytes arrive and never shrinks.
    pub fn read_chunk<'b>(&mut self, buffer: &'b mut Vec<u8>) -> Result<Option<Chunk<'b>>, Fault> {
        let Some(header) = self.next_header()? else { return Ok(None) };
        let (offset, mut filled) = (self.input.offset - header.len() as u64, header.len());
        while filled < header.stored_len() {
            let end = header.stored_len().min(buffer.len().max(2 * filled).max(FIRST_READ_LEN));
            if buffer.len() < end {
                buffer.try_reserve_exact(end - buffer.len()).map_err(|error| Cause::Io(error.into()).at(offset))?;
                buffer.resize(end, 0);
            }
            self.input.fill(&mut buffer[filled..end])?;
            filled = end;
        }
        buffer.iter_mut().zip(header.bytes()).for_each(|(slot, byte)| *slot = byte);
        let chunk = Chunk { header, bytes: buffer, offset };
        self.note(chunk.entry());
        Ok(Some(chunk))
    }
}

/// The chunks of a stream that is all in memory.
#[derive(Debug)]
pub struct Chunks<'a> {
    stream: &'a [u8],
    reader: Reader<&'a [u8]>,
}

impl<'a> Chunks<'a> {
    /// Starts before the first chunk of `stream`.
    #[inline]
    pub fn new(stream: &'a [u8]) -> Self {
        Self { stream, reader: Reader::new(stream) }
    }

    /// The next chunk, in place. After a fault this must not be called again.
    #[inline]
    pub fn next_chunk(&mut self) -> Result<Option<Chunk<'a>>, Fault> {
        let Some(header) = self.reader.next_header()? else { return Ok(None) };
        self.reader.input.skip(header.blocks_len + CRC_LEN)?;
        let offset = self.reader.offset() - header.stored_len() as u64;
        let chunk = Chunk { header, bytes: &self.stream[offset as usize..], offset };
        self.reader.note(chunk.entry());
        Ok(Some(chunk))
    }
}

/// Reads the length of a skippable frame's body.
pub fn body_len(input: &mut Input<impl BufRead>) -> Result<usize, Fault> {
    input.size(MAX_CHUNK_SIZE, "a skippable frame is larger than the format's limit of 64 MiB")
}

fn skip_body(input: &mut Input<impl BufRead>) -> Result<(), Fault> {
    let (start, mut hasher) = (input.offset, Hasher::new());
    let len = body_len(input)?;
    input.pass(len as u64, |bytes| hasher.update(bytes))?;
    if input.crc()? == hasher.finalize() { Ok(()) } else { Err(Cause::Checksum.at(start)) }
}
