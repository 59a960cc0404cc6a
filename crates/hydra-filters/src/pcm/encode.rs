//! Fits the `pcm` filter to a block, and applies it.

use super::{Format, Pcm, float_bits, solve};
use crate::kernels::linear::{BITS, LANES, PAIRS, Predictor, WEIGHT_BITS, signed};
use hydra_simd::Cpu;

/// More precision gains nothing. With the least, no prediction of a 24-bit difference overflows.
const PRECISIONS: std::ops::RangeInclusive<u8> = 8..=12;
/// The first residuals of a lane say little about the others.
const WARM_UP: usize = 16;

impl Format {
    /// The 24-bit sample in the high bits of a word, and in its low 8 what the sample leaves out.
    #[inline(always)]
    fn split(self, bits: u32) -> u32 {
        if self != Self::Float {
            return bits;
        }
        let word = ((f32::from_bits(bits) * 8_388_608.0) as i32 as u32) << 8;
        word | (float_bits(word) ^ bits) & 0xFF
    }

    /// Whether every sample of `raw` fits 24 bits and a byte.
    pub fn holds(self, raw: &[u8]) -> bool {
        let words = raw.as_chunks().0.iter().map(|&bytes| u32::from_le_bytes(bytes));
        self != Self::Float || words.into_iter().all(|bits| float_bits(self.split(bits) & !0xFF) ^ bits <= 0xFF)
    }

    /// The samples of `raw`, [`split`](Self::split).
    #[inline(always)]
    fn words(self, raw: &[u8]) -> Vec<u32> {
        match self {
            Self::Int24 => raw.as_chunks().0.iter().map(|&[a, b, c]| u32::from_le_bytes([0, a, b, c])).collect(),
            _ => raw.as_chunks().0.iter().map(|&bytes| self.split(u32::from_le_bytes(bytes))).collect(),
        }
    }
}

impl Pcm {
    /// A filter of `order` taps that predicts nothing yet.
    pub fn unfitted(format: Format, stereo: bool, order: usize) -> Self {
        Self { format, predictor: Predictor { stereo, order: order as u8, ..Predictor::default() } }
    }

    /// The same with `order` taps, predicting nothing yet.
    pub fn with_order(&self, order: usize) -> Self {
        Self::unfitted(self.format, self.predictor.stereo, order)
    }

    /// The filter of these channels and this order for `raw`. No other may be applied to `raw`.
    ///
    /// Floats that no 24-bit integers explain are taken as 32-bit integers.
    pub fn fit(&self, raw: &[u8]) -> Self {
        let raw = &raw[..self.samples_in(raw.len()) * self.format.width()];
        let format = if self.format.holds(raw) { self.format } else { Format::Int32 };
        let mut predictor = self.with_order(self.predictor.order.into()).predictor;
        if !raw.is_empty() {
            Cpu::best().run(
                #[inline(always)]
                || predictor.fit(&format.words(raw)),
            );
        }
        Self { format, predictor }
    }

    pub(super) fn write(&self, raw: &[u8], out: &mut [u8]) {
        let (count, predictor) = (self.samples_in(raw.len()), &self.predictor);
        let (stored, tail) = out.split_at_mut(count * self.format.width());
        tail.copy_from_slice(&raw[stored.len()..]);
        if count == 0 {
            return;
        }
        Cpu::best().run(
            #[inline(always)]
            || {
                let words = self.format.words(&raw[..stored.len()]);
                stored[3 * count..].iter_mut().zip(&words).for_each(|(lowest, &word)| *lowest = word as u8);
                let mut residuals = predictor.residuals(&predictor.slopes(&words));
                for (pair, lanes) in residuals.chunks_exact_mut(count / PAIRS).enumerate() {
                    subtract_share(lanes, predictor.weights[pair]);
                    let rotation = u32::from(predictor.rotations[pair]);
                    for residual in lanes {
                        let code = (*residual << 1 ^ *residual >> 31) as u32 % (1 << BITS);
                        *residual = (code >> rotation | code << (BITS - rotation)) as i32;
                    }
                }
                for (index, plane) in stored.chunks_exact_mut(count).take(3).enumerate() {
                    plane.iter_mut().zip(&residuals).for_each(|(byte, code)| *byte = (code >> (8 * index)) as u8);
                }
            },
        );
    }
}

