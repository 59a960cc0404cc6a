//! Restores the colour halves of texture cells, eight at a time.

use super::{VECTOR, load, store};
use crate::kernels::cells::SWAPS;
use std::arch::x86_64::*;

const READ_AHEAD: usize = 2048;

#[inline]
#[target_feature(enable = "avx2")]
fn add_green(codes: __m256i) -> __m256i {
    let masked = |words, mask: i16| _mm256_and_si256(words, _mm256_set1_epi16(mask));
    let green = masked(codes, 63);
    let grey = _mm256_add_epi16(_mm256_srli_epi16::<1>(green), _mm256_set1_epi16(24));
    let red = _mm256_or_si256(masked(_mm256_srli_epi16::<8>(codes), 15), masked(_mm256_srli_epi16::<2>(codes), 16));
    let blue = _mm256_or_si256(_mm256_srli_epi16::<12>(codes), masked(_mm256_srli_epi16::<3>(codes), 16));
    let (red, blue) = (_mm256_slli_epi16::<11>(_mm256_add_epi16(red, grey)), masked(_mm256_add_epi16(blue, grey), 31));
    _mm256_or_si256(_mm256_or_si256(red, blue), _mm256_slli_epi16::<5>(green))
}

#[inline]
#[target_feature(enable = "avx2")]
fn transpose(mut bits: __m256i) -> __m256i {
    for (mask, distance) in SWAPS {
        let (mask, distance) = (_mm256_set1_epi32(mask as i32), _mm_cvtsi32_si128(distance as i32));
        let differing = _mm256_and_si256(_mm256_xor_si256(bits, _mm256_srl_epi32(bits, distance)), mask);
        bits = _mm256_xor_si256(_mm256_xor_si256(bits, differing), _mm256_sll_epi32(differing, distance));
    }
    bits
}

/// Restores the halves in two vectors.
#[inline]
#[target_feature(enable = "avx2")]
fn restore_pair(a: __m256i, b: __m256i, columns: bool) -> [__m256i; 2] {
    let (a, b) = (_mm256_castsi256_ps(a), _mm256_castsi256_ps(b));
    let colours = add_green(_mm256_castps_si256(_mm256_shuffle_ps::<0b10_00_10_00>(a, b)));
    let indices = _mm256_castps_si256(_mm256_shuffle_ps::<0b11_01_11_01>(a, b));
    let indices = if columns { transpose(indices) } else { indices };
    [_mm256_unpacklo_epi32(colours, indices), _mm256_unpackhi_epi32(colours, indices)]
}

#[target_feature(enable = "avx2")]
pub(super) fn restore(cells: &mut [u8], alpha: bool, columns: bool) -> usize {
    let groups = cells.as_chunks_mut::<VECTOR>().0.as_chunks_mut::<4>().0;
    for group in &mut *groups {
        // These bytes were decoded long ago, and nothing else has brought them back into the cache.
        for line in [0, 64] {
            _mm_prefetch::<_MM_HINT_T0>(group.as_ptr().cast::<i8>().wrapping_add(READ_AHEAD + line));
        }
        let [a, b, c, d] = [load(&group[0]), load(&group[1]), load(&group[2]), load(&group[3])];
        let restored = if alpha {
            let [ab, cd] = restore_pair(_mm256_unpackhi_epi64(a, b), _mm256_unpackhi_epi64(c, d), columns);
            let second = |alpha, colours| _mm256_blend_epi32::<0b1100_1100>(alpha, colours);
            [_mm256_unpacklo_epi64(a, ab), second(b, ab), _mm256_unpacklo_epi64(c, cd), second(d, cd)]
        } else {
            let ([a, b], [c, d]) = (restore_pair(a, b, columns), restore_pair(c, d, columns));
            [a, b, c, d]
        };
        group.iter_mut().zip(restored).for_each(|(out, vector)| store(out, vector));
    }
    groups.len() * 4 * VECTOR
}
