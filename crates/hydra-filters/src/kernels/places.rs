//! Finds the places where a pattern of one or two bytes starts: an x86 opcode, or the marker of a float.

use super::with_native_vectors;
use hydra_simd::{Cpu, Lanes, ROW, VECTOR, Vectors, compiled_for};

/// The bytes that are searched at a time.
pub(crate) const TILE: usize = 4096;
/// The places written between tests for more. Few rows have more, so the loop's branch is predicted.
const BATCH: usize = 4;
/// Room for a place at every byte of a tile, and for writing a few places too many.
pub(crate) type Places = [u16; TILE + 2 * BATCH];

/// What is sought.
#[derive(Clone, Copy)]
pub(crate) struct Pattern {
    /// The mask and value of a byte, and those of the next.
    pub pair: [(u8, u8); 2],
    /// A byte that will do by itself.
    pub single: Option<u8>,
    /// A bit for each place, modulo 8, at which it may start.
    pub starts: u8,
}

/// Lists the places in `bytes` where `pattern` starts, and counts them. The last byte starts none.
#[inline(never)]
pub(crate) fn find(cpu: Cpu, bytes: &[u8], pattern: Pattern, places: &mut Places) -> usize {
    let (Pattern { pair: [first, second], single, starts }, mut count) = (pattern, 0);
    let done = with_native_vectors!(cpu, |simd| find_in_rows(simd, bytes, pattern, places, &mut count));
    for (at, pair) in (done..).zip(bytes[done..].windows(2)) {
        let is_found = (pair[0] & first.0 == first.1) & (pair[1] & second.0 == second.1) | (Some(pair[0]) == single);
        places[count] = at as u16;
        count += usize::from(u8::from(is_found) & starts >> (at % 8));
    }
    count
}

/// Returns the bytes searched.
#[inline(always)]
fn find_in_rows(simd: impl Vectors, bytes: &[u8], pattern: Pattern, places: &mut Places, total: &mut usize) -> usize {
    let [firsts, seconds] = [0, 1].map(|skip| bytes.get(skip..).unwrap_or(&[]).as_chunks().0.as_chunks::<2>().0);
    compiled_for!(simd, {
        let mut count = 0;
        for (row, (first, second)) in firsts.iter().zip(seconds).enumerate() {
            let halves = [starts(simd, pattern, &first[0], &second[0]), starts(simd, pattern, &first[1], &second[1])];
            let mut found = simd.marks(halves) & u64::from_le_bytes([pattern.starts; 8]);
            let end = count + found.count_ones() as usize;
            loop {
                for place in &mut places[count..count + BATCH] {
                    *place = (row * ROW) as u16 + found.trailing_zeros() as u16;
                    found &= found.wrapping_sub(1);
                }
                count += BATCH;
                if found == 0 {
                    break;
                }
            }
            count = end;
        }
        *total = count;
    });
    seconds.len() * ROW
}

/// All ones where a byte of `first`, followed by that of `second`, starts `pattern`.
#[inline(always)]
fn starts<S: Vectors>(simd: S, pattern: Pattern, first: &[u8; VECTOR], second: &[u8; VECTOR]) -> S::Vector {
    let (first, second, [one, other]) = (simd.load(first), simd.load(second), pattern.pair);
    let is_pair = first.and(simd.each(one.0)).equal(simd.each(one.1));
    let is_pair = is_pair.and(second.and(simd.each(other.0)).equal(simd.each(other.1)));
    // No byte is 1 once its bits are masked away.
    let (mask, value) = if let Some(byte) = pattern.single { (0xFF, byte) } else { (0, 1) };
    is_pair.or(first.and(simd.each(mask)).equal(simd.each(value)))
}
