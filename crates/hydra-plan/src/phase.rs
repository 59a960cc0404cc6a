//! Finds where the words or cells of a table start, and where that changes.

use crate::likeness::{UNRELATED, gap};
use crate::maths::{gcd, spread};
use crate::path::best_path;
use crate::region::{Content, Region};

/// The longest unit whose start is looked for.
const MAX_UNIT: usize = 16;
/// The bytes that one probe looks at.
const PROBE: usize = 5 * FOLD;
/// A multiple of every unit.
const FOLD: usize = 48;
/// The probes that decide the phase of a whole region.
const PROBES: usize = 24;

/// A pattern that repeats in a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pattern {
    /// A little-endian number of so many bytes: the last changes least from record to record.
    Word(usize),
    /// Three channels of a pixel: they change together from one pixel to the next.
    Rgb,
    /// Two 5:6:5 colours that start half a texture cell: they are alike, and the first is the greater.
    Colours,
    /// Two 8-bit values that start half a texture cell: they change less than the indices after them.
    Ramp,
}

impl Pattern {
    fn unit(self, stride: usize) -> usize {
        if let Self::Word(width) = self { width } else { stride }
    }

    /// Adds to `votes[p]` the evidence in the probe at `at` that the pattern starts at chunk offsets of `p` modulo the unit.
    #[inline(always)]
    fn vote(self, chunk: &[u8], at: usize, stride: usize, votes: &mut [i32]) {
        let Some(bytes) = chunk.get(at..at + PROBE + stride + MAX_UNIT) else { return };
        let mut changes = [0; PROBE + MAX_UNIT];
        changes.iter_mut().zip(bytes.iter().zip(&bytes[stride..])).for_each(|(change, (&a, &b))| *change = gap(a, b));
        let (bytes, mut evidence) = (&bytes[..PROBE + MAX_UNIT], [0i16; PROBE]);
        let change = |at: usize| i16::from(changes[at]);
        let places = evidence.iter_mut().enumerate();
        match self {
            Self::Word(width) => places.for_each(|(i, vote)| *vote = change(i) - change(i + (width - 1) % MAX_UNIT)),
            Self::Rgb => {
                let step = |at: usize| bytes[at + 3].wrapping_sub(bytes[at]);
                let apart = |at: usize| i16::from(gap(step(at), step(at + 1)));
                places.for_each(|(i, vote)| {
                    *vote = i16::from(UNRELATED / 2)
                        * ((apart(i + 2) - apart(i)).signum() + (apart(i + 2) - apart(i + 1)).signum())
                });
            }
            Self::Ramp => {
                places.for_each(|(i, vote)| *vote = change(i + 2) + change(i + 7) - change(i) - change(i + 1))
            }
            Self::Colours => places.for_each(|(i, vote)| {
                let [a, b] = [i, i + 2].map(|at| u16::from(bytes[at]) | u16::from(bytes[at + 1]) << 8);
                let [red, green, blue] = [(11, 31), (6, 31), (0, 31)]
                    .map(|(shift, mask)| (a >> shift & mask) as i16 - (b >> shift & mask) as i16);
                let alike = ((red - green).abs() <= 3) & ((blue - green).abs() <= 3);
                let varies = (changes[i] | changes[i + 2] != 0) & (changes[i + 1] < UNRELATED);
                *vote = i16::from(UNRELATED) * (i16::from(varies & alike & (a > b)) * 2 - i16::from(varies & (a < b)));
            }),
        }
        let mut folded = [0; FOLD];
        for group in evidence.as_chunks::<FOLD>().0 {
            folded.iter_mut().zip(group).for_each(|(sum, vote)| *sum += vote);
        }
        for (place, sum) in (0..votes.len()).cycle().skip(at % votes.len()).zip(folded) {
            votes[place] += i32::from(sum);
        }
    }

