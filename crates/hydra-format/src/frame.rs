//! What surrounds a frame's chunks.

use crate::input::Input;
use crate::{CRC_LEN, Cause, Entry, Fault, varint};
use std::io::BufRead;

const MAGIC: [u8; 4] = [0x8f, b'H', b'Y', b'D'];
const VERSION: u8 = 1;
pub const HEADER_LEN: usize = MAGIC.len() + 1;

/// The formats that get mistaken for ours, by their first bytes.
const LOOKALIKES: &[(&[u8], &str)] = &[
    (b"\x1f\x8b", "gzip"),
    (b"\x28\xb5\x2f\xfd", "zstd"),
    (b"\xfd7zX", "xz"),
    (b"\x04\x22\x4d\x18", "lz4"),
    (b"\x02\x21\x4c\x18", "lz4"),
    (b"PK\x03\x04", "zip"),
    (b"PK\x05\x06", "zip"),
    (b"BZh", "bzip2"),
    (b"7z\xbc\xaf", "7z"),
];

/// What a frame holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// At most one chunk, and no index.
    Single = 0,
    /// One chunk or more, and their index.
    Indexed = 1,
    /// Bytes that are no part of the decoded stream.
    Skippable = 2,
}

impl Layout {
    /// Reads a frame's header, or finds the end of the input.
    #[inline(always)]
    pub(crate) fn read(input: &mut Input<impl BufRead>) -> Result<Option<Self>, Fault> {
        let start = input.offset;
        let (mut magic, mut len) = ([0; MAGIC.len()], 0);
        while len < MAGIC.len()
            && let Some(byte) = input.byte_or_end()?
        {
            magic[len] = byte;
            len += 1;
        }
        if magic != MAGIC {
            return if len == 0 { Ok(None) } else { Err(no_magic(&magic[..len], start)) };
        }
        let descriptor = input.byte()?;
        match (descriptor >> 4, descriptor & 15) {
            (VERSION, 0) => Ok(Some(Self::Single)),
            (VERSION, 1) => Ok(Some(Self::Indexed)),
            (VERSION, 2) => Ok(Some(Self::Skippable)),
            (VERSION, layout) => Err(Cause::Unknown("frame layout", layout).at(start)),
            (version, _) => Err(Cause::Unknown("format version", version).at(start)),
        }
    }
}

#[cold]
fn no_magic(found: &[u8], offset: u64) -> Fault {
    if MAGIC.starts_with(found) {
        return Cause::Truncated.at(offset + found.len() as u64);
    }
    Cause::NoFrame(LOOKALIKES.iter().find(|(magic, _)| found.starts_with(magic)).map(|&(_, name)| name)).at(offset)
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
            out.extend(crc32fast::hash(&self.entries).to_le_bytes());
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
