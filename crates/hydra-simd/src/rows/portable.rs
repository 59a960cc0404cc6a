//! The row operations in plain 64-bit arithmetic. Each is long beside a call, so a decoder keeps only one copy.

use super::{CYCLES, FAR, HISTORY, MAX_GROUP, NEAR, OffsetRows, RECENT_CODES, ROW, Row, SPLIT_ROOM, Simd, VectorOf};
use crate::compare::equal_bytes;
use crate::tiers::Portable;
use crate::{VECTOR, Vector, Vectors};

const EACH_BYTE: u64 = u64::MAX / 0xFF;

/// For each mask of 8 bytes: the bytes that arrive by a move of 4, then 2, then 1 places, and the marked bytes.
const SPREADS: [[u64; 4]; 256] = {
    let mut table = [[0; 4]; 256];
    let mut mask = 0;
    while mask < 256 {
        let (mut to, mut from) = (0, 0);
        while to < 8 {
            if mask >> to & 1 == 1 {
                let distance = to - from;
                let mut step = 0;
                while step < 3 {
                    let stride = 4 >> step;
                    if distance & stride != 0 {
                        table[mask][step] |= 0xFF << (8 * (from + (distance & !(stride - 1))));
                    }
                    step += 1;
                }
                table[mask][3] |= 0xFF << (8 * to);
                from += 1;
            }
            to += 1;
        }
        mask += 1;
    }
    table
};

/// Whether to keep a quarter of that table. An embedded decoder for these runs this tier only without SSE4.1, or never.
const IS_FRUGAL: bool = cfg!(all(any(target_arch = "x86_64", target_arch = "aarch64"), not(feature = "std")));

/// An entry of [`SPREADS`]. If `FRUGAL`, it comes from a table with a bit for each of its bytes.
#[inline(always)]
fn moves<const FRUGAL: bool>(marks: u8) -> [u64; 4] {
    static WHOLE: [[u64; 4]; 256] = SPREADS;
    static PACKED: [u64; 256] = {
        let (mut table, mut entry) = ([0; 256], 0);
        while entry < 4 * 256 {
            table[entry / 4] |= (SPREADS[entry / 4][entry % 4] & EACH_BYTE) << (entry % 4);
            entry += 1;
        }
        table
    };
    if FRUGAL {
        [0, 1, 2, 3].map(|step| (PACKED[usize::from(marks)] >> step & EACH_BYTE) * 0xFF)
    } else {
        WHOLE[usize::from(marks)]
    }
}

#[inline(always)]
fn select(mask: u64, ones: u64, zeros: u64) -> u64 {
    zeros ^ ((zeros ^ ones) & mask)
}

/// The 8 bytes of `row` from `at`, which is at most 56.
#[inline(always)]
fn word_at(row: &Row, at: usize) -> u64 {
    row[at..].first_chunk().map_or(0, |&word| u64::from_le_bytes(word))
}

/// The first bytes of `word` at the marked places, all ones at those places, and their number.
#[inline(always)]
fn spread(mut word: u64, marks: u8) -> (u64, u64, usize) {
    let [by_four, by_two, by_one, marked] = moves::<IS_FRUGAL>(marks);
    word = select(by_four, word << 32, word);
    word = select(by_two, word << 16, word);
    (select(by_one, word << 8, word), marked, ((marked & EACH_BYTE).wrapping_mul(EACH_BYTE) >> 56) as usize)
}

/// The marked bytes of `word` first, in order, then arbitrary ones: the moves of an insertion, backwards.
#[inline(always)]
fn extract(word: [u8; 8], marks: u8) -> [u8; 8] {
    let [by_four, by_two, by_one, _] = moves::<IS_FRUGAL>(marks);
    let mut word = u64::from_le_bytes(word);
    word = select(by_one >> 8, word >> 8, word);
    word = select(by_two >> 16, word >> 16, word);
    select(by_four >> 32, word >> 32, word).to_le_bytes()
}

impl Simd for Portable {
    type Vectors = Self;
    type Unpacker = (u32, u32, [u8; MAX_GROUP]);
    type History = [u32; HISTORY];

    #[inline(always)]
    fn vectors(self) -> Self {
        self
    }

    #[inline(never)]
    fn matching(self, row: &Row, bits: u8, value: u8) -> u64 {
        let mut mask = 0;
        for (index, word) in row.as_chunks::<8>().0.iter().enumerate() {
            mask |= equal_bytes(u64::from_le_bytes(*word) & (EACH_BYTE * u64::from(bits)), value) << (8 * index);
        }
        mask
    }

