//! The fastest parser: one candidate from a hash table, taken if it pays.

use crate::encode::echo::echo;
use crate::encode::gain::{Gains, LEAD, NEAR, STRETCH, grow_back, haste, may_be_chance};
use crate::encode::sequence::Sequence;
use hydra_search::find::{MAX_OFFSET, RepeatsAhead, WORD, common_len, hash, refill, table_bits, word};
use hydra_search::{Block, Level};

/// A near match may seem to lose this much: taking it keeps the search in step with the data, and the next one is likelier.
const LEAST_GAIN: i64 = -64;
/// A far one has no such merit, and is often chance.
const LEAST_FAR_GAIN: i64 = 144;
/// After a stretch that is rich in matches, the search is so many doublings more patient.
const MORE_PATIENCE: u32 = 2;
/// Such a stretch has a match in every so many bytes.
const RICH: usize = 48;
/// The score of a literal below which a poor stretch is keyed on [`LONG_KEY`] bytes.
const CHEAP: i64 = 192;
/// As many as two neighbouring positions find in one word.
const LONG_KEY: u32 = 7;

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
        (less_one < MAX_OFFSET).then_some(less_one.wrapping_add(1))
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
        &Level { key_len, patience, steps, .. }: &Level,
        mut repeats: RepeatsAhead<'_>,
        gains: &mut Gains<'_>,
        sequences: &mut Vec<Sequence>,
    ) {
        let (bytes, table) = (&block.chunk[..block.end], &mut self.table[..]);
        let bits = table.len().ilog2();
        let mut swap = |at: usize, ahead: u64, key_len: u32| {
            let (slot, entry) = Tagged::new(ahead, at, key_len, bits);
            entry.offset_from(std::mem::replace(&mut table[slot], entry))
        };
        let last = block.end.saturating_sub(2 * WORD);
        let (mut at, mut anchor, mut last_offset) = (block.start.max(1), block.start, 1);
        let mut is_rich = true;
        while at < last {
            let (patience, before) = ((patience + MORE_PATIENCE * u32::from(is_rich)).min(31), sequences.len());
            let stretch_end = last.min(at + STRETCH);
            gains.enter(&bytes[at..stretch_end], 61);
            // Among cheap literals short matches abound and never pay, and turning them down takes time.
            let key_len = if !is_rich && gains.per_byte() < CHEAP { LONG_KEY } else { key_len };
            if steps > 0 && gains.per_byte() < CHEAP {
                last_offset = echo(&bytes[at..stretch_end]).filter(|&offset| offset <= at).unwrap_or(last_offset);
            }
            while at < stretch_end {
                // Two positions share one load and one turn of the loop.
                let ahead = word(bytes, at);
                let found = [swap(at, ahead, key_len), swap(at + 1, ahead >> 8, key_len)];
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
                let mut sequence = grow_back(bytes, anchor, start, common_len(bytes, start - offset, start), offset);
                if sequence.len < 4
                    || sequence.end() <= at
                    || gains.exactly(bytes, anchor, sequence, offset == last_offset)
                        <= if offset < NEAR { LEAST_GAIN } else { LEAST_FAR_GAIN }
                {
                    at += 2 + sequence.len as usize / 2;
                    continue;
                }
                let later = start + LEAD;
                if steps > 0
                    && may_be_chance(sequence.len as usize, offset)
                    && later < last.min(sequence.end())
                    && let Some(nearer) = swap(later, word(bytes, later), key_len).filter(|&nearer| nearer < offset)
                {
                    let other = grow_back(bytes, anchor, later, common_len(bytes, later - nearer, later), nearer);
                    if other.end() >= later + LEAD
                        && gains.of(other.len as usize, nearer, false) > gains.of(sequence.len as usize, offset, false)
                    {
                        sequence = other;
                    }
                }
                sequences.push(sequence);
                (at, anchor, last_offset) = (sequence.end(), sequence.end(), sequence.offset as usize);
                if at < last {
                    swap(at - 2, word(bytes, at - 2), key_len);
                }
            }
            is_rich = sequences.len() - before >= STRETCH / RICH;
        }
    }
}
