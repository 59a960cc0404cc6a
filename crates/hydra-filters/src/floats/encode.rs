//! The encoder's side: finding the floats that have a code, the step, and a marker that is free.

use super::{CODE_BITS, Floats, REACH, STEPPED, VARIANT, completion};
use crate::word::zigzag;
use hydra_simd::Cpu;

const SIGN: u32 = 1 << 31;
/// The bits of the floats that may have a code: from 2^-14 to 8.
const SIZES: core::ops::Range<u32> = 113 << 23..130 << 23;
/// A float without these bits is a round number, which is cheap as it is.
const FINE: u32 = 0xFFF;
/// How far the square of a unit vector's length may be from 1. Six decimal places are well within it.
const TOLERANCE: f32 = 1.0 / (1 << 17) as f32;
/// Floats are made from 16-bit numbers, by a division or by a product, and are rounded to four decimal places.
const STEPS: [f64; 5] =
    [1.0 / 32_767.0, (1.0 / 32_767f32) as f64, 1.0 / 65_535.0, (1.0 / 65_535f32) as f64, 1.0 / 10_000.0];
/// The words that are looked at together.
const TILE: usize = 128;
/// A step is picked on so many words, and must suit one in so many.
const STEP_PROBES: usize = 128;
const STEP_SHARE: usize = 16;
/// That of a NaN, which real data seldom has.
const FIRST_MARKER: usize = 0x1FFC;

#[inline(always)]
fn may_have_code(word: u32) -> bool {
    SIZES.contains(&(word & !SIGN)) & (word & FINE != 0)
}

impl Floats {
    /// The filter that suits `raw`, to which alone it can be applied.
    pub fn fit(raw: &[u8]) -> Self {
        const MARKERS: usize = 1 << (32 - CODE_BITS);
        let mut is_taken = [false; MARKERS];
        raw.as_chunks().0.iter().for_each(|&word| is_taken[(u32::from_le_bytes(word) >> CODE_BITS) as usize] = true);
        let mut markers = (FIRST_MARKER..MARKERS).chain(0..FIRST_MARKER);
        let Some(marker) = markers.find(|&marker| !is_taken[marker]) else { return Self::default() };
        let (stepped, mut count) = (Self::with_step_of(raw), 0);
        stepped.each_code(raw, |_, _| count += 1);
        Self { marker: marker as u16, count, ..stepped }
    }

    /// About how many words in 256 of `raw` have a code, going by a few stretches.
    pub fn share(raw: &[u8]) -> usize {
        const STRETCHES: usize = 8;
        const LEN: usize = 4 * 32;
        let (stepped, mut count) = (Self::with_step_of(raw), 0);
        for stretch in 0..STRETCHES {
            let start = raw.len().saturating_sub(LEN) / (8 * STRETCHES) * (8 * stretch + 4) / 4 * 4;
            stepped.each_code(&raw[start..raw.len().min(start + LEN + 4 * REACH)], |_, _| count += 1);
        }
        count
    }

    /// The filter without codes whose step suits `raw` best.
    fn with_step_of(raw: &[u8]) -> Self {
        let (words, mut votes) = (raw.as_chunks().0, [0; STEPS.len()]);
        let with_step = |step: f64| Self { step: step.to_bits(), ..Self::default() };
        // Steps of the golden ratio fall in step with no records.
        let places = (0..STEP_PROBES as u32).map(|probe| u64::from(probe.wrapping_mul(0x9E37_79B9)));
        let probes = places.filter_map(|place| words.get(((place * words.len() as u64) >> 32) as usize));
        for word in probes.map(|&word| u32::from_le_bytes(word)).filter(|&word| may_have_code(word)) {
            for (votes, step) in votes.iter_mut().zip(STEPS) {
                *votes += usize::from(with_step(step).stepped_code(word).is_some());
            }
        }
        let best = votes.into_iter().zip(STEPS).max_by_key(|&(votes, _)| votes);
        best.filter(|&(votes, _)| votes * STEP_SHARE >= STEP_PROBES)
            .map_or(Self::default(), |(_, step)| with_step(step))
    }

    #[inline]
    fn stepped_code(&self, word: u32) -> Option<u32> {
        let steps = (f64::from(f32::from_bits(word & !SIGN)) / f64::from_bits(self.step) + 0.5) as u16;
        (self.multiple(steps) == word & !SIGN).then_some(STEPPED | (word & SIGN) >> 15 | u32::from(steps))
    }

    /// Tells `found` the index and the code, without its marker, of each word of `raw` that has one.
    pub(super) fn each_code(&self, raw: &[u8], mut found: impl FnMut(usize, u32)) {
        let (words, has_step) = (raw.as_chunks::<4>().0, self.step != Self::default().step);
        // The first word after the last code. A decoder reads no component that is a code itself.
        let mut plain = 0;
        for first in (REACH..words.len()).step_by(TILE) {
            let words = &words[first - REACH..words.len().min(first + TILE)];
            let lengths = unit_lengths(words);
            let is_due =
                |at: usize| lengths[at] != 0 || has_step && may_have_code(u32::from_le_bytes(words[at + REACH]));
            for at in (0..words.len() - REACH).filter(|&at| is_due(at)) {
                let [a, b, c, word] = [0, 1, 2, 3].map(|index| u32::from_le_bytes(words[at + index]));
                let stepped = if has_step { self.stepped_code(word) } else { None };
                let code = stepped.or_else(|| match lengths[at] {
                    length if first + at + 1 < plain + usize::from(length) => None,
                    3 => unit_code([0, b, c], word),
                    4 => unit_code([a, b, c], word).map(|code| code | VARIANT),
                    _ => None,
                });
                if let Some(code) = code {
                    found(first + at, code);
                    plain = first + at + 1;
                }
            }
        }
    }
}

fn unit_code(others: [u32; REACH], word: u32) -> Option<u32> {
    let residual = zigzag::<4>((word & !SIGN).wrapping_sub(completion(others)));
    (residual < 1 << 15).then_some(residual << 1 | word >> 31)
}

/// For each of up to a tile of `words` after the first few: the components of the unit vector that it ends, or 0.
fn unit_lengths(words: &[[u8; 4]]) -> [u8; TILE] {
    let (mut squares, mut lengths) = ([0.0; TILE + REACH], [0; TILE]);
    Cpu::best().run(
        #[inline(always)]
        || {
            for (square, &word) in squares.iter_mut().zip(words) {
                // Other numbers pass for tiny floats, which some processors are slow to multiply.
                let size = f32::from_bits((u32::from_le_bytes(word) & !SIGN).clamp(100 << 23, SIZES.end));
                *square = size * size;
            }
            for ((at, length), &word) in lengths.iter_mut().enumerate().zip(&words[REACH..]) {
                let rest = 1.0 - squares[at + 3] - squares[at + 2] - squares[at + 1];
                let fits = [rest, rest - squares[at]].map(|rest: f32| rest.abs() < TOLERANCE);
                let is_last = may_have_code(u32::from_le_bytes(word)) & (squares[at + 3] > 4.0 * TOLERANCE);
                *length = u8::from(is_last) * if fits[0] { 3 } else { 4 * u8::from(fits[1]) };
            }
        },
    );
    lengths
}