    #[inline(never)]
    fn insert(self, mut row: Row, mask: u64, from: &Row) -> Row {
        let mut taken = 0;
        for (word, marks) in row.as_chunks_mut::<8>().0.iter_mut().zip(mask.to_le_bytes()) {
            let (spread, marked, count) = spread(word_at(from, taken), marks);
            *word = select(marked, spread, u64::from_le_bytes(*word)).to_le_bytes();
            taken += count;
        }
        row
    }

    #[inline(never)]
    fn merge(self, mask: u64, zeros: &Row, ones: &Row) -> Row {
        let (mut row, mut taken) = ([0; ROW], 0);
        for (eighth, (word, marks)) in row.as_chunks_mut::<8>().0.iter_mut().zip(mask.to_le_bytes()).enumerate() {
            let (from_ones, marked, count) = spread(word_at(ones, taken), marks);
            *word = select(marked, from_ones, spread(word_at(zeros, 8 * eighth - taken), !marks).0).to_le_bytes();
            taken += count;
        }
        row
    }

    #[inline(always)]
    fn split(self, row: &Row, mask: u64, zeros: &mut [u8; SPLIT_ROOM], ones: &mut [u8; SPLIT_ROOM]) {
        let mut moved = 0;
        for (eighth, (word, marks)) in row.as_chunks().0.iter().zip(mask.to_le_bytes()).enumerate() {
            zeros[(8 * eighth - moved) % ROW..][..8].copy_from_slice(&extract(*word, !marks));
            ones[moved % ROW..][..8].copy_from_slice(&extract(*word, marks));
            moved += marks.count_ones() as usize;
        }
    }

    #[inline(always)]
    fn unpacker(self, width: u32, shift: u32, symbols: &[u8; MAX_GROUP]) -> Self::Unpacker {
        (width, shift, *symbols)
    }

    #[inline(never)]
    fn unpack(self, (width, shift, symbols): &Self::Unpacker, packed: &Row) -> Row {
        let mut row = [0; ROW];
        let index_bits = ((1 << width) - 1) % MAX_GROUP;
        for (eighth, out) in row.as_chunks_mut::<8>().0.iter_mut().enumerate() {
            let mut indices = word_at(packed, eighth * (*width as usize % 8)) >> shift;
            for symbol in out {
                *symbol = symbols[indices as usize & index_bits];
                indices >>= width;
            }
        }
        row
    }

    #[inline(never)]
    fn repeat(self, pattern: VectorOf<Self>, period: usize) -> VectorOf<Self> {
        let pattern = pattern.bytes();
        self.load(&CYCLES[period % VECTOR].map(|index| pattern[usize::from(index) % VECTOR]))
    }

    #[inline(always)]
    fn history(self, scale: u32) -> [u32; HISTORY] {
        [scale; HISTORY]
    }

    #[inline(never)]
    fn offsets(
        self,
        tokens: &Row,
        stored: &OffsetRows,
        scale: u32,
        history: &mut [u32; HISTORY],
        out: &mut [u32; ROW],
    ) {
        let mut all = [0; HISTORY + ROW];
        let mut back = [0; ROW];
        all[..HISTORY].copy_from_slice(history);
        for index in 0..ROW {
            let (reach, low) = (tokens[index] & FAR, stored.low[index]);
            let near = reach == NEAR;
            let value = u32::from_le_bytes([low, stored.middle[index], stored.high[index], 0]);
            let steps = (value + 1).wrapping_sub(u32::from(near) * RECENT_CODES as u32);
            all[HISTORY + index] = steps.wrapping_mul(if reach == FAR { 1 } else { scale });
            let recent = near & (usize::from(low) < RECENT_CODES);
            back[index] = u8::from(reach == 0) + u8::from(recent) * low.wrapping_add(2);
        }
        for index in 0..ROW {
            all[HISTORY + index] = all[HISTORY + index - usize::from(back[index])];
        }
        out.copy_from_slice(&all[HISTORY..]);
        history.copy_from_slice(&all[ROW..]);
    }
}

#[cfg(test)]
mod tests {
    use super::moves;

    #[test]
    fn both_tables_give_the_same_moves() {
        (0..=255).for_each(|marks| assert_eq!(moves::<true>(marks), moves::<false>(marks)));
    }
}
