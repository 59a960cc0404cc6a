//! Linear prediction of 24-bit samples. Synthesis is serial, so it runs 8 independent lanes at once.

use super::with_native_vectors;
use hydra_simd::{Cpu, HALF, Lanes, VECTOR, Vector, Vectors, compiled_for, transpose};

pub(crate) const LANES: usize = 8;
/// Lanes come in pairs: the two channels of a stretch of stereo, or two stretches of mono.
pub(crate) const PAIRS: usize = LANES / 2;
pub(crate) const MAX_ORDER: usize = 14;
pub(crate) const BITS: u32 = 24;
/// A weight is in 64ths.
pub(crate) const WEIGHT_BITS: u32 = 6;
/// The steps that are done at a time.
const TILE: usize = HALF;

/// Everything that turns codes into samples.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Predictor {
    pub stereo: bool,
    /// The low bits that are zero in every sample.
    pub spare_bits: u8,
    /// The fraction bits of a coefficient.
    pub precision: u8,
    pub order: u8,
    /// How many noisy low bits of each code are moved out of its first byte.
    pub rotations: [u8; PAIRS],
    /// How much of the first lane's residual is added to the second's.
    pub weights: [i8; PAIRS],
    /// For each tap, from the nearest, and each lane.
    pub coefficients: [[i16; LANES]; MAX_ORDER],
}

/// `0..count`, which the compiler will not unroll: copies of these loops would not fit the embedded decoder.
#[inline(always)]
fn rolled(count: usize) -> impl Iterator<Item = usize> {
    (0..core::hint::black_box(count)).map(move |index| index % count)
}

/// The signed number in the low 24 bits of `value`.
#[inline(always)]
pub(crate) fn signed(value: i32) -> i32 {
    value << 8 >> 8
}

impl Predictor {
    /// Which sample of the block is that of `step` in `lane`, if each lane has `steps`.
    #[inline(always)]
    pub fn place(&self, lane: usize, step: usize, steps: usize) -> usize {
        if self.stereo { lane / 2 * 2 * steps + 2 * step + lane % 2 } else { lane * steps + step }
    }

    /// Turns three `planes` of codes into the samples of `out`: the last three bytes of each `width`, after zeros.
    pub fn synthesize(&self, cpu: Cpu, planes: &[u8], width: usize, out: &mut [u8]) {
        if with_native_vectors!(cpu, |simd| self.synthesize_vectors(simd, planes, width, out)) == 0 {
            self.synthesize_plainly(planes, width, out);
        }
    }

    #[inline(never)]
    fn synthesize_plainly(&self, planes: &[u8], width: usize, out: &mut [u8]) {
        let (count, steps) = (planes.len() / 3, planes.len() / 3 / LANES);
        for lane in rolled(LANES) {
            let rotation = u32::from(self.rotations[lane / 2]);
            let residual = |at: usize| {
                let code = u32::from_le_bytes([planes[at], planes[count + at], planes[2 * count + at], 0]);
                let code = (code << rotation | code >> (BITS - rotation)) % (1 << BITS);
                (code >> 1) as i32 ^ -(code as i32 & 1)
            };
            let (taps, mut slopes, mut sample) = (&self.coefficients[..self.order.into()], [0i32; TILE], 0i32);
            for step in 0..steps {
                let mut slope = residual(lane * steps + step);
                if lane % 2 == 1 {
                    slope += (residual((lane - 1) * steps + step) * i32::from(self.weights[lane / 2])) >> WEIGHT_BITS;
                }
                let products = (1..)
                    .zip(taps)
                    .map(|(back, tap)| slopes[step.wrapping_sub(back) % TILE].wrapping_mul(tap[lane].into()));
                let prediction = products.fold(1 << self.precision >> 1, i32::wrapping_add) >> self.precision;
                slope = signed(slope.wrapping_add(prediction));
                slopes[step % TILE] = if step == 0 { 0 } else { slope };
                sample = sample.wrapping_add(slope);
                let (bytes, at) =
                    ((sample << 8 << self.spare_bits).to_le_bytes(), self.place(lane, step, steps) * width);
                out[at] = 0;
                out[at + width - 3..][..3].copy_from_slice(&bytes[1..]);
            }
        }
    }

