//! Lattice filters of 16-bit samples. Synthesis is serial, so it runs 16 independent lanes at once.

use super::planes::residuals;
use super::with_native_vectors;
use crate::word::unzigzag;
use hydra_simd::{Cpu, HALF, Lanes as _, VECTOR, Vector, Vectors, compiled_for, join_planes, transpose};

pub(crate) const LANES: usize = 16;
/// The stages in a short lattice and in a long one.
pub const ORDERS: [usize; 2] = [4, 8];
const MAX_ORDER: usize = ORDERS[1];

/// One value for each lane.
pub(crate) type Lanes = [i16; LANES];

/// `a * b / 32768`, rounded.
#[inline(always)]
fn scale(a: i16, b: i16) -> i16 {
    ((i32::from(a) * i32::from(b) + (1 << 14)) >> 15) as i16
}

/// Passes one lane's errors through an analysis stage whose coefficient is `reflection`.
#[cfg(feature = "encoder")]
pub(crate) fn analyze(cpu: Cpu, reflection: i16, forward: &mut [i16], backward: &mut [i16]) {
    let done = with_native_vectors!(cpu, |simd| analyze_vectors(simd, reflection, forward, backward));
    for (f, b) in forward[done..].iter_mut().zip(&mut backward[done..]) {
        (*f, *b) = (f.wrapping_sub(scale(reflection, *b)), b.wrapping_sub(scale(reflection, *f)));
    }
}

/// Returns the samples done.
#[cfg(feature = "encoder")]
#[inline(never)]
fn analyze_vectors(simd: impl Vectors, reflection: i16, forward: &mut [i16], backward: &mut [i16]) -> usize {
    let groups = forward.as_chunks_mut().0;
    compiled_for!(simd, {
        let reflection = simd.splat::<2>(reflection as u32);
        for (forward, backward) in groups.iter_mut().zip(backward.as_chunks_mut().0) {
            let (f, b) = (vector_of(simd, forward), vector_of(simd, backward));
            store(f.sub::<2>(reflection.mul_q15(b)), forward);
            store(b.sub::<2>(reflection.mul_q15(f)), backward);
        }
    });
    groups.len() * LANES
}

#[inline(always)]
fn vector_of<S: Vectors>(simd: S, lanes: &Lanes) -> S::Vector {
    // SAFETY: both arrays are 32 bytes that may hold any bits, and every processor with vectors is little-endian.
    simd.load(unsafe { &*lanes.as_ptr().cast() })
}

#[inline(always)]
fn store(vector: impl Vector, lanes: &mut Lanes) {
    // SAFETY: as in `vector_of`.
    vector.store(unsafe { &mut *lanes.as_mut_ptr().cast() });
}

/// Joins two `planes` of codes, which are rotated left by `rotation` bits, into the residuals that they stand for.
pub(crate) fn join_residuals(cpu: Cpu, [firsts, seconds]: [&[u8]; 2], rotation: u32, out: &mut [u8]) {
    let done = with_native_vectors!(cpu, |simd| join_vectors(simd, [firsts, seconds], rotation, out));
    for ((out, &first), &second) in
        out[2 * done..].as_chunks_mut().0.iter_mut().zip(&firsts[done..]).zip(&seconds[done..])
    {
        let code = u16::from_le_bytes([first, second]).rotate_left(rotation);
        *out = (unzigzag::<2>(code.into()) as u16).to_le_bytes();
    }
}

/// Returns the residuals done.
#[inline(never)]
fn join_vectors(simd: impl Vectors, [firsts, seconds]: [&[u8]; 2], rotation: u32, out: &mut [u8]) -> usize {
    let groups = out.as_chunks_mut().0.as_chunks_mut::<2>().0;
    compiled_for!(simd, {
        for ((group, first), second) in groups.iter_mut().zip(firsts.as_chunks().0).zip(seconds.as_chunks().0) {
            for (out, codes) in group.iter_mut().zip(join_planes([simd.load(first), simd.load(second)])) {
                let rotated = codes.shl::<2>(rotation % 16).or(codes.shr::<2>(rotation.wrapping_neg() % 16));
                residuals::<2, _>(simd, rotated).store(out);
            }
        }
    });
    groups.len() * VECTOR
}

