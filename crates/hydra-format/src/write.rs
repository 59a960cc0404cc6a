//! Writing blocks, chunks and frames.

use crate::block::{CODEC_SHIFT, FILTERED, MORE};
use crate::frame::{HEADER_LEN, MAGIC, VERSION};
use crate::{BlockHeader, CRC_LEN, ChunkHeader, Entry, Layout, crc, varint};
use alloc::vec::Vec;

impl BlockHeader<'_> {
    /// Appends the header to `out`.
    pub fn write(&self, out: &mut Vec<u8>) {
        let flags = if self.last { 0 } else { MORE } | if self.filter == 0 { 0 } else { FILTERED };
        out.push(self.codec << CODEC_SHIFT | flags);
        if self.filter != 0 {
            out.extend([self.filter, u8::try_from(self.params.len()).expect("filter parameters are short")]);
            out.extend(self.params);
        }
        if !self.last {
            out.extend(varint::bytes(self.raw_len as u64).chain(varint::bytes(self.payload_len as u64)));
        }
    }
}

impl Entry {
    /// Turns `bytes`, which hold the blocks of `raw_len` decoded bytes, into a whole chunk.
    pub fn seal(raw_len: usize, bytes: &mut Vec<u8>) -> Self {
        let header = ChunkHeader { raw_len, blocks_len: bytes.len() };
        bytes.splice(..0, header.bytes());
        let crc = crc::extend(0, bytes);
        bytes.extend(crc.to_le_bytes());
        Self { header, crc }
    }
}

/// Writes a frame's header and end. The caller puts the chunks between them.
#[derive(Debug)]
pub struct FrameWriter {
    indexed: bool,
    len: u64,
    chunks: u64,
    raw_len: u64,
    entries: Vec<u8>,
}

impl FrameWriter {
    /// Appends the header to `out`. An `indexed` frame must get a chunk, and another at most one.
    pub fn start(indexed: bool, out: &mut Vec<u8>) -> Self {
        out.extend(MAGIC);
        out.push(VERSION << 4 | if indexed { Layout::Indexed } else { Layout::Single } as u8);
        Self { indexed, len: HEADER_LEN as u64, chunks: 0, raw_len: 0, entries: Vec::new() }
    }

    /// Notes a chunk that the caller writes.
    pub fn add(&mut self, entry: Entry) {
        self.len += entry.header.stored_len() as u64;
        self.chunks += 1;
        self.raw_len += entry.header.raw_len as u64;
        if self.indexed {
            self.entries.extend(entry.bytes());
        }
    }

    /// Appends all that follows the last chunk to `out`.
    pub fn finish(self, out: &mut Vec<u8>) {
        debug_assert!(if self.indexed { self.chunks > 0 } else { self.chunks <= 1 });
        let start = out.len();
        if self.indexed || self.chunks == 0 {
            out.push(0);
        }
        if self.indexed {
            let index_start = out.len();
            out.extend(varint::bytes(self.chunks).chain(varint::bytes(self.raw_len)));
            out.extend(&self.entries);
            out.extend(crc::extend(0, &self.entries).to_le_bytes());
            out.extend(varint::bytes((out.len() - index_start) as u64).rev());
        }
        out.extend(varint::bytes(self.len + (out.len() - start) as u64).rev());
    }

    /// The most that a frame adds to its `chunks` chunks.
    pub const fn max_overhead(chunks: usize) -> usize {
        let index = if chunks > 1 { 3 * varint::MAX_LEN + CRC_LEN } else { 0 };
        chunks.saturating_mul(Entry::MAX_LEN).saturating_add(HEADER_LEN + 1 + index + varint::MAX_LEN)
    }
}
