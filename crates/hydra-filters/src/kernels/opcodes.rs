//! Finds the places where an x86 instruction with a relative address may start.

use super::with_native_vectors;
use hydra_simd::{Cpu, Lanes, ROW, VECTOR, Vectors, compiled_for};

/// The bytes that are searched at a time.
pub(crate) const TILE: usize = 4096;
/// The places written between tests for more. Few rows have more, so the loop's branch is predicted.
const BATCH: usize = 4;
/// Room for a place at every byte of a tile, and for writing a few places too many.
pub(crate) type Places = [u16; TILE + 2 * BATCH];

pub(crate) const CALL: u8 = 0xE8;
const JUMP: u8 = 0xE9;
/// The mask and value of `mov` either way, `lea` and `pop`.
const MOVE: (u8, u8) = (0xF9, 0x89);
/// The mask and value of a ModRM byte that addresses relative to the next instruction.
const RELATIVE: (u8, u8) = (0xC7, 0x05);

/// Lists the places in `code` where such an instruction seems to start, and counts them. The last byte starts none.
pub(crate) fn find<const X64: bool>(cpu: Cpu, code: &[u8], places: &mut Places) -> usize {
    let mut count = 0;
    let done = with_native_vectors!(cpu, |simd| find_in_rows::<X64>(simd, code, places, &mut count));
    for (at, pair) in (done..).zip(code[done..].windows(2)) {
        let moves = (pair[0] & MOVE.0 == MOVE.1) & (pair[1] & RELATIVE.0 == RELATIVE.1);
        places[count] = at as u16;
        count += usize::from((pair[0] == CALL) | if X64 { moves } else { pair[0] == JUMP });
    }
    count
}

/// Returns the bytes searched.
#[inline(never)]
fn find_in_rows<const X64: bool>(simd: impl Vectors, code: &[u8], places: &mut Places, total: &mut usize) -> usize {
    let [firsts, seconds] = [0, 1].map(|skip| code.get(skip..).unwrap_or(&[]).as_chunks().0.as_chunks::<2>().0);
    compiled_for!(simd, {
        let mut count = 0;
        for (row, (first, second)) in firsts.iter().zip(seconds).enumerate() {
            let halves =
                [opcodes::<X64, _>(simd, &first[0], &second[0]), opcodes::<X64, _>(simd, &first[1], &second[1])];
            let mut found = simd.marks(halves);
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

/// All ones where a byte of `first`, followed by that of `second`, starts such an instruction.
#[inline(always)]
fn opcodes<const X64: bool, S: Vectors>(simd: S, first: &[u8; VECTOR], second: &[u8; VECTOR]) -> S::Vector {
    let (first, second) = (simd.load(first), simd.load(second));
    let is_move = first.and(simd.each(MOVE.0)).equal(simd.each(MOVE.1));
    let is_relative = second.and(simd.each(RELATIVE.0)).equal(simd.each(RELATIVE.1));
    first.equal(simd.each(CALL)).or(if X64 { is_move.and(is_relative) } else { first.equal(simd.each(JUMP)) })
}
