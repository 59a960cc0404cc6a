//! Every instruction set against a byte-by-byte oracle.

use super::*;
use crate::format::RECENT_CODES;
use hydra_cpu::Cpu;

/// Runs `check` on every instruction set with many rows of seeded noise.
macro_rules! for_all {
    (|$simd:ident, $rows:ident, $mask:ident| $check:block) => {
        for cpu in Cpu::all() {
            for input in hydra_samples::Sample::Noise.generate(2000 * 5 * ROW, 1).as_chunks::<ROW>().0.chunks(5) {
                let $rows: &[Row] = &input[..4];
                let word = |index: usize| u64::from_le_bytes(input[4].as_chunks().0[index]);
                let $mask = [word(0), word(0) & word(1), word(0) | word(1), 0, u64::MAX][word(2) as usize % 5];
                with_simd!(cpu, |$simd| $check)
            }
        }
    };
}

fn marked(mask: u64, index: usize) -> bool {
    mask >> index & 1 == 1
}

#[test]
fn matching_marks_equal_bits() {
    for_all!(|simd, rows, mask| {
        let (bits, value) = (mask as u8, rows[0][7] & mask as u8);
        let found = simd.matching(&rows[0], bits, value);
        assert!((0..ROW).all(|index| marked(found, index) == (rows[0][index] & bits == value)));
    });
}

#[test]
fn insert_and_merge_keep_order() {
    for_all!(|simd, rows, mask| {
        let mut from = rows[1].into_iter();
        let inserted: Row = std::array::from_fn(|i| if marked(mask, i) { from.next().unwrap() } else { rows[0][i] });
        assert_eq!(simd.insert(rows[0], mask, &rows[1]), inserted);
        let mut sides = [rows[0].into_iter(), rows[1].into_iter()];
        let merged: Row = std::array::from_fn(|i| sides[usize::from(marked(mask, i))].next().unwrap());
        assert_eq!(simd.merge(mask, &rows[0], &rows[1]), merged);
    });
}

#[test]
fn unpack_looks_up_each_index() {
    for_all!(|simd, rows, _mask| {
        let (width, shift) = (usize::from(rows[3][0] % 7 + 1), usize::from(rows[3][1] % 8));
        let symbols: &[u8; MAX_GROUP] = rows[1..3].as_flattened().try_into().unwrap();
        let bit = |at: usize| usize::from(rows[0][at / 8] >> (at % 8) & 1);
        let expected: Row =
            std::array::from_fn(|i| symbols[(0..width).map(|b| bit(shift + i * width + b) << b).sum::<usize>()]);
        assert_eq!(simd.unpack(&simd.unpacker(width as u32, shift as u32, symbols), &rows[0]), expected);
    });
}

#[test]
fn repeat_cycles_the_pattern() {
    for_all!(|simd, rows, _mask| {
        let period = usize::from(rows[1][0]) % (STEP - 1) + 1;
        let expected: [u8; STEP] = std::array::from_fn(|index| rows[0][index % period]);
        assert_eq!(simd.repeat(rows[0].first_chunk().unwrap(), period), expected);
    });
}

#[test]
fn offsets_follow_chains_of_recent_ones() {
    for_all!(|simd, rows, mask| {
        let tokens: Row =
            std::array::from_fn(|i| if marked(mask, i) { rows[0][i] } else { rows[0][i] >> (1 + rows[3][1] % 2) });
        let byte = |place: usize, i: usize| match usize::from(tokens[i] >> 6) {
            1 if place == 0 => rows[1][i] >> (rows[2][i] % 8),
            stored if place < stored => rows[1 + place][i],
            _ => 0,
        };
        let [low, middle, high] = [0, 1, 2].map(|place| std::array::from_fn(|i| byte(place, i)));
        let scale = [1, 3, 256][usize::from(rows[3][0] % 3)];
        let mut history: [u32; HISTORY] = std::array::from_fn(|i| 1000 + i as u32);
        let mut expected = history.to_vec();
        for i in 0..ROW {
            let value = u32::from_le_bytes([low[i], middle[i], high[i], 0]);
            expected.push(match tokens[i] >> 6 {
                0 => expected[expected.len() - 1],
                1 if value < RECENT_CODES as u32 => expected[expected.len() - 2 - value as usize],
                1 => (value + 1 - RECENT_CODES as u32) * scale,
                2 => (value + 1) * scale,
                _ => value + 1,
            });
        }
        let mut out = [0; ROW];
        simd.offsets(&tokens, &OffsetRows { low, middle, high }, scale, &mut history, &mut out);
        assert_eq!((&out[..], &history[..]), (&expected[HISTORY..], &expected[ROW..]));
    });
}
