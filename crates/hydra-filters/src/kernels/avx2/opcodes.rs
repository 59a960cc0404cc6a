//! Finds x86 opcodes 64 bytes at a time.

use super::{Places, VECTOR, load};
use crate::kernels::opcodes::{CALL, JUMP, MOVE, RELATIVE};
use std::arch::x86_64::*;

const GROUP: usize = 2 * VECTOR;
/// The places written between tests for more. Few groups have more, so the loop's branch is predicted.
const BATCH: usize = 4;

#[target_feature(enable = "avx2,bmi1,popcnt")]
pub(super) fn find<const X64: bool>(code: &[u8], places: &mut Places, total: &mut usize) -> usize {
    let matching = |bytes: __m256i, (mask, value): (u8, u8)| {
        _mm256_cmpeq_epi8(_mm256_and_si256(bytes, _mm256_set1_epi8(mask as i8)), _mm256_set1_epi8(value as i8))
    };
    let bits = |first: &[u8; VECTOR], second: &[u8; VECTOR]| {
        let (first, second) = (load(first), load(second));
        let other = match X64 {
            true => _mm256_and_si256(matching(first, MOVE), matching(second, RELATIVE)),
            false => matching(first, (0xFF, JUMP)),
        };
        u64::from(_mm256_movemask_epi8(_mm256_or_si256(matching(first, (0xFF, CALL)), other)) as u32)
    };
    let [firsts, seconds] =
        [0, 1].map(|skip| code.get(skip..).unwrap_or(&[]).as_chunks::<VECTOR>().0.as_chunks::<2>().0);
    let mut count = 0;
    for (group, (first, second)) in firsts.iter().zip(seconds).enumerate() {
        let mut found = bits(&first[0], &second[0]) | bits(&first[1], &second[1]) << VECTOR;
        let end = count + found.count_ones() as usize;
        loop {
            for place in &mut places[count..count + BATCH] {
                *place = (group * GROUP) as u16 + found.trailing_zeros() as u16;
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
    seconds.len() * GROUP
}