    /// The bytes of a vector for each tap, from the furthest, and last for the weights.
    #[inline(never)]
    fn factors(&self) -> [[u8; VECTOR]; MAX_ORDER + 1] {
        let (mut factors, order) = ([[0; VECTOR]; MAX_ORDER + 1], usize::from(self.order).min(MAX_ORDER));
        for lane in rolled(LANES) {
            let mut put = |vector: usize, factor: i32| {
                factors[vector].as_chunks_mut().0[lane % 2 * PAIRS + lane / 2] = factor.to_le_bytes();
            };
            (0..order).for_each(|tap| put(order - 1 - tap, self.coefficients[tap][lane].into()));
            put(MAX_ORDER, if lane % 2 == 1 { self.weights[lane / 2].into() } else { 0 });
        }
        factors
    }

    /// Has the first lane of each pair in the first half of a vector, and returns the steps done.
    #[inline(never)]
    fn synthesize_vectors(&self, simd: impl Vectors, planes: &[u8], width: usize, out: &mut [u8]) -> usize {
        let steps = planes.len() / 3 / LANES;
        let words = self.factors();
        compiled_for!(simd, {
            let zero = simd.each(0);
            let mut lanes = Synthesis { slopes: [zero; MAX_ORDER + TILE], sample: zero, started: zero };
            let mut tile = [zero; TILE];
            for step in (0..steps).step_by(TILE) {
                self.read_tile(simd, planes, step, &mut tile);
                self.predict(simd, &words, &mut lanes, &mut tile);
                self.write_tile(simd, &tile, (step, steps), width, out);
            }
        });
        steps
    }

    /// Fills `tile` with four steps of one pair in each vector: the pairs of the first four steps come first.
    #[inline(always)]
    fn read_tile<S: Vectors>(&self, simd: S, planes: &[u8], step: usize, tile: &mut [S::Vector; TILE]) {
        let (count, steps) = (planes.len() / 3, planes.len() / 3 / LANES);
        for pair in rolled(PAIRS) {
            let (rotation, mut bytes) = (self.rotations[pair], [simd.each(0); 4]);
            for (plane, vector) in bytes[..3].iter_mut().enumerate() {
                let both = &planes[plane * count + 2 * pair * steps + step..];
                *vector = match (both.first_chunk(), both[steps..].first_chunk()) {
                    (Some(first), Some(second)) => simd.load_halves(first, second),
                    _ => simd.load(&padded(both, steps)),
                };
            }
            for (quarter, codes) in transpose::<1, 4, _>(bytes).into_iter().enumerate() {
                let codes = codes.shl::<4>(rotation.into()).or(codes.shr::<4>(BITS - u32::from(rotation)));
                let half = codes.shl::<4>(8).shr::<4>(9);
                tile[PAIRS * quarter + pair] = half.xor(simd.each(0).sub::<4>(codes.and(simd.splat::<4>(1))));
            }
        }
    }

    /// Replaces the residuals in `tile` with samples, in the high 24 bits of their words.
    #[inline(always)]
    fn predict<S: Vectors>(
        &self,
        simd: S,
        factors: &[[u8; VECTOR]; MAX_ORDER + 1],
        lanes: &mut Synthesis<S::Vector>,
        tile: &mut [S::Vector; TILE],
    ) {
        let (precision, order) = (u32::from(self.precision), usize::from(self.order).clamp(2, MAX_ORDER));
        // Shifts are unsigned, so sums are raised by half their range, and `excess` takes that away again.
        let (sign, middle) = (1 << 31, simd.splat::<4>(1 << (BITS - 1)));
        let excess = (sign >> precision) + (sign >> WEIGHT_BITS);
        let offset = middle.sub::<4>(simd.splat::<4>(excess));
        for quarter in rolled(TILE / PAIRS) {
            let vectors = &mut tile.as_chunks_mut::<PAIRS>().0[quarter];
            *vectors = transpose::<4, PAIRS, _>(*vectors);
            for index in rolled(PAIRS) {
                let (step, vector) = (PAIRS * quarter + index, &mut vectors[index]);
                let share =
                    vector.pick::<0, 0>(*vector).mul::<4>(simd.load(&factors[MAX_ORDER])).xor(simd.splat::<4>(sign));
                let residual = vector.add::<4>(share.shr::<4>(WEIGHT_BITS)).add::<4>(offset);
                let mut sum = simd.splat::<4>(sign + (1 << precision >> 1));
                let slopes = &lanes.slopes[step..step + MAX_ORDER][MAX_ORDER - order..];
                for (slopes, taps) in slopes.as_chunks::<2>().0.iter().zip(factors.as_chunks::<2>().0) {
                    sum = sum
                        .add::<4>(slopes[0].mul::<4>(simd.load(&taps[0])))
                        .add::<4>(slopes[1].mul::<4>(simd.load(&taps[1])));
                }
                let raised = sum.shr::<4>(precision).add::<4>(residual).and(simd.splat::<4>((1 << BITS) - 1));
                let slope = raised.sub::<4>(middle);
                lanes.slopes[MAX_ORDER + step] = slope.and(lanes.started);
                (lanes.sample, lanes.started) = (lanes.sample.add::<4>(slope), simd.each(0xFF));
                *vector = lanes.sample.shl::<4>(8 + u32::from(self.spare_bits));
            }
            *vectors = transpose::<4, PAIRS, _>(*vectors);
        }
        lanes.slopes.copy_within(TILE.., 0);
    }

