//! Recodes the colour halves of texture cells: two 5:6:5 endpoints in one word, and 16 indices in the next.

use super::with_native_vectors;
use hydra_simd::{Cpu, HALF, Lanes, VECTOR, Vector, Vectors, compiled_for, join_planes, prefetch};

/// Both endpoints' worth of a 16-bit mask.
const fn both(mask: u32) -> u32 {
    mask * 0x0001_0001
}

/// What is subtracted from red and from blue so that grey and its neighbours fit in their low 4 bits.
#[inline(always)]
fn grey(green: u32) -> u32 {
    ((green >> 1 & both(31)) + both(24)) & both(31)
}

/// Recodes each endpoint as one byte of mostly green, then one byte of red and blue relative to it.
#[cfg(feature = "encoder")]
#[inline(always)]
pub(crate) fn subtract_green(colours: u32) -> u32 {
    let green = colours >> 5 & both(63);
    let [red, blue] = [11, 0].map(|shift| (colours >> shift & both(31) | both(32)) - grey(green));
    green | (red & both(16)) << 2 | (blue & both(16)) << 3 | (red & both(15)) << 8 | (blue & both(15)) << 12
}

#[inline(always)]
pub(crate) fn add_green(codes: u32) -> u32 {
    let green = codes & both(63);
    let red = (codes >> 8 & both(15) | codes >> 2 & both(16)) + grey(green);
    let blue = (codes >> 12 & both(15) | codes >> 3 & both(16)) + grey(green);
    (red & both(31)) << 11 | green << 5 | blue & both(31)
}

/// The bits that change places, and with those how far above them, to transpose 4 by 4 indices of 2 bits.
const SWAPS: [(u32, u32); 2] = [(0x00CC_00CC, 6), (0x0000_F0F0, 12)];

#[inline(always)]
fn transpose(indices: u32) -> u32 {
    SWAPS.into_iter().fold(indices, |bits, (mask, distance)| {
        let differing = (bits ^ bits >> distance) & mask;
        bits ^ differing ^ differing << distance
    })
}

/// The half made of `recode` of `colours`, and of `indices`, transposed if `columns`.
#[inline(always)]
pub(crate) fn recoded(colours: [u8; 4], indices: [u8; 4], columns: bool, recode: impl Fn(u32) -> u32) -> [[u8; 4]; 2] {
    let indices = u32::from_le_bytes(indices);
    [
        recode(u32::from_le_bytes(colours)).to_le_bytes(),
        if columns { transpose(indices) } else { indices }.to_le_bytes(),
    ]
}

/// Recodes the colour halves of whole `cells` where they are. With `alpha`, 8 other bytes come before each.
#[inline(always)]
pub(crate) fn recode(cells: &mut [u8], alpha: bool, columns: bool, recode: impl Fn(u32) -> u32 + Copy) {
    for half in
        cells.as_chunks_mut().0.as_chunks_mut::<2>().0.iter_mut().skip(alpha.into()).step_by(1 + usize::from(alpha))
    {
        *half = recoded(half[0], half[1], columns, recode);
    }
}

/// Undoes the recoding of whole `cells` where they are.
pub(crate) fn restore(cpu: Cpu, cells: &mut [u8], alpha: bool, columns: bool) {
    let done = with_native_vectors!(cpu, |simd| restore_vectors(simd, cells, alpha, columns));
    recode(&mut cells[done..], alpha, columns, add_green);
}

/// [`add_green`] of each word of `codes`, and each of `indices` transposed if `columns`, as the halves of cells:
/// the first two and the last two of each half vector.
#[inline(always)]
fn restored<S: Vectors>(simd: S, codes: S::Vector, mut indices: S::Vector, columns: bool) -> [S::Vector; 2] {
    let (fifth_bit, five_bits) = (simd.splat::<2>(16), simd.splat::<2>(31));
    let green = codes.and(simd.splat::<2>(63));
    let grey = green.shr::<2>(1).add::<2>(simd.splat::<2>(24));
    let red = codes.shr::<2>(8).and(simd.splat::<2>(15)).or(codes.shr::<2>(2).and(fifth_bit)).add::<2>(grey);
    let blue = codes.shr::<2>(12).or(codes.shr::<2>(3).and(fifth_bit)).add::<2>(grey);
    if columns {
        for (mask, distance) in SWAPS {
            let differing = indices.xor(indices.shr::<4>(distance)).and(simd.splat::<4>(mask));
            indices = indices.xor(differing).xor(differing.shl::<4>(distance));
        }
    }
    red.shl::<2>(11).or(green.shl::<2>(5)).or(blue.and(five_bits)).zip::<4>(indices)
}

