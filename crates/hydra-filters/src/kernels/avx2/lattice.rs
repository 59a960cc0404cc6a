//! Lattice filters. Synthesis has one lane in each word of a vector, and takes eight samples of every lane at a time.

use super::{HALF, Lanes, transpose};
use crate::kernels::lattice::LANES;
use std::arch::x86_64::*;
use std::mem::transmute;

const STEPS: usize = 8;

#[inline(always)]
fn to_vector(words: Lanes) -> __m256i {
    // SAFETY: both types are 32 bytes of plain integers.
    unsafe { transmute(words) }
}

#[inline(always)]
fn to_words(vector: __m256i) -> Lanes {
    // SAFETY: both types are 32 bytes of plain integers.
    unsafe { transmute(vector) }
}

#[cfg(feature = "encoder")]
#[target_feature(enable = "avx2")]
pub(super) fn analyze(reflection: i16, forward: &mut [i16], backward: &mut [i16]) -> usize {
    let (reflection, groups) = (_mm256_set1_epi16(reflection), forward.as_chunks_mut().0);
    for (forward, backward) in groups.iter_mut().zip(backward.as_chunks_mut().0) {
        let (f, b) = (to_vector(*forward), to_vector(*backward));
        *forward = to_words(_mm256_sub_epi16(f, _mm256_mulhrs_epi16(reflection, b)));
        *backward = to_words(_mm256_sub_epi16(b, _mm256_mulhrs_epi16(reflection, f)));
    }
    groups.len() * LANES
}

#[target_feature(enable = "avx2")]
pub(super) fn synthesize<const ORDER: usize>(
    reflections: &[Lanes; ORDER],
    state: &mut [Lanes; ORDER],
    stereo: bool,
    residuals: &[u8],
    out: &mut [u8],
) -> usize {
    assert!(residuals.len() == out.len() && out.len().is_multiple_of(2 * LANES));
    let lane_len = residuals.len() / LANES;
    let (reflections, mut backward) = (reflections.map(to_vector), state.map(to_vector));
    let (source, target) = (residuals.as_ptr(), out.as_mut_ptr());
    for at in (0..lane_len / HALF).map(|group| group * HALF) {
        // Where a lane of the low halves, and its partner in the high halves, have their next 16 bytes.
        let places = |lane: usize| (lane * lane_len + at, (lane + LANES / 2) * lane_len + at);
        let mut vectors = [_mm256_setzero_si256(); STEPS];
        for (lane, vector) in vectors.iter_mut().enumerate() {
            let (low, high) = places(lane);
            // SAFETY: `at + 16 <= lane_len`, and there are 16 lanes of that length.
            *vector = unsafe { _mm256_loadu2_m128i(source.add(high).cast(), source.add(low).cast()) };
        }
        vectors = transpose::<2, STEPS>(vectors);
        for forward in &mut vectors {
            for stage in (0..ORDER).rev() {
                let (reflection, before) = (reflections[stage], backward[stage]);
                *forward = _mm256_add_epi16(*forward, _mm256_mulhrs_epi16(reflection, before));
                if stage + 1 < ORDER {
                    backward[stage + 1] = _mm256_sub_epi16(before, _mm256_mulhrs_epi16(reflection, *forward));
                }
            }
            backward[0] = *forward;
        }
        vectors = transpose::<2, STEPS>(vectors);
        for (lane, &vector) in vectors.iter().enumerate() {
            let (low, high) = places(lane);
            if stereo {
                let left = _mm256_castsi256_si128(vector);
                let right = _mm_add_epi16(left, _mm256_extracti128_si256::<1>(vector));
                // SAFETY: `low + 16` is within the first half of `out`, so twice that is within `out`.
                unsafe {
                    _mm_storeu_si128(target.add(2 * low).cast(), _mm_unpacklo_epi16(left, right));
                    _mm_storeu_si128(target.add(2 * low + HALF).cast(), _mm_unpackhi_epi16(left, right));
                }
            } else {
                // SAFETY: the places that were loaded from, in a slice of the same length.
                unsafe { _mm256_storeu2_m128i(target.add(high).cast(), target.add(low).cast(), vector) };
            }
        }
    }
    *state = backward.map(to_words);
    lane_len / HALF * STEPS
}
