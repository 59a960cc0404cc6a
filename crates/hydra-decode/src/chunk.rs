//! A chunk's place in a stream and in the decoded data.

use crate::Result;
use crate::blocks::Needs;
use core::ops::Range;
use hydra_format::{ChunkHeader, Entry};

/// The format's lengths have 63 bits, which leaves room to count beyond any offset.
pub(crate) const MAX_OFFSET: u64 = u64::MAX >> 1;

/// A part of a stream that decodes on its own, with [`Decoder::decode_chunk`](crate::Decoder::decode_chunk).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Chunk {
    raw_offset: u64,
    offset: u64,
    entry: Entry,
}

impl Chunk {
    /// The chunk whose methods give these values, for those who keep chunks in a table of their own.
    ///
    /// It is `None` if no chunk can have such ranges. Other wrong values are found when the chunk is decoded.
    pub fn new(raw_range: Range<u64>, compressed_range: Range<u64>, checksum: u32) -> Option<Self> {
        let len = |range: &Range<u64>| {
            usize::try_from(range.end.checked_sub(range.start)?).ok().filter(|_| range.end <= MAX_OFFSET)
        };
        let header = ChunkHeader::with_lengths(len(&raw_range)?, len(&compressed_range)?)?;
        Some(chunk_at(raw_range.start, compressed_range.start, Entry { header, crc: checksum }))
    }

    /// Its place in the decoded data.
    pub fn raw_range(&self) -> Range<u64> {
        self.raw_offset..self.raw_offset + self.raw_len() as u64
    }

    /// Its place in the stream.
    pub fn compressed_range(&self) -> Range<u64> {
        self.offset..self.offset + self.compressed_len() as u64
    }

    /// The length of [`raw_range`](Self::raw_range): from 1 byte to 64 MiB.
    pub fn raw_len(&self) -> usize {
        self.entry.header.raw_len
    }

    /// The length of [`compressed_range`](Self::compressed_range).
    pub fn compressed_len(&self) -> usize {
        self.entry.header.stored_len()
    }

    /// The CRC-32 that it stores.
    pub fn checksum(&self) -> u32 {
        self.entry.crc
    }

    /// Like [`scratch_len`](crate::scratch_len), for this chunk. `stored` starts with its bytes.
    pub fn scratch_len(&self, stored: &[u8]) -> Result<usize> {
        Ok(Needs::of_native(&stored_in(self, stored)?)?.scratch_len)
    }
}

/// The chunk that is listed as `entry`.
#[inline]
pub fn chunk_at(raw_offset: u64, offset: u64, entry: Entry) -> Chunk {
    Chunk { raw_offset, offset, entry }
}

/// `chunk` in `bytes`, which start with it.
#[inline]
pub fn stored_in<'a>(chunk: &Chunk, bytes: &'a [u8]) -> Result<hydra_format::Chunk<'a>> {
    Ok(hydra_format::Chunk::listed(chunk.entry, bytes, chunk.offset)?)
}
