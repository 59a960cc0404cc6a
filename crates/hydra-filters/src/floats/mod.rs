//! The `floats` filter: a float that completes a unit vector, or is a whole number of steps, becomes a short code.
//!
//! A code takes its float's place and starts with a *marker* that no other word has. So the filter needs no stride, and
//! vertices that were equal still are.

#[cfg(feature = "encoder")]
mod encode;

use crate::kernels::places::{self, Pattern, TILE};
use crate::word::unzigzag;
use crate::{FilterError, Transform, WRONG_LENGTH, require};
use core::fmt;
use hydra_model::{Unit, Work};
use hydra_simd::{Cpu, Scratch};

/// The low bits of a code, which are not its marker.
const CODE_BITS: u32 = 18;
/// Set in a code that counts steps.
const STEPPED: u32 = 1 << 17;
/// With that, the sign. Without it, set if the vector has four components and not three.
const VARIANT: u32 = 1 << 16;
/// The words that a code may refer to, and so those at the start of a block that are never codes.
const REACH: usize = 3;
/// The codes that are expanded together.
const BATCH: usize = 64;
/// The least square of a last component. Below it, the rounding of the others is all that is left.
const LEAST_SQUARE: f32 = 1.0 / (1 << 20) as f32;
/// The bits of the steps that a block may have: from 2^-32 to 1.
const STEPS: core::ops::RangeInclusive<u64> = 0x3DF << 52..=0x3FF << 52;

/// How a block's codes are told from other words, and expanded. The default has no codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Floats {
    marker: u16,
    count: u32,
    /// The bits of a double.
    step: u64,
}

impl Default for Floats {
    fn default() -> Self {
        Self { marker: 0, count: 0, step: *STEPS.end() }
    }
}

/// The bits of the positive float that gives a vector with the `others` a length of about 1.
///
/// It takes only products and sums, which every processor has and rounds alike.
#[inline(always)]
fn completion(others: [u32; REACH]) -> u32 {
    let [a, b, c] = others.map(f32::from_bits);
    let square = 1.0 - a * a - b * b - c * c;
    let square = if square > LEAST_SQUARE { square } else { LEAST_SQUARE };
    // Newton's method for the inverse of the root, then once for the root itself.
    let (half, mut inverse) = (0.5 * square, f32::from_bits(0x5F37_5A86 - (square.to_bits() >> 1)));
    for _ in 0..2 {
        inverse *= 1.5 - half * inverse * inverse;
    }
    let root = square * inverse;
    (root + (square - root * root) * (0.5 * inverse)).to_bits()
}

impl Floats {
    /// The bits of the float that is so many `steps`.
    #[inline(always)]
    fn multiple(&self, steps: u16) -> u32 {
        ((f64::from(steps) * f64::from_bits(self.step)) as f32).to_bits()
    }

    /// The float of the code that ends `words`. It has no branch, so that the compiler can use vectors.
    #[inline(always)]
    fn expand(&self, [a, b, c, code]: [u32; REACH + 1]) -> u32 {
        let has = |bit: u32| u32::from(code & bit != 0).wrapping_neg();
        // What is no component may pass for a tiny float, which some processors are slow to multiply.
        let others = [a & has(VARIANT), b, c].map(|other| other & !has(STEPPED));
        let last = completion(others).wrapping_add(unzigzag::<4>(code >> 1 & 0x7FFF)) | code << 31;
        let multiple = self.multiple(code as u16) | (code & VARIANT) << 15;
        multiple & has(STEPPED) | last & !has(STEPPED)
    }

    /// Expands the codes whose markers are at `places` of the tile that follows the first few `words`.
    #[inline(never)]
    fn expand_batch(&self, words: &mut [[u8; 4]], places: &[u16]) {
        let (mut groups, mut floats) = ([[[0; 4]; REACH + 1]; BATCH], [0; BATCH]);
        for (group, &place) in groups.iter_mut().zip(places) {
            *group = *words[usize::from(place / 4)..].first_chunk().expect("a marker ends a word");
        }
        for (float, group) in floats.iter_mut().zip(&groups[..places.len().next_multiple_of(4).min(BATCH)]) {
            *float = self.expand(group.map(u32::from_le_bytes));
        }
        for (float, &place) in floats.iter().zip(places) {
            words[usize::from(place / 4) + REACH] = float.to_le_bytes();
        }
    }
}

impl Transform for Floats {
    fn parse(params: &[u8]) -> Result<Self, FilterError> {
        let Some((&[low, high, a, b, c], step)) = params.split_first_chunk() else { return Err(WRONG_LENGTH) };
        let step = u64::from_le_bytes(step.try_into().map_err(|_| WRONG_LENGTH)?);
        let marker = u16::from_le_bytes([low, high]);
        require(marker >> (32 - CODE_BITS) == 0, "the floats filter's marker has more than 14 bits")?;
        require(STEPS.contains(&step), "the floats filter's step is out of range")?;
        Ok(Self { marker, count: u32::from_le_bytes([a, b, c, 0]), step })
    }

    #[cfg(feature = "encoder")]
    fn params(&self) -> Vec<u8> {
        [&self.marker.to_le_bytes()[..], &self.count.to_le_bytes()[..3], &self.step.to_le_bytes()].concat()
    }

    #[cfg(feature = "encoder")]
    fn apply(&self, raw: &[u8], _start: usize, out: &mut [u8]) {
        out.copy_from_slice(raw);
        if self.count > 0 {
            let (words, marker) = (out.as_chunks_mut().0, u32::from(self.marker) << CODE_BITS);
            self.each_code(raw, |at, code| words[at] = (marker | code).to_le_bytes());
        }
    }

    #[inline(never)]
    fn undo(&self, cpu: Cpu, block: &mut [u8], _start: usize, _: &mut Scratch<'_>) {
        let [low, high] = (self.marker << (CODE_BITS - 16)).to_le_bytes();
        let pattern = Pattern { pair: [(0xFC, low), (0xFF, high)], single: None, starts: 0x44 };
        let (mut places, mut left) = ([0; _], self.count as usize);
        // From the end, so that the words before a code are still as they were stored.
        for tile in (0..block.len().saturating_sub(4 * REACH).div_ceil(TILE)).rev() {
            let bytes = &mut block[tile * TILE..];
            let count =
                places::find(cpu, &bytes[4 * REACH..bytes.len().min(4 * REACH + TILE + 1)], pattern, &mut places);
            for batch in places[count.saturating_sub(left)..count].rchunks(BATCH) {
                self.expand_batch(bytes.as_chunks_mut().0, batch);
            }
            left = left.saturating_sub(count);
        }
    }

    fn scratch_bytes(&self, _len: usize) -> usize {
        0
    }

    fn work(&self, len: usize) -> Work {
        Work::of(&[(Unit::FloatsByte, len), (Unit::FloatsCode, (self.count as usize).min(len / 4))])
    }
}

impl fmt::Display for Floats {
    fn fmt(&self, _: &mut fmt::Formatter<'_>) -> fmt::Result {
        Ok(())
    }
}
