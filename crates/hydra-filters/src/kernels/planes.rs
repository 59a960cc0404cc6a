//! Between words and byte planes, with running sums on the way back.

use super::with_native_vectors;
use crate::word::{put, unzigzag};
use hydra_simd::{Cpu, Lanes, VECTOR, Vector, Vectors, compiled_for, join_planes};

/// The highest order of differences.
pub const MAX_ORDER: usize = 3;

/// Cuts `bytes` into `W` planes of equal length.
pub(crate) fn planes_of<const W: usize>(bytes: &[u8]) -> [&[u8]; W] {
    let len = bytes.len() / W;
    core::array::from_fn(|plane| &bytes[plane * len..][..len])
}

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

/// Joins zigzag-coded differences of `order` from `planes` into the words that they were taken of.
pub(crate) fn join<const W: usize>(cpu: Cpu, planes: [&[u8]; W], order: usize, out: &mut [u8]) {
    match order {
        0 if W == 1 => out.copy_from_slice(planes[0]),
        0 => join_summing::<W, 0>(cpu, planes, out),
        1 => join_summing::<W, 1>(cpu, planes, out),
        2 => join_summing::<W, 2>(cpu, planes, out),
        _ => join_summing::<W, MAX_ORDER>(cpu, planes, out),
    }
}

fn join_summing<const W: usize, const ORDER: usize>(cpu: Cpu, planes: [&[u8]; W], out: &mut [u8]) {
    // The last word and its last differences, by order.
    let mut sums = [0; ORDER];
    let warm = ORDER.min(out.len() / W);
    for at in 0..warm {
        sum_words(planes.map(|plane| &plane[at..]), &mut sums[..=at], &mut out[at * W..][..W]);
    }
    let (planes, out) = (planes.map(|plane| &plane[warm..]), &mut out[warm * W..]);
    let done = with_native_vectors!(cpu, |simd| sum_vectors(simd, planes, &mut sums, out));
    sum_words(planes.map(|plane| &plane[done..]), &mut sums, &mut out[done * W..]);
}

#[inline(always)]
fn sum_words<const W: usize>(planes: [&[u8]; W], sums: &mut [u32], out: &mut [u8]) {
    let words = out.as_chunks_mut::<W>().0;
    let planes = planes.map(|plane| &plane[..words.len()]);
    for (at, word) in words.iter_mut().enumerate() {
        let mut value = unzigzag::<W>((0..W).fold(0, |code, plane| code | u32::from(planes[plane][at]) << (8 * plane)));
        for sum in sums.iter_mut().rev() {
            *sum = sum.wrapping_add(value);
            value = *sum;
        }
        put(word, value);
    }
}

/// Does the same for 32 words at a time, and returns the words done.
#[inline(never)]
fn sum_vectors<const W: usize, const ORDER: usize>(
    simd: impl Vectors,
    planes: [&[u8]; W],
    sums: &mut [u32; ORDER],
    out: &mut [u8],
) -> usize {
    let groups = out.as_chunks_mut::<VECTOR>().0.as_chunks_mut::<W>().0;
    compiled_for!(simd, {
        let (mut carries, mut sources) = ([simd.each(0); ORDER], [&[][..]; W]);
        for (carry, &sum) in carries.iter_mut().zip(&*sums) {
            *carry = simd.splat::<W>(sum);
        }
        for (source, plane) in sources.iter_mut().zip(planes) {
            *source = &plane.as_chunks().0[..groups.len()];
        }
        for (at, group) in groups.iter_mut().enumerate() {
            let mut bytes = [simd.each(0); W];
            for (vector, source) in bytes.iter_mut().zip(&sources) {
                *vector = simd.load(&source[at]);
            }
            for (out, codes) in group.iter_mut().zip(join_planes(bytes)) {
                let mut words = residuals::<W, _>(simd, codes);
                for carry in carries.iter_mut().rev() {
                    words = running_sum::<W, _>(simd, words, carry);
                }
                words.store(out);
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
fn running_sum<const W: usize, S: Vectors>(simd: S, mut words: S::Vector, carry: &mut S::Vector) -> S::Vector {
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