/// Turns `residuals`, lane after lane, into the samples of `out`.
///
/// In stereo the first eight lanes hold the left channel, and the others the right channel minus the left.
pub(crate) fn synthesize(
    cpu: Cpu,
    reflections: &[Lanes; MAX_ORDER],
    order: usize,
    stereo: bool,
    residuals: &[u8],
    out: &mut [u8],
) {
    let mut backward = [[0; LANES]; MAX_ORDER];
    let done = with_native_vectors!(cpu, |simd| synthesize_vectors(
        simd,
        reflections,
        order,
        &mut backward,
        stereo,
        residuals,
        out
    ));
    let (residuals, out) = (residuals.as_chunks::<2>().0, out.as_chunks_mut::<2>().0);
    let steps = residuals.len() / LANES;
    for step in done..steps {
        let mut forward = [0; LANES];
        for (lane, forward) in forward.iter_mut().enumerate() {
            *forward = i16::from_le_bytes(residuals[lane * steps + step]);
        }
        let mut unused = [0; LANES];
        for stage in (0..order).rev() {
            let before = backward[stage];
            run_stage(&reflections[stage], &before, &mut forward, backward.get_mut(stage + 1).unwrap_or(&mut unused));
        }
        backward[0] = forward;
        if stereo {
            for lane in 0..LANES / 2 {
                let at = 2 * (lane * steps + step);
                out[at] = forward[lane].to_le_bytes();
                out[at + 1] = forward[lane].wrapping_add(forward[lane + LANES / 2]).to_le_bytes();
            }
        } else {
            (0..LANES).for_each(|lane| out[lane * steps + step] = forward[lane].to_le_bytes());
        }
    }
}

/// Kept apart, so that the compiler sees one loop over the lanes and uses vectors.
#[inline(never)]
fn run_stage(reflection: &Lanes, before: &Lanes, forward: &mut Lanes, backward: &mut Lanes) {
    for lane in 0..LANES {
        forward[lane] = forward[lane].wrapping_add(scale(reflection[lane], before[lane]));
        backward[lane] = before[lane].wrapping_sub(scale(reflection[lane], forward[lane]));
    }
}

/// Has one lane in each word of a vector, takes eight samples of every lane at a time, and returns the steps done.
#[inline(always)]
fn synthesize_vectors(
    simd: impl Vectors,
    reflections: &[Lanes; MAX_ORDER],
    order: usize,
    state: &mut [Lanes; MAX_ORDER],
    stereo: bool,
    residuals: &[u8],
    out: &mut [u8],
) -> usize {
    const STEPS: usize = HALF / 2;
    assert!(residuals.len() == out.len() && out.len().is_multiple_of(2 * LANES));
    let (lane_len, source, target) = (residuals.len() / LANES, residuals.as_ptr(), out.as_mut_ptr());
    compiled_for!(simd, {
        let mut backward = [simd.each(0); MAX_ORDER];
        for at in (0..lane_len / HALF).map(|group| group * HALF) {
            // Where a lane of the first halves, and its partner in the second halves, have their next 16 bytes.
            let places = |lane: usize| (lane * lane_len + at, (lane + LANES / 2) * lane_len + at);
            let mut vectors = [simd.each(0); STEPS];
            for (lane, vector) in vectors.iter_mut().enumerate() {
                let (low, high) = places(lane);
                // SAFETY: `at + 16 <= lane_len`, and there are 16 lanes of that length.
                *vector = unsafe { simd.load_halves(&*source.add(low).cast(), &*source.add(high).cast()) };
            }
            vectors = transpose::<2, STEPS, _>(vectors);
            // Each step waits for the one before, so unrolling them would add only size.
            for forward in core::hint::black_box(&mut vectors[..]) {
                if order > ORDERS[0] {
                    run_stages::<{ ORDERS[0] }, MAX_ORDER, _>(simd, reflections, forward, &mut backward);
                }
                run_stages::<0, { ORDERS[0] }, _>(simd, reflections, forward, &mut backward);
                backward[0] = *forward;
            }
            for (lane, left) in transpose::<2, STEPS, _>(vectors).into_iter().enumerate() {
                let (low, high) = places(lane);
                if stereo {
                    let [first, last] = left.zip::<2>(left.add::<2>(left.pick::<1, 0>(left)));
                    // SAFETY: `low + 16` is within the first half of `out`, so twice that is within `out`.
                    first.pick::<0, 0>(last).store(unsafe { &mut *target.add(2 * low).cast() });
                } else {
                    // SAFETY: the places that were loaded from, in a slice of the same length.
                    unsafe {
                        left.store_half::<0>(&mut *target.add(low).cast());
                        left.store_half::<1>(&mut *target.add(high).cast());
                    }
                }
            }
        }
        for (vector, lanes) in backward.into_iter().zip(state) {
            store(vector, lanes);
        }
    });
    lane_len / HALF * STEPS
}

/// Passes one step of every lane down through the stages from `END - 1` to `FIRST`.
#[inline(always)]
fn run_stages<const FIRST: usize, const END: usize, S: Vectors>(
    simd: S,
    reflections: &[Lanes; MAX_ORDER],
    forward: &mut S::Vector,
    backward: &mut [S::Vector; MAX_ORDER],
) {
    for stage in (FIRST..END).rev() {
        let (reflection, before) = (vector_of(simd, &reflections[stage]), backward[stage]);
        *forward = forward.add::<2>(reflection.mul_q15(before));
        if stage + 1 < MAX_ORDER {
            backward[stage + 1] = before.sub::<2>(reflection.mul_q15(*forward));
        }
    }
}