    #[inline(always)]
    fn write_tile<S: Vectors>(
        &self,
        simd: S,
        tile: &[S::Vector; TILE],
        (step, steps): (usize, usize),
        width: usize,
        out: &mut [u8],
    ) {
        const PACKS: [[u8; HALF]; 2] = [
            [1, 2, 3, 5, 6, 7, 9, 10, 11, 13, 14, 15, 0, 0, 0, 0],
            [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15],
        ];
        let is_wide = width == 4;
        let (pack, four) = (simd.both(&PACKS[usize::from(is_wide)]), if is_wide { 16 } else { 12 });
        let (len, mut staged) = (TILE.min(steps - step) * width, [0; 2 * TILE * 4]);
        for pair in rolled(PAIRS) {
            let (first, second) =
                (self.place(2 * pair, step, steps) * width, self.place(2 * pair + 1, step, steps) * width);
            // Stores spill, which does no harm before a lane's last tiles.
            let is_direct = steps - step >= 2 * TILE;
            let apart = if self.stereo {
                four
            } else if is_direct {
                second - first
            } else {
                TILE * 4
            };
            let target = if is_direct { &mut out[first..] } else { &mut staged[..] };
            for quarter in rolled(TILE / 4) {
                let mut samples = tile[PAIRS * quarter + pair];
                if self.stereo {
                    let [early, late] = samples.zip::<4>(samples.pick::<1, 0>(samples));
                    samples = early.pick::<0, 0>(late);
                }
                let (samples, at) = (samples.shuffle(pack), (quarter * four) << usize::from(self.stereo));
                samples.store_half::<0>(&mut target[at..at + HALF].as_chunks_mut().0[0]);
                samples.store_half::<1>(&mut target[at + apart..at + apart + HALF].as_chunks_mut().0[0]);
            }
            if !is_direct {
                unstage(
                    &staged,
                    len,
                    [first, if self.stereo { first + len } else { second }],
                    if self.stereo { len } else { apart },
                    out,
                );
            }
        }
    }
}

/// What one step leaves to the next, in every lane.
struct Synthesis<V> {
    /// Differences between samples: those before a tile, then its own.
    slopes: [V; MAX_ORDER + TILE],
    sample: V,
    /// All ones after the first step, whose difference is from nothing and so predicts nothing.
    started: V,
}

/// Copies `len` bytes to each of two `places`: from the start of `staged`, and from `apart` bytes on.
#[cold]
#[inline(never)]
fn unstage(staged: &[u8], len: usize, places: [usize; 2], apart: usize, out: &mut [u8]) {
    for (from, to) in [0, apart].into_iter().zip(places) {
        out[to..][..len].copy_from_slice(&staged[from..][..len]);
    }
}

/// The start of `bytes` and of what lies `apart` from that, in two halves that are filled up with zeros.
#[cold]
#[inline(never)]
fn padded(bytes: &[u8], apart: usize) -> [u8; VECTOR] {
    let mut halves = [0; VECTOR];
    for at in rolled(VECTOR) {
        halves[at] = bytes.get(at / HALF * apart + at % HALF).copied().unwrap_or(0);
    }
    halves
}
