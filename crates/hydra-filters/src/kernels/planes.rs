//! Between words and byte planes, with running sums on the way back.

use super::with_native_vectors;
use crate::word::{Width, put, unzigzag, with_width};
use hydra_simd::{Cpu, Lanes, VECTOR, Vector, Vectors, compiled_for, join_planes};

/// The highest order of differences.
pub const MAX_ORDER: usize = 3;

/// Writes byte `b` of `code` of each of `words` to plane `b` of `out`.
#[cfg(feature = "encoder")]
#[inline(always)]
pub(crate) fn split<const W: usize>(words: &[u8], out: &mut [u8], code: impl Fn(u32) -> u32) {
    let words = words.as_chunks::<W>().0;
    for plane in 0..W {
        for (byte, word) in out[plane * words.len()..].iter_mut().zip(words) {
            *byte = (code(crate::word::get(word)) >> (8 * plane)) as u8;
        }
    }
}

/// Replaces `words` with their differences of `order`. Word `t` has only `t` words before it to be predicted from.
#[cfg(feature = "encoder")]
#[inline(always)]
pub(crate) fn differences<const W: usize>(words: &mut [u8], order: usize) {
    const TILE: usize = 1024;
    let mut before = [0; TILE];
    for pass in 1..=order {
        let mut end = words.len();
        while end > pass * W {
            let start = end.saturating_sub(TILE).max(pass * W);
            before[..end - start].copy_from_slice(&words[start - W..end - W]);
            crate::word::subtract::<W>(&mut words[start..end], &before);
            end = start;
        }
    }
}

/// Joins zigzag-coded differences of `order` into the words that they were taken of.
///
/// `planes` has a plane for each byte of a word, and the words come from place `first` on.
#[inline(never)]
pub(crate) fn join(cpu: Cpu, width: Width, planes: &[u8], first: usize, order: usize, out: &mut [u8]) {
    with_width!(width, W => {
        let plane = |plane: usize| &planes[plane * (planes.len() / W) + first..][..out.len() / W];
        join_words::<W>(cpu, core::array::from_fn(plane), order, out);
    });
}

fn join_words<const W: usize>(cpu: Cpu, planes: [&[u8]; W], order: usize, out: &mut [u8]) {
    if W == 1 && order == 0 {
        return out.copy_from_slice(planes[0]);
    }
    // The last word and its last differences, by order. Each of the first words has fewer before it than the order.
    let (mut sums, warm) = ([0; MAX_ORDER], order.saturating_sub(1).min(out.len() / W));
    for at in 0..warm {
        sum_words(planes.map(|plane| &plane[at..]), &mut sums, at + 1, &mut out[at * W..][..W]);
    }
    let (planes, out) = (planes.map(|plane| &plane[warm..]), &mut out[warm * W..]);
    let done = with_native_vectors!(cpu, |simd| sum_vectors(simd, planes, &mut sums, order, out));
    sum_words(planes.map(|plane| &plane[done..]), &mut sums, order, &mut out[done * W..]);
}

#[inline(never)]
fn sum_words<const W: usize>(planes: [&[u8]; W], sums: &mut [u32; MAX_ORDER], order: usize, out: &mut [u8]) {
    let (words, mut running) = (out.as_chunks_mut::<W>().0, *sums);
    let planes = planes.map(|plane| &plane[..words.len()]);
    for (at, word) in words.iter_mut().enumerate() {
        let mut value = unzigzag::<W>((0..W).fold(0, |code, plane| code | u32::from(planes[plane][at]) << (8 * plane)));
        for (index, sum) in running.iter_mut().enumerate().rev() {
            if index < order {
                *sum = sum.wrapping_add(value);
                value = *sum;
            }
        }
        put(word, value);
    }
    *sums = running;
}

/// Does the same for 32 words at a time, and returns the words done.
#[inline(always)]
fn sum_vectors<const W: usize>(
    simd: impl Vectors,
    planes: [&[u8]; W],
    sums: &mut [u32; MAX_ORDER],
    order: usize,
    out: &mut [u8],
) -> usize {
    let groups = out.as_chunks_mut::<VECTOR>().0.as_chunks_mut::<W>().0;
    compiled_for!(simd, {
        let (mut carries, mut sources) = ([simd.each(0); MAX_ORDER], [&[][..]; W]);
        for (carry, &sum) in carries.iter_mut().zip(&*sums) {
            *carry = simd.splat::<W>(sum);
        }
        for (source, plane) in sources.iter_mut().zip(planes) {
            *source = &plane.as_chunks().0[..groups.len()];
        }
        for (at, group) in groups.iter_mut().enumerate() {
            let mut vectors = [simd.each(0); W];
            for (vector, source) in vectors.iter_mut().zip(&sources) {
                *vector = simd.load(&source[at]);
            }
            vectors = join_planes(vectors);
            for vector in &mut vectors {
                *vector = residuals::<W, _>(simd, *vector);
            }
            for (index, carry) in carries.iter_mut().enumerate().rev() {
                if index < order {
                    for vector in &mut vectors {
                        *vector = running_sum::<W, _>(simd, *vector, carry);
                    }
                }
            }
            for (out, vector) in group.iter_mut().zip(vectors) {
                vector.store(out);
            }
        }
        for (sum, carry) in sums.iter_mut().zip(carries) {
            *sum = u32::from_le_bytes(carry.bytes().as_chunks().0[0]);
        }
    });
    groups.len() * VECTOR
}

/// [`unzigzag`] of each word.
#[inline(always)]
pub(crate) fn residuals<const W: usize, S: Vectors>(simd: S, codes: S::Vector) -> S::Vector {
    if W == 1 { codes } else { codes.shr::<W>(1).xor(simd.each(0).sub::<W>(codes.and(simd.splat::<W>(1)))) }
}

/// Each word plus those before it plus `carry`, which holds one value in every word and moves on to the total.
#[inline(always)]
pub(crate) fn running_sum<const W: usize, S: Vectors>(
    simd: S,
    mut words: S::Vector,
    carry: &mut S::Vector,
) -> S::Vector {
    if W == 1 {
        words = words.add::<W>(words.slide::<1>());
    }
    if W <= 2 {
        words = words.add::<W>(words.slide::<2>());
    }
    words = words.add::<W>(words.slide::<4>());
    words = words.add::<W>(words.slide::<8>());
    let totals = words.shuffle(simd.splat::<W>(0x0F0E_0D0C >> (32 - 8 * W)));
    let swapped = totals.pick::<1, 0>(totals);
    words = words.add::<W>(simd.each(0).pick::<0, 1>(swapped)).add::<W>(*carry);
    *carry = carry.add::<W>(totals.add::<W>(swapped));
    words
}
