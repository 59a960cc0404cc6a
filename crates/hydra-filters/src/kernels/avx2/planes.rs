//! Joins byte planes into words and takes running sums, 32 words at a time.

use super::{VECTOR, load, store, transpose};
use std::arch::x86_64::*;

#[target_feature(enable = "avx2")]
pub(super) fn join<const W: usize, const ORDER: usize>(
    planes: [&[u8]; W],
    sums: &mut [u32; ORDER],
    out: &mut [u8],
) -> usize {
    let groups = out.as_chunks_mut::<VECTOR>().0.as_chunks_mut::<W>().0;
    let planes = planes.map(|plane| &plane.as_chunks::<VECTOR>().0[..groups.len()]);
    let mut carries = sums.map(|sum| match W {
        1 => _mm256_set1_epi8(sum as i8),
        2 => _mm256_set1_epi16(sum as i16),
        _ => _mm256_set1_epi32(sum as i32),
    });
    for (at, group) in groups.iter_mut().enumerate() {
        let mut bytes = [_mm256_setzero_si256(); W];
        for (vector, plane) in bytes.iter_mut().zip(&planes) {
            // Shuffles stay within halves, so first deal the bytes to the halves where their words belong.
            *vector = match W {
                1 => load(&plane[at]),
                2 => _mm256_permute4x64_epi64::<0b11_01_10_00>(load(&plane[at])),
                _ => _mm256_permutevar8x32_epi32(load(&plane[at]), _mm256_setr_epi32(0, 2, 4, 6, 1, 3, 5, 7)),
            };
        }
        let codes = transpose::<1, W>(bytes);
        for (out, &codes) in group.iter_mut().zip(&codes) {
            let mut words = unzigzag::<W>(codes);
            for carry in carries.iter_mut().rev() {
                words = running_sum::<W>(words, carry);
            }
            store(out, words);
        }
    }
    *sums = carries.map(|carry| _mm256_cvtsi256_si32(carry) as u32);
    groups.len() * VECTOR
}

#[inline]
#[target_feature(enable = "avx2")]
fn unzigzag<const W: usize>(codes: __m256i) -> __m256i {
    match W {
        1 => codes,
        2 => _mm256_xor_si256(_mm256_srli_epi16::<1>(codes), _mm256_srai_epi16::<15>(_mm256_slli_epi16::<15>(codes))),
        _ => _mm256_xor_si256(_mm256_srli_epi32::<1>(codes), _mm256_srai_epi32::<31>(_mm256_slli_epi32::<31>(codes))),
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn add<const W: usize>(a: __m256i, b: __m256i) -> __m256i {
    match W {
        1 => _mm256_add_epi8(a, b),
        2 => _mm256_add_epi16(a, b),
        _ => _mm256_add_epi32(a, b),
    }
}

/// Each word plus those before it plus `carry`, which holds one value in every word and moves on to the total.
#[inline]
#[target_feature(enable = "avx2")]
fn running_sum<const W: usize>(mut words: __m256i, carry: &mut __m256i) -> __m256i {
    if W == 1 {
        words = add::<W>(words, _mm256_slli_si256::<1>(words));
    }
    if W <= 2 {
        words = add::<W>(words, _mm256_slli_si256::<2>(words));
    }
    words = add::<W>(words, _mm256_slli_si256::<4>(words));
    words = add::<W>(words, _mm256_slli_si256::<8>(words));
    let last_word = match W {
        1 => _mm256_set1_epi8(0x0F),
        2 => _mm256_set1_epi16(0x0F0E),
        _ => _mm256_set1_epi32(0x0F0E_0D0C),
    };
    let totals = _mm256_shuffle_epi8(words, last_word);
    let swapped = _mm256_permute2x128_si256::<1>(totals, totals);
    words = add::<W>(words, _mm256_blend_epi32::<0xF0>(_mm256_setzero_si256(), swapped));
    words = add::<W>(words, *carry);
    *carry = add::<W>(*carry, add::<W>(totals, swapped));
    words
}