impl Predictor {
    #[inline(always)]
    fn fit(&mut self, words: &[u32]) {
        self.spare_bits = ((words.iter().fold(0, |all, word| all | word) >> 8).trailing_zeros() % 32) as u8;
        let (slopes, order) = (self.slopes(words), usize::from(self.order));
        let mut ideal = [[0.0; _]; LANES];
        for (taps, lane) in ideal.iter_mut().zip(slopes.chunks_exact(words.len() / LANES)) {
            *taps = solve::taps(&lane[1..], order);
        }
        let largest = ideal.as_flattened().iter().fold(0.0f64, |most, tap| most.max(tap.abs()));
        let suits = |&precision: &u8| {
            let overflows = slopes.iter().step_by(7).filter(|slope| slope.unsigned_abs() >> (31 - precision) > 0);
            largest * f64::from(1 << precision) < 32_000.0 && overflows.count() <= slopes.len() / 7 / 256
        };
        self.precision = PRECISIONS.rev().find(suits).unwrap_or(*PRECISIONS.start());
        for (lane, taps) in ideal.iter().enumerate() {
            // Each tap makes up for the rounding of those before it, which keeps low tones exact.
            let mut owed = 0.0;
            for (coefficients, tap) in self.coefficients.iter_mut().zip(&taps[..order]) {
                owed += tap * f64::from(1 << self.precision);
                coefficients[lane] = (owed + 0.5f64.copysign(owed)) as i16;
                owed -= f64::from(coefficients[lane]);
            }
        }
        for (pair, lanes) in self.residuals(&slopes).chunks_exact_mut(words.len() / PAIRS).enumerate() {
            self.weights[pair] = if self.stereo { best_weight(lanes) } else { 0 };
            subtract_share(lanes, self.weights[pair]);
            self.rotations[pair] = best_rotation(lanes);
        }
    }

    /// The difference of each sample from the one before, lane after lane.
    #[inline(always)]
    fn slopes(&self, words: &[u32]) -> Vec<i32> {
        let (steps, mut slopes) = (words.len() / LANES, vec![0; words.len()]);
        let (apart, sample) = (1 + usize::from(self.stereo), |word: u32| word as i32 >> 8 >> self.spare_bits);
        for (lane, slopes) in slopes.chunks_exact_mut(steps).enumerate() {
            let mut before = 0;
            for (slope, &word) in slopes.iter_mut().zip(words[self.place(lane, 0, steps)..].iter().step_by(apart)) {
                (*slope, before) = (signed(sample(word) - before), sample(word));
            }
        }
        slopes
    }

    /// What the taps leave of `slopes`.
    #[inline(always)]
    fn residuals(&self, slopes: &[i32]) -> Vec<i32> {
        let (steps, mut sums) = (slopes.len() / LANES, vec![1i32 << self.precision >> 1; slopes.len()]);
        for (lane, (sums, slopes)) in sums.chunks_exact_mut(steps).zip(slopes.chunks_exact(steps)).enumerate() {
            for (back, taps) in (1..steps - 1).zip(&self.coefficients[..self.order.into()]) {
                for (sum, slope) in sums[back + 1..].iter_mut().zip(&slopes[1..]) {
                    *sum = sum.wrapping_add(slope.wrapping_mul(taps[lane].into()));
                }
            }
            for (sum, slope) in sums.iter_mut().zip(slopes) {
                *sum = signed(slope.wrapping_sub(*sum >> self.precision));
            }
        }
        sums
    }
}

/// Takes `weight` of the first lane of `pair` from the second.
#[inline(always)]
fn subtract_share(pair: &mut [i32], weight: i8) {
    let (firsts, seconds) = pair.split_at_mut(pair.len() / 2);
    for (second, first) in seconds.iter_mut().zip(firsts) {
        *second = signed(*second - ((*first * i32::from(weight)) >> WEIGHT_BITS));
    }
}

/// Least squares in which loud samples count for little more than quiet ones, and a click for no more.
fn best_weight(pair: &[i32]) -> i8 {
    let (firsts, seconds) = pair.split_at(pair.len() / 2);
    let (mut cross, mut energy, outlier) = (0.0, 1e-9, f64::from(64u32 << best_rotation(firsts)));
    for (&first, &second) in firsts.iter().zip(seconds).skip(WARM_UP).step_by(3) {
        let size = f64::from(first.abs() + second.abs() + 1);
        let scaled = f64::from(first) / (size * (size / outlier).max(1.0));
        (cross, energy) = (cross + scaled * f64::from(second), energy + scaled * f64::from(first));
    }
    let weight = cross / energy * f64::from(1 << WEIGHT_BITS);
    (weight + 0.5f64.copysign(weight)) as i8
}

/// Leaves the first byte a few bits of spread: enough for a prefix code to be efficient, with room for peaks.
fn best_rotation(residuals: &[i32]) -> u8 {
    let lengths = residuals.iter().step_by(7).filter(|&&residual| residual != 0).map(|residual| residual.abs().ilog2());
    let (sum, count) = lengths.fold((0, 0), |(sum, count), bits| (sum + bits, count + 1));
    let is_mostly_zero = 4 * count < residuals.len() as u32 / 7;
    if is_mostly_zero { 0 } else { ((4 * sum / count.max(1)).saturating_sub(5) / 4) as u8 }
}
