//! Adds to words what words at a distance predict.

use crate::word::{get, put};
use core::ops::Range;
use hydra_simd::{Cpu, Lanes, Simd, VECTOR, Vector, Vectors, compiled_for, with_simd};

/// Adds to each word in `span` of `bytes`, in order, a prediction of `order` from 1 to 3.
///
/// That of order 1 is the word `distance` bytes before it, which may be negative. The others continue a line or a
/// parabola through the words at multiples of that distance.
pub(crate) fn add<const W: usize>(cpu: Cpu, bytes: &mut [u8], span: Range<usize>, distance: isize, order: usize) {
    let mut at = span.start;
    if distance.unsigned_abs() >= VECTOR && span.len() >= VECTOR {
        at = with_simd!(cpu, |simd| add_vectors::<W>(simd.vectors(), bytes, span.clone(), distance, order));
    }
    for at in (at..span.end).step_by(W) {
        let word = |back: isize| get(&bytes[at.wrapping_add_signed(-back * distance)..].as_chunks::<W>().0[0]);
        let prediction = match order {
            1 => word(1),
            2 => word(1).wrapping_mul(2).wrapping_sub(word(2)),
            _ => word(1).wrapping_sub(word(2)).wrapping_mul(3).wrapping_add(word(3)),
        };
        let sum = word(0).wrapping_add(prediction);
        put(&mut bytes[at..].as_chunks_mut::<W>().0[0], sum);
    }
}

/// Does the whole vectors of `span`, and returns where they end.
#[inline(never)]
fn add_vectors<const W: usize>(
    simd: impl Vectors,
    bytes: &mut [u8],
    span: Range<usize>,
    distance: isize,
    order: usize,
) -> usize {
    compiled_for!(simd, {
        let cells = core::cell::Cell::from_mut(bytes).as_slice_of_cells();
        let count = span.len() / VECTOR;
        let from = |back: isize| {
            let start = span.start.wrapping_add_signed(-back.min(order as isize) * distance);
            &cells[start..].as_chunks::<VECTOR>().0[..count]
        };
        let (own, near, middle, far) = (from(0), from(1), from(2), from(3));
        for index in 0..count {
            let near = simd.load_shared(&near[index]);
            let prediction = if order == 1 {
                near
            } else {
                let slope = near.sub::<W>(simd.load_shared(&middle[index]));
                let line =
                    if order == 2 { near } else { slope.add::<W>(slope).add::<W>(simd.load_shared(&far[index])) };
                line.add::<W>(slope)
            };
            simd.load_shared(&own[index]).add::<W>(prediction).store_shared(&own[index]);
        }
        span.start + count * VECTOR
    })
}
