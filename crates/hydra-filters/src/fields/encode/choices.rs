//! Picks each field's prediction by the entropy of its residuals in a sample of the class.

use super::tile::{load_fields, residuals};
use crate::fields::class::{Choice, Class};
use crate::fields::format::Format;
use crate::fields::layout::{Layout, MAX_FIELDS};
use crate::fields::program::{Prediction, Program, Registers, TILE};

/// One tile in so many is sampled.
const SHARE: usize = 8;
const MOST_TILES: usize = 8;
/// A sample is spread over the class in runs of so many cells.
const RUN: usize = 32;
/// A field has a byte if more than one residual in so many does not fit a nibble.
const WIDE_SHARE: usize = 2;

/// What `n * log2(n)` gains from `n` to `n + 1`, in 256ths: about `log2(n + 1/2) + log2(e)`.
static GAINS: [u16; MOST_TILES * TILE] = {
    let mut gains = [0; _];
    let mut n = 1;
    while n < gains.len() {
        // The logarithm of a power, whose integer part has the fraction's first bits.
        gains[n] = (((2 * n + 1) as u128).pow(11).ilog2() * 256 / 11 + 125) as u16;
        n += 1;
    }
    gains
};

/// How well one prediction does.
#[derive(Clone, Copy)]
struct Tally {
    counts: [u16; 256],
    /// The sum of `n * log2(n)` over the counts, which grows as the entropy falls.
    order: u32,
    wide: usize,
}

/// The choices for the `members` of `class`, two in a byte.
pub fn choose(format: Format, class: &Class<'_>, raw: &[u8], members: &[u32], tile: &mut Registers) -> Vec<u8> {
    let layout = Layout::of(format, class.layout_id);
    if layout.fields().is_empty() {
        return Vec::new();
    }
    let program = Program::of(format, &Class { choices: &[0; MAX_FIELDS / 2], ..*class }).reversed();
    let runs = (members.len() / (SHARE * TILE)).clamp(2, MOST_TILES) * TILE / RUN;
    let sample: Vec<u32> = match members.len() / runs {
        ..RUN => members.into(),
        step => members.chunks_exact(step).take(runs).flat_map(|part| &part[..RUN]).copied().collect(),
    };
    let mut tallies = vec![[Tally { counts: [0; 256], order: 0, wide: 0 }; 8]; layout.fields().len()];
    for members in sample.chunks(TILE) {
        load_fields(format, &program, raw, members, tile);
        for (index, (field, tallies)) in layout.fields().iter().zip(&mut tallies).enumerate() {
            for (choice, tally) in (0..8).map(Choice).zip(tallies).filter(|(choice, _)| is_new(*choice, index, &layout))
            {
                let prediction = Prediction { terms: choice.terms(index, layout.channels), mask: field.mask(), choice };
                let codes = &residuals(tile, index, &prediction, &mut 0)[..members.len()];
                for &code in codes {
                    let count = &mut tally.counts[usize::from(code)];
                    tally.order += u32::from(GAINS[usize::from(*count) % GAINS.len()]);
                    *count += 1;
                }
                tally.wide += codes.iter().filter(|&&code| code & field.mask() << 4 != 0).count();
            }
        }
    }
    let (sampled, mut spare) = (sample.len(), 2 * class.planes(format) - tallies.len());
    let mut choices = vec![0; tallies.len().div_ceil(2)];
    for (index, tallies) in tallies.iter().enumerate() {
        // Of equals the first wins, which is the simplest.
        let (choice, best) = (0..8).zip(tallies).rev().max_by_key(|(_, tally)| tally.order).expect("there are choices");
        let is_whole = spare > 0 && (layout.fields()[index].width() == 8 || WIDE_SHARE * best.wide > sampled);
        spare -= usize::from(is_whole);
        choices[index / 2] |= (choice | if is_whole { Choice::WHOLE } else { 0 }) << (index % 2 * 4);
    }
    choices
}

/// Whether `choice` does anything to field `index` that a lower one does not.
fn is_new(choice: Choice, index: usize, layout: &Layout) -> bool {
    let has_colour = choice.0 & Choice::COLOUR == 0 || !index.is_multiple_of(layout.channels);
    has_colour && (choice.is_summed() || usize::from(choice.0 & 3) <= index / layout.channels)
}
