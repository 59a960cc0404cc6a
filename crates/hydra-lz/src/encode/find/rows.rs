//! A hash table whose rows keep their latest positions, each with a tag: a few good matches, for the lazy parser.

use super::{WORD, hash, refill, table_bits, word};
use crate::encode::offset::MAX_OFFSET;
use hydra_simd::{equal_bytes, prefetch};

const SLOTS: usize = 12;
/// A row is fetched this many positions before it is needed.
const LOOKAHEAD: usize = 8;
/// After a long match only this many of its last positions are indexed.
const CATCH_UP: usize = 96;

/// The latest positions with one hash, in one cache line.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct HashRow {
    /// A further byte of each position's hash, the newest lowest: the first 8, and the rest.
    tags: (u64, u32),
    /// Where the newest is in `positions`. Older ones follow, round the end.
    newest: u32,
    positions: [u32; SLOTS],
}

impl HashRow {
    #[inline(always)]
    fn push(&mut self, tag: u8, at: usize) {
        self.tags = (self.tags.0 << 8 | u64::from(tag), self.tags.1 << 8 | (self.tags.0 >> 56) as u32);
        self.newest = self.newest.wrapping_sub(1).min(SLOTS as u32 - 1);
        self.positions[self.newest as usize] = at as u32;
    }

    /// Marks the ages of the positions with `tag`.
    #[inline(always)]
    fn tagged(&self, tag: u8) -> u64 {
        (equal_bytes(self.tags.0, tag) | equal_bytes(self.tags.1.into(), tag) << 8) % (1 << SLOTS)
    }

    #[inline(always)]
    fn position(&self, age: usize) -> usize {
        let slot = self.newest as usize + age;
        self.positions[slot.min(slot.wrapping_sub(SLOTS))] as usize
    }
}

/// The rows of a chunk.
#[derive(Default)]
pub struct Rows {
    rows: Vec<HashRow>,
    bits: u32,
    key_len: u32,
    inserted: usize,
}

impl Rows {
    /// Forgets everything, for a chunk of `len` bytes. At most `1 << bits` rows will be keyed on `key_len` bytes.
    pub fn reset(&mut self, len: usize, bits: u32, key_len: u32) {
        (self.bits, self.key_len, self.inserted) = (table_bits(len, SLOTS / 2, bits), key_len, 0);
        refill(&mut self.rows, 1 << self.bits, HashRow::default());
    }

    /// Indexes the positions before `at` that are not yet, or only the last of them if there are many.
    #[inline(always)]
    fn catch_up(&mut self, chunk: &[u8], at: usize) {
        let first = self.inserted.max(at.saturating_sub(CATCH_UP));
        for position in first..at {
            let (row, tag) = self.row(chunk, position);
            row.push(tag, position);
        }
    }

    /// Leaves the positions before `at` out of the index.
    #[inline(always)]
    pub fn skip(&mut self, at: usize) {
        self.inserted = at;
    }

    /// The first position of `chunk` that cannot be indexed or searched.
    #[inline(always)]
    pub fn end(chunk: &[u8]) -> usize {
        chunk.len().saturating_sub(LOOKAHEAD + WORD)
    }

    /// Indexes up to `at`, and gives `each` the offsets of up to `depth` likely matches there, the nearest first.
    #[inline(always)]
    pub fn search(&mut self, chunk: &[u8], at: usize, depth: usize, mut each: impl FnMut(usize)) {
        self.catch_up(chunk, at);
        self.inserted = at + 1;
        let (row, tag) = self.row(chunk, at);
        let mut tagged = row.tagged(tag);
        let (mut offsets, mut found) = ([0; SLOTS], 0);
        while tagged != 0 && found < depth.min(SLOTS) {
            let position = row.position(tagged.trailing_zeros() as usize);
            prefetch(chunk.as_ptr().wrapping_add(position));
            offsets[found] = at - position;
            found += usize::from((1..=MAX_OFFSET).contains(&(at - position)));
            tagged &= tagged - 1;
        }
        row.push(tag, at);
        for &offset in &offsets[..found] {
            each(offset);
        }
    }

    /// The row and tag for the bytes at `at`.
    #[inline(always)]
    fn row(&mut self, chunk: &[u8], at: usize) -> (&mut HashRow, u8) {
        let both = &chunk[at..at + LOOKAHEAD + WORD];
        prefetch(self.rows.as_ptr().wrapping_add(hash(word(both, LOOKAHEAD), self.key_len, self.bits)));
        let hash = hash(word(both, 0), self.key_len, self.bits + 8);
        (&mut self.rows[hash >> 8], hash as u8)
    }
}
