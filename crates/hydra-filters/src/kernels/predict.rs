//! Adds to words what words at a distance predict.

use super::with_native_vectors;
use crate::word::{Width, get, with_width};
use core::cell::Cell;
use core::ops::Range;
use hydra_simd::{Cpu, Lanes, VECTOR, Vector, Vectors, compiled_for};

/// Adds to each word in `span` of `bytes`, in order, a prediction of `order` from 1 to 3.
///
/// That of order 1 is the word `distance` bytes before it, which may be negative. The others continue a line or a
/// parabola through the words at multiples of that distance.
#[inline(never)]
pub(crate) fn add(cpu: Cpu, width: Width, bytes: &mut [u8], span: Range<usize>, distance: isize, order: usize) {
    let cells = Cell::from_mut(bytes).as_slice_of_cells();
    let start = |back: usize| span.start.wrapping_add_signed(-(back.min(order) as isize) * distance);
    let runs = [0, 1, 2, 3].map(|back| if span.is_empty() { &[] } else { &cells[start(back)..][..span.len()] });
    with_width!(width, W => add_words::<W>(cpu, runs, distance.unsigned_abs() >= VECTOR, order));
}

/// Does the first of `runs`, which the others predict. Vectors serve only if the next one `is_far` from it.
fn add_words<const W: usize>(cpu: Cpu, runs: [&[Cell<u8>]; 4], is_far: bool, order: usize) {
    let done = if is_far { with_native_vectors!(cpu, |simd| add_vectors::<W>(simd, runs, order)) } else { 0 };
    let [own, near, middle, far] = runs.map(|run| run[done..].as_chunks::<W>().0);
    let word = |cells: &[Cell<u8>; W]| get(&cells.each_ref().map(Cell::get));
    let add = |own: &[Cell<u8>; W], prediction: u32| {
        own.iter().zip(word(own).wrapping_add(prediction).to_le_bytes()).for_each(|(cell, byte)| cell.set(byte));
    };
    if order == 1 {
        return own.iter().zip(near).for_each(|(own, near)| add(own, word(near)));
    }
    for (((own, near), middle), far) in own.iter().zip(near).zip(middle).zip(far) {
        let slope = word(near).wrapping_sub(word(middle));
        add(
            own,
            if order == 2 { word(near).wrapping_add(slope) } else { slope.wrapping_mul(3).wrapping_add(word(far)) },
        );
    }
}

/// Does its whole vectors, and returns their bytes.
#[inline(always)]
fn add_vectors<const W: usize>(simd: impl Vectors, runs: [&[Cell<u8>]; 4], order: usize) -> usize {
    let count = runs[0].len() / VECTOR;
    compiled_for!(simd, {
        let [own, near, middle, far] = runs.map(|run| &run.as_chunks::<VECTOR>().0[..count]);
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
    });
    count * VECTOR
}
