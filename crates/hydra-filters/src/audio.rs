//! The `audio` filter: linear prediction of 16-bit sound by lattices, one for each sixteenth of the block.

pub use crate::kernels::lattice::ORDERS;
use crate::kernels::lattice::{self, LANES};
use crate::{FilterError, Transform, WRONG_LENGTH, require};
use core::fmt;
use hydra_model::{Unit, Work};
use hydra_simd::{Cpu, Scratch};

const MAX_ROTATION: u8 = 7;
/// The bytes of one sample in every lane.
const STEP: usize = 2 * LANES;

/// The channels of a sound, and the lattices that predict it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Audio {
    /// Whether there are two channels.
    pub stereo: bool,
    /// How many noisy low bits of each residual are moved out of its first byte.
    rotation: u8,
    order: u8,
    /// The code of each stage's reflection coefficient in each lane. Zero in the stages beyond `order`.
    codes: [[i8; LANES]; ORDERS[1]],
}

/// The coefficient, in 32768ths, that `code` stands for. Steps are finest near 1 and -1, where they matter most.
fn reflection(code: i8) -> i16 {
    let gap = 128 - i32::from(code).abs();
    (i32::from(code.signum()) * (32768 - 2 * gap * gap)) as i16
}

#[cfg(feature = "encoder")]
impl Audio {
    /// A filter of `order` stages that predicts nothing yet.
    pub fn unfitted(stereo: bool, order: usize) -> Self {
        Self { stereo, rotation: 0, order: order as u8, codes: [[0; LANES]; ORDERS[1]] }
    }

    /// The same with `order` stages, predicting nothing yet.
    pub fn with_order(&self, order: usize) -> Self {
        Self::unfitted(self.stereo, order)
    }

    /// The filter of these channels and this order that predicts `raw` best, by Burg's method.
    pub fn fit(&self, raw: &[u8]) -> Self {
        let mut filter = *self;
        let mut codes = filter.codes;
        let residuals = filter.analyze(
            raw,
            #[inline(always)]
            |stage, lane, forward, backward| {
                codes[stage][lane] = best_code(forward, backward);
                codes[stage][lane]
            },
        );
        // Leave the first byte a few bits of spread: enough for a prefix code to be efficient, with room for peaks.
        let typical = residuals.iter().step_by(16).map(|&residual| u16::BITS - residual.unsigned_abs().leading_zeros());
        let bits = typical.map(u64::from).sum::<u64>() / residuals.len().div_ceil(16).max(1) as u64;
        (filter.codes, filter.rotation) = (codes, bits.saturating_sub(1).min(MAX_ROTATION.into()) as u8);
        filter
    }

    /// The residuals of `raw`, lane after lane. `code` is given a stage, a lane and the errors that enter there.
    fn analyze(&self, raw: &[u8], mut code: impl FnMut(usize, usize, &[i16], &[i16]) -> i8) -> Vec<i16> {
        let samples = raw[..raw.len() / STEP * STEP].as_chunks::<2>().0;
        let cpu = Cpu::best();
        cpu.run(
            #[inline(always)]
            || {
                let sample = i16::from_le_bytes;
                let mut errors = vec![0; samples.len()];
                if self.stereo {
                    let (lefts, sides) = errors.split_at_mut(samples.len() / 2);
                    for ((left, side), &[first, second]) in lefts.iter_mut().zip(sides).zip(samples.as_chunks().0) {
                        (*left, *side) = (sample(first), sample(second).wrapping_sub(sample(first)));
                    }
                } else {
                    errors.iter_mut().zip(samples).for_each(|(error, &bytes)| *error = sample(bytes));
                }
                let (steps, order) = (errors.len() / LANES, usize::from(self.order));
                let mut delayed = vec![0; order + steps];
                for (lane, forward) in errors.chunks_exact_mut(steps.max(1)).enumerate() {
                    delayed[..order].fill(0);
                    delayed[order..].copy_from_slice(forward);
                    for stage in 0..order {
                        // Each stage sees the backward errors one sample later than the stage before it.
                        let backward = &mut delayed[order - 1 - stage..][..steps];
                        lattice::analyze(cpu, reflection(code(stage, lane, forward, backward)), forward, backward);
                    }
                }
                errors
            },
        )
    }
}