    /// The bytes from the start of `region` to the pattern's likeliest first place, and its evidence in 256ths.
    pub fn find(self, chunk: &[u8], region: &Region, stride: usize) -> (usize, i32) {
        let (unit, mut votes) = (self.unit(stride), [0; MAX_UNIT]);
        let probes = (region.len() / PROBE).clamp(1, PROBES);
        hydra_simd::Cpu::best().run(
            #[inline(always)]
            || {
                for at in spread(probes, region.len().saturating_sub(PROBE)) {
                    self.vote(chunk, region.start + at, stride, &mut votes[..unit]);
                }
            },
        );
        let best = (0..unit).min_by_key(|skip| -votes[(region.start + skip) % unit]).unwrap_or(0);
        (best, in_256ths(votes[(region.start + best) % unit], unit) / probes as i32)
    }
}

/// The evidence in the probe that starts `bytes`, in 256ths, for colour cells of 8 bytes and of 16.
#[inline(always)]
pub fn colour_evidence(bytes: &[u8]) -> [i32; 2] {
    let mut votes = [0; MAX_UNIT];
    Pattern::Colours.vote(bytes, 0, MAX_UNIT, &mut votes);
    let pairs = (0..8).map(|phase| (votes[phase], votes[phase + 8]));
    let (both, one) =
        pairs.fold((0, 0), |(both, one), (a, b)| (both.max(a.min(b)), one.max(a.max(b) - a.min(b).max(0))));
    [both, one].map(|votes| in_256ths(votes, MAX_UNIT))
}

/// One probe's votes, as a share of those of a clear pattern.
fn in_256ths(votes: i32, unit: usize) -> i32 {
    votes * unit as i32 * 256 / (PROBE as i32 * i32::from(UNRELATED))
}

/// The evidence, in 256ths, from which a table is taken for a colour texture.
pub const SURE_COLOURS: i32 = 96;
/// The same for sound of 24 bits.
pub const SURE_24_BITS: i32 = 140;
/// The same for pixels of three channels.
const SURE_RGB: i32 = 32;

/// Cuts a table where its phase changes, as it does between two assets of one kind.
#[inline(always)]
pub fn split(chunk: &[u8], region: Region, window: usize) -> Vec<Region> {
    let Content::Table { mut stride, .. } = region.content else { return vec![region] };
    // The nearest like byte is the next one in grey pictures, and in textures with flat parts.
    if stride == 1 {
        let is_sure = |&(pattern, stride, sure): &(Pattern, usize, i32)| pattern.find(chunk, &region, stride).1 >= sure;
        let hidden = [(Pattern::Colours, 8, SURE_COLOURS / 4), (Pattern::Rgb, 3, SURE_RGB)];
        stride = hidden.into_iter().find(is_sure).map_or(1, |(_, stride, _)| stride);
    }
    let region = Region { content: Content::Table { stride, pitch: 0 }, ..region };
    let pattern = match stride {
        8 | 16 if Pattern::Colours.find(chunk, &region, stride).1 >= SURE_COLOURS / 4 => Pattern::Colours,
        8 | 16 => Pattern::Ramp,
        3 | 6 if Pattern::Word(3).find(chunk, &region, stride).1 >= SURE_24_BITS => Pattern::Word(3),
        3 => Pattern::Rgb,
        _ if stride % 2 == 0 => Pattern::Word(gcd(stride, 4)),
        _ => return vec![region],
    };
    let (unit, window) = (pattern.unit(stride), 2 * window);
    let stretches = best_path(
        region.start..region.end,
        window,
        unit,
        (2 << 20) / window.min(4096) as i32,
        #[inline(always)]
        |at, gains| {
            gains.fill(0);
            pattern.vote(chunk, at, stride, gains);
            gains.iter_mut().for_each(|gain| *gain = in_256ths(*gain, unit));
        },
    );
    stretches.into_iter().map(|(span, _)| Region { start: span.start, end: span.end, ..region }).collect()
}
