//! Interleaves columns into rows, a band of one vector from each column at a time.

use super::{Columns, HALF, VECTOR, load, transpose};
use std::arch::x86_64::*;

#[target_feature(enable = "avx2")]
pub(super) fn interleave<const W: usize>(columns: Columns<'_>, out: &mut [u8]) -> usize {
    match columns.count.min(HALF / W) {
        ..=2 => interleave_groups::<W, 2>(columns, out),
        3..=4 => interleave_groups::<W, 4>(columns, out),
        5..=8 => interleave_groups::<W, 8>(columns, out),
        _ => interleave_groups::<W, 16>(columns, out),
    }
}

/// Takes the columns in groups of `P`. If there are fewer, the last is repeated and then squeezed out of each row.
#[target_feature(enable = "avx2")]
fn interleave_groups<const W: usize, const P: usize>(columns: Columns<'_>, out: &mut [u8]) -> usize {
    let Columns { bytes, count, distance } = columns;
    let (stride, band) = (count * W, VECTOR / W);
    // The bytes from one half vector's rows to the next one's. Where that is less than a store, the store spills.
    let step = HALF / (P * W) * stride;
    let rows = out.len().saturating_sub(HALF.saturating_sub(step)) / stride;
    if rows < band {
        return 0;
    }
    assert!(P * W <= HALF && (count <= P || P * W == HALF) && (count - 1) * distance + rows * W <= bytes.len());
    let squeeze = load(&SQUEEZES[stride.min(HALF)]);
    let mut row = 0;
    while row < rows {
        // The last band and the last group overlap those before them.
        row = row.min(rows - band);
        let mut column = 0;
        while column < count {
            column = column.min(count.saturating_sub(P));
            let mut vectors = [_mm256_setzero_si256(); P];
            for (index, vector) in vectors.iter_mut().enumerate() {
                let at = (column + index).min(count - 1) * distance + row * W;
                // SAFETY: the column is below `count` and the band ends by `rows`, which the assertion covers.
                *vector = unsafe { _mm256_loadu_si256(bytes.as_ptr().add(at).cast()) };
            }
            vectors = transpose::<W, P>(vectors);
            if count < P {
                vectors.iter_mut().for_each(|vector| *vector = _mm256_shuffle_epi8(*vector, squeeze));
            }
            let target = &mut out[row * stride + column * W..][..(2 * P - 1) * step + HALF];
            for half in 0..2 {
                for (index, &vector) in vectors.iter().enumerate() {
                    let rows =
                        if half == 0 { _mm256_castsi256_si128(vector) } else { _mm256_extracti128_si256::<1>(vector) };
                    // SAFETY: `target` is cut to end with the last of these `2 * P` stores.
                    unsafe { _mm_storeu_si128(target.as_mut_ptr().add((half * P + index) * step).cast(), rows) };
                }
            }
            column += P;
        }
        row += band;
    }
    rows
}

/// For each stride, the shuffle that closes the gaps between rows which are padded to a power of two.
const SQUEEZES: [[u8; VECTOR]; HALF + 1] = {
    let mut squeezes = [[0; VECTOR]; HALF + 1];
    let mut entry = VECTOR;
    while entry < (HALF + 1) * VECTOR {
        let (stride, at) = (entry / VECTOR, entry % HALF);
        squeezes[stride][entry % VECTOR] = (at / stride * stride.next_power_of_two() + at % stride) as u8;
        entry += 1;
    }
    squeezes
};
