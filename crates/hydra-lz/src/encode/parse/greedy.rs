//! The fastest parser: one candidate from a hash table, taken if it pays.

use super::gain::{Gains, STRETCH, grow_back};
use crate::encode::find::{WORD, common_len, hash, refill, table_bits, word};
use crate::encode::histogram::Estimator;
use crate::encode::offset::MAX_OFFSET;
use crate::encode::{Block, Sequence};

const KEY_LEN: u32 = 6;
/// The search takes longer strides after this many bytes without a match.
const PATIENCE: usize = 64;

/// The last position of each hash in a chunk.
#[derive(Default)]
pub struct Greedy {
    table: Vec<u32>,
}

impl Greedy {
    /// Forgets everything, for a chunk of `len` bytes and a table of at most `bits`.
    pub fn reset(&mut self, len: usize, bits: u32) {
        refill(&mut self.table, 1 << table_bits(len, 1, bits), 0);
    }

    /// Appends the sequences of `block`.
    #[inline(always)]
    pub fn parse(&mut self, block: &Block<'_>, estimator: &Estimator, sequences: &mut Vec<Sequence>) {
        let (bytes, table) = (&block.chunk[..block.end], &mut self.table[..]);
        let (bits, mut gains) = (table.len().ilog2(), Gains::new(estimator));
        let last = block.end.saturating_sub(2 * WORD);
        let (mut at, mut anchor, mut last_offset) = (block.start.max(1), block.start, 1);
        while at < last {
            let stretch_end = last.min(at + STRETCH);
            gains.enter(&bytes[at..stretch_end], 13);
            while at < stretch_end {
                let ahead = word(bytes, at);
                let candidate = std::mem::replace(&mut table[hash(ahead, KEY_LEN, bits)], at as u32) as usize;
                let (start, offset) = if (ahead >> 8) as u32 == word(bytes, at + 1 - last_offset) as u32 {
                    (at + 1, last_offset)
                } else if ahead as u32 == word(bytes, candidate) as u32 && at.wrapping_sub(candidate + 1) < MAX_OFFSET {
                    (at, at - candidate)
                } else {
                    at += 1 + (at - anchor) / PATIENCE;
                    continue;
                };
                let sequence = grow_back(bytes, anchor, start, common_len(bytes, start - offset, start), offset);
                if gains.of(sequence.len as usize, offset, offset == last_offset) <= 0 {
                    at += 1 + sequence.len as usize / 2;
                    continue;
                }
                sequences.push(sequence);
                let inside = [at + 2, sequence.end() - 2];
                (at, anchor, last_offset) = (sequence.end(), sequence.end(), offset);
                if at < last {
                    for position in inside {
                        table[hash(word(bytes, position), KEY_LEN, bits)] = position as u32;
                    }
                }
            }
        }
    }
}
