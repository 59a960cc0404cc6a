//! Random access.

use crate::decoder::read_buffered;
use crate::decompress::resize;
use crate::{Chunk, Decompressor, Result};
use std::fmt;
use std::io::{self, BufRead, Read, Seek, SeekFrom};

/// Reads any part of the decoded data, across all frames, touching only the indexes and the chunks that hold it.
///
/// Positions are those of the decoded data. A damaged chunk fails the reads that need it, and no others.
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
    chunks: Vec<Chunk>,
    position: u64,
    decompressor: Decompressor,
    stored: Vec<u8>,
    /// The chunk that `raw` holds.
    cached: Option<Chunk>,
    raw: Vec<u8>,
}

impl<R: Read + Seek> SeekableDecoder<R> {
    /// Reads the indexes of the stream that is all of `reader`, from its start to its end.
    pub fn new(mut reader: R) -> Result<Self> {
        let chunks = Chunk::in_sequence(hydra_format::locate_chunks(&mut reader)?);
        let decompressor = Decompressor::new();
        Ok(Self { reader, chunks, position: 0, decompressor, stored: Vec::new(), cached: None, raw: Vec::new() })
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

    fn current_chunk(&self) -> Option<Chunk> {
        self.chunks.get(self.chunks.partition_point(|chunk| chunk.raw_range().end <= self.position)).copied()
    }

    /// Reads the chunk's stored bytes with one request, which matters where each is slow.
    fn fetch(&mut self, chunk: &Chunk) -> Result<()> {
        let range = chunk.compressed_range();
        resize(&mut self.stored, chunk.compressed_len())?;
        self.reader.seek(SeekFrom::Start(range.start))?;
        Ok(self.reader.read_exact(&mut self.stored)?)
    }
}

impl<R: Read + Seek> BufRead for SeekableDecoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        let Some(chunk) = self.current_chunk() else { return Ok(&[]) };
        if self.cached != Some(chunk) {
            self.cached = None;
            self.fetch(&chunk)?;
            self.decompressor.decode_to_vec(&chunk.stored_in(&self.stored)?, &mut self.raw)?;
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
        match self.current_chunk().filter(|&chunk| self.cached != Some(chunk)) {
            // A whole chunk goes straight into the caller's memory.
            Some(chunk) if chunk.raw_range().start == self.position && chunk.raw_len() <= out.len() => {
                self.fetch(&chunk)?;
                self.decompressor.decompress_chunk(&chunk, &self.stored, out)?;
                self.consume(chunk.raw_len());
                Ok(chunk.raw_len())
            }
            _ => read_buffered(self, out),
        }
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
