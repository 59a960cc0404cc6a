//! A hash table whose rows keep their latest positions, each with a tag: a few good matches, for the lazy parser.

use super::{WORD, hash, refill, table_bits, word};
use crate::encode::offset::MAX_OFFSET;
use crate::simd::prefetch;

const SLOTS: usize = 16;
/// A row is fetched this many positions before it is needed.
const LOOKAHEAD: usize = 8;
/// After a long match only this many of its last positions are indexed.
const CATCH_UP: usize = 96;

/// The latest positions with one hash, the newest first. Each has a byte more of the hash above its 24 low bits.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Row([u32; SLOTS]);

/// The rows of a chunk.
#[derive(Default)]
pub struct Rows {
    rows: Vec<Row>,
    bits: u32,
    key_len: u32,
    inserted: usize,
}

impl Rows {
    /// Forgets everything, for a chunk of `len` bytes. At most `1 << bits` rows will be keyed on `key_len` bytes.
    pub fn reset(&mut self, len: usize, bits: u32, key_len: u32) {
        (self.bits, self.key_len, self.inserted) = (table_bits(len, SLOTS / 2, bits), key_len, 0);
        refill(&mut self.rows, 1 << self.bits, Row([0; SLOTS]));
    }

    /// Indexes the positions before `at` that are not yet, or only the last of them if there are many and not `all`.
    #[inline(always)]
    pub fn catch_up(&mut self, chunk: &[u8], at: usize, all: bool) {
        let first = if all { self.inserted } else { self.inserted.max(at.saturating_sub(CATCH_UP)) };
        for position in first..at.min(Self::end(chunk)) {
            self.insert(chunk, position);
        }
        self.inserted = at;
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
        self.catch_up(chunk, at, false);
        self.inserted = at + 1;
        let (row, entry) = self.insert(chunk, at);
        let mut tagged = 0u32;
        for (slot, other) in row.0.iter().enumerate() {
            tagged |= u32::from((other ^ entry) < MAX_OFFSET as u32) << slot;
        }
        let (mut offsets, mut found) = ([0; SLOTS], 0);
        while tagged != 0 && found < depth {
            let offset = entry.wrapping_sub(row.0[tagged.trailing_zeros() as usize % SLOTS]) as usize % MAX_OFFSET;
            if let Some(byte) = chunk[..at].get(at.wrapping_sub(offset)) {
                prefetch(byte);
                offsets[found % SLOTS] = offset;
                found += 1;
            }
            tagged &= tagged - 1;
        }
        for &offset in &offsets[..found] {
            each(offset);
        }
    }

    /// Puts `at` first in its row, and returns the row as it was and the new entry.
    #[inline(always)]
    fn insert(&mut self, chunk: &[u8], at: usize) -> (Row, u32) {
        prefetch(&self.rows[hash(word(chunk, at + LOOKAHEAD), self.key_len, self.bits)]);
        let tagged_hash = hash(word(chunk, at), self.key_len, self.bits + 8);
        let entry = (tagged_hash << 24 | (at % MAX_OFFSET)) as u32;
        let row = &mut self.rows[tagged_hash >> 8];
        let before = *row;
        row.0[1..].copy_from_slice(&before.0[..SLOTS - 1]);
        row.0[0] = entry;
        (before, entry)
    }
}
