//! The `pcm` filter: linear prediction of 24-bit, 32-bit and float sound, with coefficients for each eighth of a block.

#[cfg(feature = "encoder")]
mod encode;
#[cfg(feature = "encoder")]
mod solve;

use crate::kernels::linear::{BITS, LANES, MAX_ORDER, PAIRS, Predictor};
use crate::{FilterError, Transform, WRONG_LENGTH, require};
use core::fmt;
use hydra_model::{Unit, Work};
use hydra_simd::{Cpu, Scratch};

/// The taps of a short predictor and of a long one.
pub const ORDERS: [usize; 2] = [6, MAX_ORDER];
const MAX_PRECISION: u8 = 15;

/// How a sample is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// A 24-bit integer.
    Int24,
    /// A 32-bit integer, whose lowest byte is not predicted.
    Int32,
    /// A float that was made from an integer of up to 24 bits.
    Float,
}

impl Format {
    /// The bytes in a sample.
    pub fn width(self) -> usize {
        if self == Self::Int24 { 3 } else { 4 }
    }
}

/// The samples of a sound, and what predicts them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pcm {
    format: Format,
    predictor: Predictor,
}

/// The bits of the float that the high 24 bits of `word` stand for. The low 8 must be zero, so nothing is rounded.
#[inline(always)]
fn float_bits(word: u32) -> u32 {
    (word as i32 as f32 * (1.0 / 2_147_483_648.0)).to_bits()
}

impl Pcm {
    /// How its samples are stored.
    pub fn format(&self) -> Format {
        self.format
    }

    /// The taps of each lane.
    pub fn order(&self) -> usize {
        self.predictor.order.into()
    }

    /// 1 or 2.
    pub fn channels(&self) -> usize {
        1 + usize::from(self.predictor.stereo)
    }

    fn samples_in(&self, len: usize) -> usize {
        len / (LANES * self.format.width()) * LANES
    }
}

impl Transform for Pcm {
    #[inline(never)]
    fn parse(params: &[u8]) -> Result<Self, FilterError> {
        let (&[form, precision], rest) = params.split_first_chunk().ok_or(WRONG_LENGTH)?;
        let (&rotations, rest) = rest.split_first_chunk::<PAIRS>().ok_or(WRONG_LENGTH)?;
        let (weights, stored) = rest.split_first_chunk::<PAIRS>().ok_or(WRONG_LENGTH)?;
        let order = ORDERS.into_iter().find(|order| 2 * order * LANES == stored.len()).ok_or(WRONG_LENGTH)? as u8;
        let format = [Format::Int24, Format::Int32, Format::Float].get(usize::from(form >> 1 & 3)).copied();
        let format = format.ok_or(FilterError::Invalid("the pcm filter's sample format is unknown"))?;
        let fit = rotations.iter().chain([&(form >> 3)]).all(|&bits| u32::from(bits) < BITS);
        require(fit && precision <= MAX_PRECISION, "the pcm filter shifts by too many bits")?;
        let mut coefficients = [[0; LANES]; MAX_ORDER];
        for (coefficient, &bytes) in coefficients.as_flattened_mut().iter_mut().zip(stored.as_chunks().0) {
            *coefficient = i16::from_le_bytes(bytes);
        }
        let (stereo, spare_bits, weights) = (form & 1 == 1, form >> 3, weights.map(|weight| weight as i8));
        Ok(Self {
            format,
            predictor: Predictor { stereo, spare_bits, precision, order, rotations, weights, coefficients },
        })
    }

    #[cfg(feature = "encoder")]
    fn params(&self) -> Vec<u8> {
        let Predictor { stereo, spare_bits, precision, order, rotations, weights, coefficients } = self.predictor;
        let head = [u8::from(stereo) | (self.format as u8) << 1 | spare_bits << 3, precision];
        let taps = coefficients[..order.into()].as_flattened().iter().flat_map(|tap| tap.to_le_bytes());
        head.into_iter().chain(rotations).chain(weights.map(|weight| weight as u8)).chain(taps).collect()
    }

    #[cfg(feature = "encoder")]
    fn apply(&self, raw: &[u8], _start: usize, out: &mut [u8]) {
        self.write(raw, out);
    }

    #[inline(never)]
    fn undo(&self, cpu: Cpu, block: &mut [u8], _start: usize, scratch: &mut Scratch<'_>) {
        let (count, width) = (self.samples_in(block.len()), self.format.width());
        if count == 0 {
            return;
        }
        let (stored, samples) = (scratch.take(count * width), &mut block[..count * width]);
        stored.copy_from_slice(samples);
        let (planes, lowest) = stored.split_at(3 * count);
        self.predictor.synthesize(cpu, planes, width, samples);
        let is_float = self.format == Format::Float;
        for (sample, &lowest) in samples.as_chunks_mut().0.iter_mut().zip(lowest) {
            let word = u32::from_le_bytes(*sample);
            *sample = (if is_float { float_bits(word) } else { word } ^ u32::from(lowest)).to_le_bytes();
        }
    }

    fn work(&self, len: usize) -> Work {
        Work::of(&[(Unit::PcmByte, len), (Unit::PcmTap, self.samples_in(len) * usize::from(self.predictor.order))])
    }
}

impl fmt::Display for Pcm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (format, channels) =
            (["24bit", "32bit", "float"][self.format as usize], ["mono", "stereo"][self.channels() - 1]);
        write!(f, "({format},{channels},order{})", self.predictor.order)
    }
}