/// The code of the coefficient that leaves the least energy in both errors, once the lattice has filled.
#[cfg(feature = "encoder")]
#[inline(always)]
fn best_code(forward: &[i16], backward: &[i16]) -> i8 {
    let (mut cross, mut energy) = (0i64, 1i64);
    let filled = ORDERS[1].min(forward.len());
    for (&f, &b) in forward[filled..].iter().zip(&backward[filled..]) {
        let (f, b) = (i32::from(f), i32::from(b));
        (cross, energy) = (cross + i64::from(f * b), energy + i64::from((f * f) as u32 + (b * b) as u32));
    }
    // Solves `reflection` for the gap, in halves so as to round it.
    let gap = (((energy - 2 * cross.abs()) << 16) / energy).unsigned_abs().isqrt().div_ceil(2).max(1);
    (128 - gap) as i8 * cross.signum() as i8
}

impl Transform for Audio {
    fn parse(params: &[u8]) -> Result<Self, FilterError> {
        let (&form, stored) = params.split_first().ok_or(WRONG_LENGTH)?;
        let order = ORDERS.into_iter().find(|order| order * LANES == stored.len()).ok_or(WRONG_LENGTH)?;
        require(form >> 1 <= MAX_ROTATION, "the audio filter's rotation is above 7")?;
        require(!stored.contains(&0x80), "the audio filter has a coefficient of -1")?;
        let mut codes = [[0; LANES]; ORDERS[1]];
        codes.as_flattened_mut().iter_mut().zip(stored).for_each(|(code, &byte)| *code = byte as i8);
        Ok(Self { stereo: form & 1 == 1, rotation: form >> 1, order: order as u8, codes })
    }

    #[cfg(feature = "encoder")]
    fn params(&self) -> Vec<u8> {
        let codes = self.codes[..self.order.into()].as_flattened().iter().map(|&code| code as u8);
        [u8::from(self.stereo) | self.rotation << 1].into_iter().chain(codes).collect()
    }

    #[cfg(feature = "encoder")]
    fn apply(&self, raw: &[u8], _start: usize, out: &mut [u8]) {
        let residuals = self.analyze(raw, |stage, lane, _, _| self.codes[stage][lane]);
        let (planes, tail) = out.split_at_mut(2 * residuals.len());
        tail.copy_from_slice(&raw[planes.len()..]);
        let (firsts, seconds) = planes.split_at_mut(residuals.len());
        for ((first, second), &residual) in firsts.iter_mut().zip(seconds).zip(&residuals) {
            let code = crate::word::zigzag::<2>(residual as u32) as u16;
            [*first, *second] = code.rotate_right(self.rotation.into()).to_le_bytes();
        }
    }

    fn undo(&self, cpu: Cpu, block: &mut [u8], _start: usize, scratch: &mut Scratch<'_>) {
        let len = block.len() / STEP * STEP;
        let (residuals, samples) = (scratch.take(len), &mut block[..len]);
        lattice::join_residuals(cpu, samples.split_at(len / 2).into(), self.rotation.into(), residuals);
        let mut reflections = [[0; LANES]; ORDERS[1]];
        let codes = &self.codes.as_flattened()[..usize::from(self.order) * LANES];
        reflections.as_flattened_mut().iter_mut().zip(codes).for_each(|(out, &code)| *out = reflection(code));
        lattice::synthesize(cpu, &reflections, self.order.into(), self.stereo, residuals, samples);
    }

    fn work(&self, len: usize) -> Work {
        Work::of(&[(Unit::AudioByte, len), (Unit::AudioStage, len / 2 * usize::from(self.order))])
    }
}

impl fmt::Display for Audio {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "({},order{})", if self.stereo { "stereo" } else { "mono" }, self.order)
    }
}
