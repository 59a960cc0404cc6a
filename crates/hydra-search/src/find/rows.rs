//! A hash table whose rows keep their latest positions, each with a tag: a few good matches, for the lazy parser.

use super::bytes::{MAX_OFFSET, WORD, hash, refill, table_bits, word};
use super::finder::Finder;
use crate::{Block, Level};
use hydra_simd::{equal_marks, prefetch};

const SLOTS: usize = 12;
/// A row is fetched this many positions before it is needed.
const LOOKAHEAD: usize = 8;

/// The latest positions with one hash, in one cache line.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct HashRow {
    /// A further byte of each position's hash. The last byte is the slot of the newest; older ones follow, round the end.
    tags: [u8; 16],
    positions: [u32; SLOTS],
}

impl HashRow {
    #[inline(always)]
    fn push(&mut self, tag: u8, at: usize) {
        let newest = usize::from(self.tags[15]).wrapping_sub(1).min(SLOTS - 1);
        (self.tags[newest], self.tags[15], self.positions[newest]) = (tag, newest as u8, at as u32);
    }

    /// Marks the ages of the positions with `tag`.
    #[inline(always)]
    fn tagged(&self, tag: u8) -> u32 {
        let slots = equal_marks(&self.tags, tag) % (1 << SLOTS);
        ((slots << SLOTS | slots) >> (self.tags[15] % 16)) % (1 << SLOTS)
    }

    #[inline(always)]
    fn position(&self, age: usize) -> usize {
        let slot = usize::from(self.tags[15]) + age;
        self.positions[slot.min(slot.wrapping_sub(SLOTS))] as usize
    }
}

/// The rows of a chunk.
#[derive(Default)]
pub struct Rows(Vec<HashRow>);

/// The rows as one block uses them.
pub struct RowFinder<'a> {
    rows: &'a mut [HashRow],
    bits: u32,
    key_len: u32,
    depth: usize,
    catch_up: usize,
    /// The first position that is not indexed yet.
    next: usize,
}

impl Rows {
    /// Forgets everything, for a chunk of `len` bytes.
    pub fn reset(&mut self, len: usize, level: &Level) {
        refill(&mut self.0, 1 << table_bits(len, SLOTS / 2, level.hash_bits), HashRow::default());
    }

    /// The finder for the next `block`.
    pub fn finder(&mut self, block: &Block<'_>, &Level { key_len, depth, catch_up, .. }: &Level) -> RowFinder<'_> {
        RowFinder { bits: self.0.len().ilog2(), rows: &mut self.0, key_len, depth, catch_up, next: block.start }
    }
}

impl RowFinder<'_> {
    /// The row and tag for the bytes at `at`.
    #[inline(always)]
    fn row(&mut self, chunk: &[u8], at: usize) -> (&mut HashRow, u8) {
        let both = &chunk[at..at + LOOKAHEAD + WORD];
        prefetch(self.rows.as_ptr().wrapping_add(hash(word(both, LOOKAHEAD), self.key_len, self.bits + 8) >> 8));
        let hash = hash(word(both, 0), self.key_len, self.bits + 8);
        (&mut self.rows[hash >> 8], hash as u8)
    }
}

impl Finder for RowFinder<'_> {
    const MARGIN: usize = LOOKAHEAD + WORD;

    #[inline(always)]
    fn skip(&mut self, at: usize) {
        self.next = at;
    }

    #[inline(always)]
    fn search(&mut self, chunk: &[u8], at: usize, mut each: impl FnMut(usize)) {
        // After a long match only its last positions are indexed.
        for position in self.next.max(at.saturating_sub(self.catch_up))..at {
            let (row, tag) = self.row(chunk, position);
            row.push(tag, position);
        }
        self.next = at + 1;
        let (depth, (row, tag)) = (self.depth.min(SLOTS), self.row(chunk, at));
        let mut tagged = row.tagged(tag);
        if tagged == 0 {
            return row.push(tag, at);
        }
        let (mut offsets, mut found) = ([0u32; SLOTS], 0);
        while tagged != 0 && found < depth {
            let position = row.position(tagged.trailing_zeros() as usize);
            prefetch(chunk.as_ptr().wrapping_add(position));
            offsets[found] = (at - position) as u32;
            found += usize::from((1..=MAX_OFFSET).contains(&(at - position)));
            tagged &= tagged - 1;
        }
        row.push(tag, at);
        for &offset in &offsets[..found] {
            each(offset as usize);
        }
    }
}
