//! Chunks: the unit of seeking, threads, memory and checksums.

use crate::input::Input;
use crate::{BaseHeader, Block, Blocks, CRC_LEN, Cause, Fault, MAX_CHUNK_SIZE, crc, varint};

/// By how much a chunk's blocks may exceed what they decode to.
const MAX_EXPANSION: usize = 4096;

/// The two lengths that start a chunk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ChunkHeader {
    /// The length of the decoded chunk.
    pub raw_len: usize,
    /// The length of its blocks as stored.
    pub blocks_len: usize,
}

impl ChunkHeader {
    /// Reads a header, or the zero that stands in place of one.
    #[inline(never)]
    pub(crate) fn read(input: &mut Input<'_>) -> Result<Option<Self>, Fault> {
        let raw_len = input.size(MAX_CHUNK_SIZE, "a chunk is larger than the format's limit of 64 MiB")?;
        if raw_len == 0 {
            return Ok(None);
        }
        let blocks_len = input.size(raw_len + MAX_EXPANSION, "a chunk's stored length is above the format's limit")?;
        Ok(Some(Self { raw_len, blocks_len }))
    }

    /// The header of a chunk that decodes to `raw_len` bytes and is `stored_len` long, if the format allows one.
    pub fn with_lengths(raw_len: usize, stored_len: usize) -> Option<Self> {
        if !(1..=MAX_CHUNK_SIZE).contains(&raw_len) {
            return None;
        }
        let longest = stored_len.min(raw_len + MAX_EXPANSION);
        let mut candidates =
            (longest.saturating_sub(Entry::MAX_LEN)..=longest).map(|blocks_len| Self { raw_len, blocks_len });
        candidates.find(|header| header.stored_len() == stored_len)
    }

    #[inline]
    pub(crate) fn bytes(self) -> impl Iterator<Item = u8> {
        varint::bytes(self.raw_len as u64).chain(varint::bytes(self.blocks_len as u64))
    }

    #[inline]
    pub(crate) const fn len(self) -> usize {
        varint::len(self.raw_len as u64) + varint::len(self.blocks_len as u64)
    }

    /// The length of the whole chunk as stored: header, blocks and checksum.
    #[inline]
    pub const fn stored_len(self) -> usize {
        self.len() + self.blocks_len + CRC_LEN
    }
}

/// A chunk as the index lists it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Entry {
    /// A copy of the chunk's header.
    pub header: ChunkHeader,
    /// A copy of its checksum.
    pub crc: u32,
}

impl Entry {
    /// The most bytes that an entry takes in the index.
    pub(crate) const MAX_LEN: usize = 2 * varint::len((MAX_CHUNK_SIZE + MAX_EXPANSION) as u64) + CRC_LEN;

    pub(crate) fn bytes(self) -> impl Iterator<Item = u8> {
        self.header.bytes().chain(self.crc.to_le_bytes())
    }
}

/// A whole chunk in memory, its checksum not yet verified.
#[derive(Clone, Copy, Debug)]
pub struct Chunk<'a> {
    header: ChunkHeader,
    /// The chunk, and all that follows it in memory.
    bytes: &'a [u8],
    offset: u64,
}

impl<'a> Chunk<'a> {
    /// The chunk that starts `bytes`, which lie at `offset` in their stream and are known to start with `header`.
    #[inline]
    pub fn new(header: ChunkHeader, bytes: &'a [u8], offset: u64) -> Result<Self, Fault> {
        Input { rest: bytes, offset }.skip(header.stored_len())?;
        Ok(Self { header, bytes, offset })
    }

    /// The chunk that starts `bytes`, which lie at `offset` in their stream and are listed as `entry`.
    pub fn listed(entry: Entry, bytes: &'a [u8], offset: u64) -> Result<Self, Fault> {
        let chunk = Self::new(entry.header, bytes, offset)?;
        if !entry.header.bytes().eq(bytes[..entry.header.len()].iter().copied()) || chunk.entry() != entry {
            return Err(Cause::Corrupt("a chunk is not the one that the index lists").at(offset));
        }
        Ok(chunk)
    }

    /// Its lengths and its stored checksum.
    #[inline]
    pub fn entry(&self) -> Entry {
        let crc = self.bytes[self.checked_len()..].first_chunk().copied().unwrap_or_default();
        Entry { header: self.header, crc: u32::from_le_bytes(crc) }
    }

    /// The length of the decoded chunk.
    #[inline]
    pub fn raw_len(&self) -> usize {
        self.header.raw_len
    }

    /// Where it starts in the stream.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    #[inline]
    fn checked_len(&self) -> usize {
        self.header.len() + self.header.blocks_len
    }

    /// Its base if it has one, and its blocks, with no regard for the checksum. Those of a patch hold its script.
    #[inline]
    pub fn open(&self) -> Result<(Option<BaseHeader>, Blocks<'a>), Fault> {
        let skipped = self.header.len();
        let mut input = Input { rest: &self.bytes[skipped..], offset: self.offset + skipped as u64 };
        let (stored_end, raw_len) = (self.offset + self.checked_len() as u64, self.header.raw_len);
        let has_base = self.header.blocks_len > 0 && BaseHeader::is_next(&input);
        let base = if has_base { Some(BaseHeader::read(&mut input, raw_len, stored_end)?) } else { None };
        let raw_len = base.and_then(|base| base.patch).map_or(raw_len, |patch| patch.script_len);
        Ok((base, Blocks { input, stored_end, start: 0, raw_len }))
    }

    /// Its blocks. If [`open`](Self::open) fails, the first is a fault.
    #[inline(never)]
    pub fn blocks(&self) -> Blocks<'a> {
        let empty = || Blocks {
            input: Input { rest: &[], offset: self.offset },
            stored_end: self.offset,
            start: 0,
            raw_len: 1,
        };
        self.open().map_or_else(|_| empty(), |(_, blocks)| blocks)
    }

    /// Compares its bytes with its checksum.
    #[inline]
    pub fn verify(&self) -> Result<(), Fault> {
        let intact = crc::extend(0, &self.bytes[..self.checked_len()]) == self.entry().crc;
        if intact { Ok(()) } else { Err(Cause::Checksum.at(self.offset)) }
    }

    /// Visits each block with the checksum up to its payload, which `visit` extends over that. So the bytes come from
    /// memory once.
    ///
    /// A wrong checksum is reported in place of any other error, which is then likely to be its consequence.
    #[inline]
    pub fn visit<E: From<Fault>>(&self, mut visit: impl FnMut(&Block<'a>, u32) -> Result<u32, E>) -> Result<(), E> {
        let (mut found, mut hashed) = (0, 0);
        let visited = self.blocks().try_for_each(|block| {
            let block = block?;
            let start = self.bytes.len() - block.payload_with_slack.len();
            found = visit(&block, crc::extend(found, &self.bytes[hashed..start]))?;
            hashed = start + block.header.payload_len;
            Ok(())
        });
        if visited.is_err() {
            found = crc::extend(found, &self.bytes[hashed..self.checked_len()]);
        }
        if found == self.entry().crc { visited } else { Err(Cause::Checksum.at(self.offset).into()) }
    }
}