/// Restores the colour halves in two vectors.
#[inline(always)]
fn restored_halves<S: Vectors>(simd: S, first: S::Vector, last: S::Vector, columns: bool) -> [S::Vector; 2] {
    let [even, odd] = first.zip::<4>(last);
    let [codes, indices] = even.zip::<4>(odd);
    restored(simd, codes, indices, columns)
}

/// Does four vectors at a time, and returns the bytes done.
#[inline(never)]
fn restore_vectors(simd: impl Vectors, cells: &mut [u8], alpha: bool, columns: bool) -> usize {
    const READ_AHEAD: usize = 2048;
    let groups = cells.as_chunks_mut::<VECTOR>().0.as_chunks_mut::<4>().0;
    compiled_for!(simd, {
        for group in &mut *groups {
            // These bytes were decoded long ago, and nothing else has brought them back into the cache.
            for line in [0, 2 * VECTOR] {
                prefetch(group.as_ptr().wrapping_byte_add(READ_AHEAD + line));
            }
            let [a, b, c, d] = [simd.load(&group[0]), simd.load(&group[1]), simd.load(&group[2]), simd.load(&group[3])];
            let restored = if alpha {
                let ([first_alphas, first], [last_alphas, last]) = (a.zip::<8>(b), c.zip::<8>(d));
                let [first, last] = restored_halves(simd, first, last, columns);
                [first_alphas.zip::<8>(first), last_alphas.zip::<8>(last)]
            } else {
                [restored_halves(simd, a, b, columns), restored_halves(simd, c, d, columns)]
            };
            for (out, vector) in group.iter_mut().zip(restored.as_flattened()) {
                vector.store(out);
            }
        }
    });
    size_of_val(groups)
}

/// The parts of cells with colour, each in a run of its own.
#[derive(Clone, Copy)]
pub(crate) struct Parts<'a> {
    /// 8 bytes for each cell, if the cells have alpha.
    pub alpha: Option<&'a [u8]>,
    /// 4 bytes for each cell.
    pub endpoints: &'a [u8],
    /// Whether those lie in planes.
    pub in_planes: bool,
    /// 4 bytes for each cell.
    pub indices: &'a [u8],
    /// Whether those are transposed.
    pub columns: bool,
}

/// Puts the first `cells` together from their `parts`, and returns how many it did.
pub(crate) fn join(cpu: Cpu, parts: Parts<'_>, cells: &mut [u8]) -> usize {
    with_native_vectors!(cpu, |simd| join_vectors(simd, parts, cells))
}

/// Does 32 cells at a time.
#[inline(never)]
fn join_vectors(simd: impl Vectors, parts: Parts<'_>, cells: &mut [u8]) -> usize {
    let Parts { alpha, endpoints, in_planes, indices, columns } = parts;
    let (indices, plane_len) = (indices.as_chunks::<VECTOR>().0.as_chunks::<4>().0, endpoints.len() / 4);
    // The bytes from each of a group's four loads of endpoints to the next, and from each group's to the next group's.
    let (load_step, group_step) = if in_planes { (plane_len, VECTOR) } else { (VECTOR, 4 * VECTOR) };
    compiled_for!(simd, {
        let sources = [0, 1, 2, 3].map(|load| endpoints.get(load * load_step..).unwrap_or_default());
        let cells = cells.as_chunks_mut::<VECTOR>().0;
        for (group, indices) in indices.iter().enumerate() {
            let mut codes = [simd.each(0); 4];
            for (codes, source) in codes.iter_mut().zip(sources) {
                *codes = simd.load(&source[group * group_step..].as_chunks().0[0]);
            }
            if in_planes {
                codes = join_planes(codes);
            }
            for (eighth, (codes, indices)) in (4 * group..).zip(codes.into_iter().zip(indices)) {
                let [first, last] = restored(simd, codes, simd.load(indices), columns);
                let Some(alpha) = alpha else {
                    store_in_order([first, last], &mut cells.as_chunks_mut().0[eighth]);
                    continue;
                };
                let alpha: &[_; 4] = &alpha.as_chunks::<HALF>().0.as_chunks().0[eighth];
                let [a, b] = simd.load_halves(&alpha[0], &alpha[2]).zip::<8>(first);
                let [c, d] = simd.load_halves(&alpha[1], &alpha[3]).zip::<8>(last);
                store_in_order([a, b, c, d], &mut cells.as_chunks_mut().0[eighth]);
            }
        }
    });
    indices.len() * VECTOR
}

/// Stores the first halves of `vectors`, then their second halves.
#[inline(always)]
fn store_in_order<const N: usize>(vectors: [impl Vector; N], out: &mut [[u8; VECTOR]; N]) {
    for (index, [first, second]) in vectors.as_chunks().0.iter().enumerate() {
        first.pick::<0, 0>(*second).store(&mut out[index]);
        first.pick::<1, 1>(*second).store(&mut out[N / 2 + index]);
    }
}
