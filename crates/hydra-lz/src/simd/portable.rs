//! The row operations in plain 64-bit arithmetic.

use super::{CYCLES, MAX_GROUP, OffsetRows, ROW, Row, STEP, Simd};
use crate::format::{HISTORY, REACH_BITS, RECENT_CODES, Reach};
use crate::input::word_at;

/// No instructions beyond the target's baseline.
#[derive(Clone, Copy)]
pub struct Portable;

const EACH_BYTE: u64 = u64::MAX / 0xFF;

/// For each mask of 8 bytes: the bytes that arrive by a move of 4, then 2, then 1 places, and the marked bytes.
static SPREADS: [[u64; 4]; 256] = {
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

#[inline(always)]
fn select(mask: u64, ones: u64, zeros: u64) -> u64 {
    zeros ^ ((zeros ^ ones) & mask)
}

/// Marks, in 8 bits, the bytes of `word` that equal `value`.
#[inline(always)]
pub fn equal_bytes(word: u64, value: u8) -> u64 {
    const GATHER_TOP_BITS: u64 = 0x0002_0408_1020_4081;
    let differing = word ^ (EACH_BYTE * u64::from(value));
    let equal = !(((differing & (EACH_BYTE * 0x7F)) + EACH_BYTE * 0x7F) | differing) & (EACH_BYTE * 0x80);
    equal.wrapping_mul(GATHER_TOP_BITS) >> 56
}

/// The marked bytes of `word` first, in order, then arbitrary ones: the moves of an insertion, backwards.
#[cfg(feature = "encoder")]
#[inline(always)]
pub fn extract(word: [u8; 8], marks: u8) -> [u8; 8] {
    let [by_four, by_two, by_one, _] = SPREADS[usize::from(marks)];
    let mut word = u64::from_le_bytes(word);
    word = select(by_one >> 8, word >> 8, word);
    word = select(by_two >> 16, word >> 16, word);
    select(by_four >> 32, word >> 32, word).to_le_bytes()
}

impl Simd for Portable {
    type Unpacker = (u32, u32, [u8; MAX_GROUP]);

    #[inline(always)]
    fn run<R>(self, body: impl FnOnce() -> R) -> R {
        body()
    }

    #[inline(always)]
    fn matching(self, row: &Row, bits: u8, value: u8) -> u64 {
        let mut mask = 0;
        for (index, word) in row.as_chunks::<8>().0.iter().enumerate() {
            mask |= equal_bytes(u64::from_le_bytes(*word) & (EACH_BYTE * u64::from(bits)), value) << (8 * index);
        }
        mask
    }

    #[inline(always)]
    fn insert(self, mut row: Row, mask: u64, from: &Row) -> Row {
        let mut taken = 0;
        for (word, marks) in row.as_chunks_mut::<8>().0.iter_mut().zip(mask.to_le_bytes()) {
            let [by_four, by_two, by_one, marked] = SPREADS[usize::from(marks)];
            let mut spread = word_at(from, taken);
            spread = select(by_four, spread << 32, spread);
            spread = select(by_two, spread << 16, spread);
            spread = select(by_one, spread << 8, spread);
            *word = select(marked, spread, u64::from_le_bytes(*word)).to_le_bytes();
            taken += ((marked & EACH_BYTE).wrapping_mul(EACH_BYTE) >> 56) as usize;
        }
        row
    }

    #[inline(always)]
    fn unpacker(self, width: u32, shift: u32, symbols: &[u8; MAX_GROUP]) -> Self::Unpacker {
        (width, shift, *symbols)
    }

    #[inline(always)]
    fn unpack(self, (width, shift, symbols): &Self::Unpacker, packed: &Row) -> Row {
        let mut row = [0; ROW];
        let index_bits = ((1 << width) - 1) % MAX_GROUP;
        for (eighth, out) in row.as_chunks_mut::<8>().0.iter_mut().enumerate() {
            let mut indices = word_at(packed, eighth * *width as usize) >> shift;
            for symbol in out {
                *symbol = symbols[indices as usize & index_bits];
                indices >>= width;
            }
        }
        row
    }

    #[inline(always)]
    fn repeat(self, pattern: &[u8; STEP], period: usize) -> [u8; STEP] {
        CYCLES[period % STEP].map(|index| pattern[usize::from(index) % STEP])
    }

    #[inline(always)]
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
            let (reach, low) = (tokens[index] & REACH_BITS, stored.low[index]);
            let near = reach == Reach::Near as u8;
            let value = u32::from_le_bytes([low, stored.middle[index], stored.high[index], 0]);
            let steps = (value + 1).wrapping_sub(u32::from(near) * RECENT_CODES as u32);
            all[HISTORY + index] = steps.wrapping_mul(if reach == Reach::Far as u8 { 1 } else { scale });
            let recent = near & (usize::from(low) < RECENT_CODES);
            back[index] = u8::from(reach == Reach::Last as u8) + u8::from(recent) * low.wrapping_add(2);
        }
        for index in 0..ROW {
            all[HISTORY + index] = all[HISTORY + index - usize::from(back[index])];
        }
        out.copy_from_slice(&all[HISTORY..]);
        history.copy_from_slice(&all[ROW..]);
    }
}
