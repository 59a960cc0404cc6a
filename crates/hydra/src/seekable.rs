//! Random access.

use crate::source::read_uninterrupted;
use crate::{Base, Chunk, Decompressor, Error, Result, locate, memory};
use hydra_decode::Byte;
use hydra_decode::internal::{Output, stored_in};
use hydra_format::Cause;
use std::fmt;
use std::io::{self, BufRead, Read, Seek, SeekFrom};
use std::ops::Range;

/// Reads any part of the decoded data, across all frames, touching only the indexes and the chunks that hold it.
///
/// Positions are those of the decoded data. A damaged chunk fails the reads that need it, and no others. A read
/// that the reader has failed, as with [`WouldBlock`](io::ErrorKind::WouldBlock), goes on from there when it is
/// repeated.
///
/// ```
/// # #[cfg(feature = "encoder")] {
/// use std::io::{Cursor, Read, Seek, SeekFrom};
///
/// # let file = Cursor::new(hydra::compress(b"header, mesh, texture", &hydra::Options::default())?);
/// let mut decoder = hydra::SeekableDecoder::new(file)?;
/// let mut asset = [0; 4];
/// decoder.seek(SeekFrom::Start(8))?;
/// decoder.read_exact(&mut asset)?;
/// assert_eq!(&asset, b"mesh");
/// # }
/// # Ok::<(), hydra::Error>(())
/// ```
pub struct SeekableDecoder<R: Read + Seek> {
    reader: R,
    /// The part of the reader that is the stream.
    stream: Range<u64>,
    chunks: Vec<Chunk>,
    position: u64,
    decompressor: Decompressor,
    stored: Vec<u8>,
    /// The chunk whose fetch was cut short, and how much of it `stored` holds.
    unfinished: Option<(Chunk, usize)>,
    /// The chunk that `raw` holds.
    cached: Option<Chunk>,
    raw: Vec<u8>,
}

impl<R: Read + Seek> SeekableDecoder<R> {
    /// Reads the indexes of the stream that is all of `reader`, from its start to its end.
    pub fn new(mut reader: R) -> Result<Self> {
        let (chunks, len) = locate::all_frames(&mut reader)?;
        Ok(Self::over(reader, 0..len, Chunk::in_sequence(chunks)?))
    }

    /// Opens the one frame that starts at the position of `reader`, and leaves `reader` just after it.
    ///
    /// This is for a frame inside another file. It takes one short read for each chunk, and offsets in the stream count
    /// from the start of the frame. [`compressed_size`](Self::compressed_size) tells where the frame ends.
    pub fn single_frame(mut reader: R) -> Result<Self> {
        let start = reader.stream_position()?;
        let (chunks, len) = locate::one_frame(&mut reader, start)?;
        reader.seek(SeekFrom::Start(start + len))?;
        Ok(Self::over(reader, start..start + len, Chunk::in_sequence(chunks)?))
    }

    fn over(reader: R, stream: Range<u64>, chunks: Vec<Chunk>) -> Self {
        Self {
            reader,
            stream,
            chunks,
            position: 0,
            decompressor: Decompressor::new(),
            stored: Vec::new(),
            unfinished: None,
            cached: None,
            raw: Vec::new(),
        }
    }

    /// Gives it a dictionary or an old file. A read of a patch touches only the parts of that file which it needs.
    #[must_use]
    pub fn base(mut self, base: &Base) -> Self {
        self.set_base(base);
        self
    }

    /// [`base`](Self::base), for a decoder that cannot be moved.
    #[doc(hidden)]
    pub fn set_base(&mut self, base: &Base) {
        self.decompressor.set_base(Some(base));
    }

    /// The length of the stream.
    pub fn compressed_size(&self) -> u64 {
        self.stream.end - self.stream.start
    }

    /// The length of the decoded data.
    pub fn decompressed_size(&self) -> u64 {
        self.chunks.last().map_or(0, |chunk| chunk.raw_range().end)
    }

    /// All chunks, in order.
    pub fn chunks(&self) -> &[Chunk] {
        &self.chunks
    }

    /// The reader, at no particular position.
    pub fn into_inner(self) -> R {
        self.reader
    }

    /// [`Read::read`], into memory that may be uninitialised. As many bytes as it returns are initialised then.
    #[doc(hidden)]
    pub fn read_uninit<B: Byte>(&mut self, out: &mut [B]) -> io::Result<usize> {
        let len = match self.current_chunk().filter(|&chunk| self.cached != Some(chunk)) {
            _ if out.is_empty() => 0,
            // A whole chunk goes straight into the caller's memory.
            Some(chunk) if chunk.raw_range().start == self.position && chunk.raw_len() <= out.len() => {
                self.fetch(&chunk)?;
                self.decompressor.decompress_chunk_uninit(&chunk, &self.stored, out)?;
                chunk.raw_len()
            }
            _ => {
                let buffered = self.fill_buf()?;
                let len = buffered.len().min(out.len());
                Output::of(out).put(0, &buffered[..len]);
                len
            }
        };
        self.consume(len);
        Ok(len)
    }

    fn current_chunk(&self) -> Option<Chunk> {
        self.chunks.get(self.chunks.partition_point(|chunk| chunk.raw_range().end <= self.position)).copied()
    }

    /// Reads the chunk's stored bytes with one request, which matters where each is slow.
    fn fetch(&mut self, chunk: &Chunk) -> Result<()> {
        let start = chunk.compressed_range().start;
        self.unfinished.take_if(|(earlier, _)| earlier != chunk);
        memory::resize(&mut self.stored, chunk.compressed_len())?;
        let (_, filled) = self.unfinished.get_or_insert((*chunk, 0));
        self.reader.seek(SeekFrom::Start(self.stream.start + start + *filled as u64))?;
        while *filled < self.stored.len() {
            match read_uninterrupted(&mut self.reader, &mut self.stored[*filled..])? {
                0 => return Err(Cause::Truncated.at(start + *filled as u64).into()),
                read => *filled += read,
            }
        }
        self.unfinished = None;
        Ok(())
    }
}

impl<R: Read + Seek> BufRead for SeekableDecoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        let Some(chunk) = self.current_chunk() else { return Ok(&[]) };
        if self.cached != Some(chunk) {
            self.cached = None;
            self.fetch(&chunk)?;
            self.decompressor
                .decode_to_vec(&stored_in(&chunk.into(), &self.stored).map_err(Error::from)?, &mut self.raw)?;
            self.cached = Some(chunk);
        }
        Ok(&self.raw[(self.position - chunk.raw_range().start) as usize..])
    }

    fn consume(&mut self, amount: usize) {
        self.position = self.position.saturating_add(amount as u64);
    }
}

impl<R: Read + Seek> Read for SeekableDecoder<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.read_uninit(out)
    }
}

/// Seeking reads nothing. As in a file, a position beyond the end is allowed, and reads there return no bytes.
impl<R: Read + Seek> Seek for SeekableDecoder<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(distance) => self.position.checked_add_signed(distance),
            SeekFrom::End(distance) => self.decompressed_size().checked_add_signed(distance),
        };
        let invalid = || io::Error::new(io::ErrorKind::InvalidInput, "seek to a negative or overflowing position");
        self.position = position.ok_or_else(invalid)?;
        Ok(self.position)
    }
}

impl<R: Read + Seek> fmt::Debug for SeekableDecoder<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SeekableDecoder").field("position", &self.position).finish_non_exhaustive()
    }
}
