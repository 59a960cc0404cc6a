//! Taking chunks from a reader.

use crate::source::Source;
use crate::{Result, memory};
use hydra_format::{Cause, Chunk, ChunkHeader, MAGIC, Step, Walker};
use std::io::Read;

/// What a chunk's claim alone may allocate.
const FIRST_READ_LEN: usize = 64 << 10;

/// How much of a reader is the stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    /// All of it.
    AllFrames,
    /// The next frame. No byte after it is read.
    OneFrame,
}

/// Reads the chunks of a stream, and checks all that lies between them. A call that its reader failed can be repeated.
pub struct ChunkReader<R> {
    pub source: Source<R>,
    pub walker: Walker,
    extent: Extent,
    unfinished: Option<Unfinished>,
}

/// A chunk of which only the first `filled` bytes have come.
struct Unfinished {
    header: ChunkHeader,
    buffer: Vec<u8>,
    filled: usize,
}

impl<R: Read> ChunkReader<R> {
    pub fn new(reader: R, extent: Extent) -> Self {
        Self { source: Source::new(reader), walker: Walker::default(), extent, unfinished: None }
    }

    /// Reads the next chunk into the start of `buffer`, which grows only as bytes arrive.
    pub fn read_chunk<'b>(&mut self, buffer: &'b mut Vec<u8>) -> Result<Option<Chunk<'b>>> {
        let mut unfinished = match self.unfinished.take() {
            Some(unfinished) => unfinished,
            None => match self.next_header()? {
                Some(header) => Unfinished { header, buffer: std::mem::take(buffer), filled: 0 },
                None => return Ok(None),
            },
        };
        if let Err(error) = self.fill(&mut unfinished) {
            self.unfinished = Some(unfinished);
            return Err(error);
        }
        *buffer = unfinished.buffer;
        let chunk = Chunk::new(unfinished.header, buffer, self.walker.offset())?;
        self.walker.pass_chunk(chunk.entry());
        Ok(Some(chunk))
    }

    /// Walks up to the start of the next chunk.
    fn next_header(&mut self) -> Result<Option<ChunkHeader>> {
        while !(self.extent == Extent::OneFrame && self.walker.is_after_frame()) {
            let (before, buffered) = (self.walker.offset(), self.source.buffered().len());
            let fault = match self.walker.step(self.source.buffered()) {
                Ok(Step::Chunk(header)) => return Ok(Some(header)),
                Ok(Step::Framing | Step::FrameEnd) => {
                    self.source.consume((self.walker.offset() - before) as usize);
                    continue;
                }
                Err(fault) => fault,
            };
            // A foreign format is named by its whole magic number, however it arrives.
            let needs_more =
                fault.cause == Cause::Truncated || matches!(fault.cause, Cause::NoFrame(_)) && buffered < MAGIC.len();
            if !(needs_more && self.source.refill(self.limit(self.walker.safe_read_len()))?) {
                return if buffered == 0 && self.walker.is_after_frame() { Ok(None) } else { Err(fault.into()) };
            }
        }
        Ok(None)
    }

    fn fill(&mut self, Unfinished { header, buffer, filled }: &mut Unfinished) -> Result<()> {
        let len = header.stored_len();
        while *filled < len {
            if *filled == buffer.len() {
                memory::resize(buffer, len.min(FIRST_READ_LEN.max(2 * *filled)))?;
            }
            // No frame ends with a chunk.
            let (end, limit) = (len.min(buffer.len()), self.limit((len - *filled + 1) as u64));
            match self.source.read(&mut buffer[*filled..end], limit)? {
                0 => return Err(Cause::Truncated.at(self.walker.offset() + *filled as u64).into()),
                read => *filled += read,
            }
        }
        Ok(())
    }

    /// The most that may be read when the frame is known to go on for `in_frame` bytes.
    fn limit(&self, in_frame: u64) -> u64 {
        if self.extent == Extent::OneFrame { in_frame } else { u64::MAX }
    }
}
