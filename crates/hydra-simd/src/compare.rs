//! Comparisons for match finders. They use only the vectors that every processor of the target has, so they need no proof.

use crate::HALF;

const EACH_BYTE: u64 = u64::MAX / 0xFF;

/// Marks, in 8 bits, the bytes of `word` that equal `value`.
#[inline(always)]
pub fn equal_bytes(word: u64, value: u8) -> u64 {
    const GATHER_TOP_BITS: u64 = 0x0002_0408_1020_4081;
    let differing = word ^ (EACH_BYTE * u64::from(value));
    let equal = !(((differing & (EACH_BYTE * 0x7F)) + EACH_BYTE * 0x7F) | differing) & (EACH_BYTE * 0x80);
    equal.wrapping_mul(GATHER_TOP_BITS) >> 56
}

/// Marks, in 16 bits, the places where both have the same byte.
#[inline(always)]
pub fn same_places(first: &[u8; HALF], second: &[u8; HALF]) -> u32 {
    cfg_select! {
        all(any(target_arch = "x86", target_arch = "x86_64"), target_feature = "sse2") => {
            use crate::tiers::x86::{_mm_cmpeq_epi8, _mm_loadu_si128, _mm_movemask_epi8};
            // SAFETY: the target has SSE2, and each load is of a whole array.
            unsafe {
                let (first, second) = (_mm_loadu_si128(first.as_ptr().cast()), _mm_loadu_si128(second.as_ptr().cast()));
                _mm_movemask_epi8(_mm_cmpeq_epi8(first, second)) as u32
            }
        }
        any(
            all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"),
            all(target_arch = "wasm32", target_feature = "simd128"),
        ) => {
            use crate::{Lanes, pair::Halves, tiers::Narrow};
            let (simd, none) = (Narrow::PROVEN, Narrow::PROVEN.splat_half::<1>(0));
            simd.marks_of_halves([simd.load_half(first).equal(simd.load_half(second)), none, none, none]) as u32
        }
        _ => {
            let differing = u128::from_le_bytes(*first) ^ u128::from_le_bytes(*second);
            (equal_bytes(differing as u64, 0) | equal_bytes((differing >> 64) as u64, 0) << 8) as u32
        }
    }
}

/// Marks, in 16 bits, the `bytes` that equal `value`.
#[inline(always)]
pub fn equal_marks(bytes: &[u8; HALF], value: u8) -> u32 {
    same_places(bytes, &[value; HALF])
}

/// How many bytes are the same at the start of both.
#[inline(always)]
pub fn common_prefix(first: &[u8], second: &[u8]) -> usize {
    let mut len = 0;
    for (first, second) in first.as_chunks().0.iter().zip(second.as_chunks().0) {
        let same = same_places(first, second).trailing_ones() as usize;
        if same < HALF {
            return len + same;
        }
        len += HALF;
    }
    len + first[len..].iter().zip(&second[len..]).take_while(|(first, second)| first == second).count()
}
