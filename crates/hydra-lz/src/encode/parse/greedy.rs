//! The fastest parser: one candidate from a hash table, taken if it pays.

use super::gain::{Gains, STRETCH, grow_back, haste};
use crate::encode::find::{RepeatsAhead, WORD, common_len, hash, refill, table_bits, word};
use crate::encode::offset::MAX_OFFSET;
use crate::encode::sequence::Sequence;
use hydra_search::{Block, Level};

/// A match that saves less is not worth the time that its token takes to encode.
const LEAST_GAIN: i64 = 64;

/// A position's low 24 bits, below 8 more bits of its hash, which tell most false candidates without a look at them.
#[derive(Clone, Copy, Default)]
struct Tagged(u32);

impl Tagged {
    /// The slot, in a table of `bits` keyed on `key_len` bytes, and the entry for the `word` that is `at` a position.
    #[inline(always)]
    fn new(word: u64, at: usize, key_len: u32, bits: u32) -> (usize, Self) {
        let hash = hash(word, key_len, bits + 8);
        (hash >> 8, Self((hash.wrapping_mul(MAX_OFFSET) + at % MAX_OFFSET) as u32))
    }

    /// How far back `earlier` is, if it has the same tag. An unused or very old entry gives any offset but 0.
    #[inline(always)]
    fn offset_from(self, earlier: Self) -> Option<usize> {
        let less_one = self.0.wrapping_sub(earlier.0).wrapping_sub(1) as usize;
        (less_one < MAX_OFFSET).then_some(less_one + 1)
    }
}

/// The last position of each hash in a chunk.
#[derive(Default)]
pub struct Greedy {
    table: Vec<Tagged>,
}

impl Greedy {
    /// Forgets everything, for a chunk of `len` bytes and a table of at most `bits`.
    pub fn reset(&mut self, len: usize, bits: u32) {
        refill(&mut self.table, 1 << table_bits(len, 1, bits), Tagged::default());
    }

    /// Appends the sequences of `block`.
    #[inline(always)]
    pub fn parse(
        &mut self,
        block: &Block<'_>,
        &Level { key_len, patience, .. }: &Level,
        mut repeats: RepeatsAhead<'_>,
        gains: &mut Gains<'_>,
        sequences: &mut Vec<Sequence>,
    ) {
        let (bytes, table) = (&block.chunk[..block.end], &mut self.table[..]);
        let bits = table.len().ilog2();
        let mut swap = |at: usize, ahead: u64| {
            let (slot, entry) = Tagged::new(ahead, at, key_len, bits);
            entry.offset_from(std::mem::replace(&mut table[slot], entry))
        };
        let last = block.end.saturating_sub(2 * WORD);
        let (mut at, mut anchor, mut last_offset) = (block.start.max(1), block.start, 1);
        while at < last {
            let stretch_end = last.min(at + STRETCH);
            gains.enter(&bytes[at..stretch_end], 61);
            while at < stretch_end {
                // Two positions share one load and one turn of the loop.
                let ahead = word(bytes, at);
                let found = [swap(at, ahead), swap(at + 1, ahead >> 8)];
                let (start, offset) = match found {
                    _ if (ahead >> 16) as u32 == word(bytes, at + 2 - last_offset) as u32 => (at + 2, last_offset),
                    _ if let Some((_, offset)) = repeats.at(at, block.end) => (at, offset),
                    [Some(offset), _] if offset <= at => (at, offset),
                    [_, Some(offset)] if offset <= at => (at + 1, offset),
                    _ => {
                        at += 2 + haste(at - anchor, patience);
                        continue;
                    }
                };
                let sequence = grow_back(bytes, anchor, start, common_len(bytes, start - offset, start), offset);
                if sequence.len < 4
                    || sequence.end() <= at
                    || gains.exactly(bytes, anchor, sequence, offset == last_offset) <= LEAST_GAIN
                {
                    at += 2 + sequence.len as usize / 2;
                    continue;
                }
                sequences.push(sequence);
                (at, anchor, last_offset) = (sequence.end(), sequence.end(), offset);
                if at < last {
                    swap(at - 2, word(bytes, at - 2));
                }
            }
        }
    }
}
