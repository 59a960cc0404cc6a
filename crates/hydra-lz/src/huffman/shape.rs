//! Trading a few bits of a code for a shorter table and a shallower tree.

use super::code::MAX_LENGTH;
use crate::encode::histogram::Histogram;
use crate::encode::price::{BIT, Price, Rates};
use hydra_model::Unit;

/// Weights count in this fraction of an occurrence, so that a mean keeps its precision.
pub const WEIGHT_SCALE: u32 = 16;
/// About what a change of length takes in a table.
const CHANGE_BITS: f32 = 4.5;

/// The weights of `histogram`, evened out over each run of symbols that is cheapest with one code length.
pub fn smooth(histogram: &Histogram, rates: &Rates) -> [u32; 256] {
    const STATES: usize = MAX_LENGTH + 1;
    let change = CHANGE_BITS + rates.of(Unit::HuffmanRun, 1) as f32 / BIT as f32;
    // A code's share of the code space is worth this many bits to the other symbols. State 0 is absence.
    let space_bits = histogram.total as f32 * std::f32::consts::LOG2_E;
    let space: [f32; STATES] = std::array::from_fn(|len| if len == 0 { 0.0 } else { space_bits / (1 << len) as f32 });
    let per_occurrence: [f32; STATES] = std::array::from_fn(|len| if len == 0 { 1e9 } else { len as f32 });

    // The cheapest way to each state: its price, and where its last run starts.
    let (mut prices, mut starts) = ([0f32; STATES], [0u32; STATES]);
    let (mut least, mut best_starts) = (0f32, [0; 256]);
    for (symbol, &count) in histogram.counts.iter().enumerate() {
        for state in 0..STATES {
            let stays = prices[state] - least <= change;
            starts[state] = if stays { starts[state] } else { symbol as u32 };
            let before = if stays { prices[state] - least } else { change };
            prices[state] = before + count as f32 * per_occurrence[state] + space[state];
        }
        // Positive floats are in the order of their bits, whose last few can carry the state.
        let keys = (0..STATES).map(|state| prices[state].to_bits() / STATES as u32 * STATES as u32 + state as u32);
        let best = keys.min().unwrap_or(0) as usize % STATES;
        (least, best_starts[symbol]) = (prices[best], starts[best] as usize);
    }

    let (mut weights, mut end) = ([0; 256], 256);
    while end > 0 {
        let start = best_starts[end - 1];
        let sum: u32 = histogram.counts[start..end].iter().sum();
        weights[start..end].fill((sum * WEIGHT_SCALE).div_ceil((end - start) as u32));
        end = start;
    }
    weights
}

/// Moves symbols between lengths where larger groups, which sit nearer the root, repay the bits.
///
/// `counts` has the number of symbols of each length, and `sums[n]` the weight of the `n` heaviest symbols.
pub fn regroup(counts: &mut [u16; MAX_LENGTH + 1], sums: &[u32], rates: &Rates) {
    const LARGEST_MOVE: i32 = 16;
    let (merge, group) = (rates.of(Unit::MergedByte, 1), rates.of(Unit::HuffmanGroup, WEIGHT_SCALE as usize));
    let price = |shortest: usize, mut first: usize, three: [i32; 3]| -> Option<Price> {
        let mut price = 0;
        for (length, count) in (shortest as Price..).zip(three) {
            let count = u8::try_from(count).ok()?;
            let weight = Price::from(sums[first + usize::from(count)] - sums[first]);
            let widths: Price = (1..8).map(|width| width * Price::from(count & 1 << width)).sum();
            let merges = weight * length - (weight * widths).checked_div(count.into()).unwrap_or(0);
            price += weight * length * BIT + merges * merge + Price::from(count.count_ones()) * group;
            first += usize::from(count);
        }
        Some(price)
    };
    for _ in 0..2 {
        let mut first = 0;
        for length in 1..MAX_LENGTH - 1 {
            // One symbol made a bit longer frees the space for two to be a bit shorter.
            let [short, middle, long] = [0, 1, 2].map(|step| i32::from(counts[length + step]));
            let moves = (-LARGEST_MOVE.min(middle / 3)..=LARGEST_MOVE.min(short).min(long / 2))
                .map(|moved| [short - moved, middle + 3 * moved, long - 2 * moved]);
            if let Some((_, three)) = moves.filter_map(|three| Some((price(length, first, three)?, three))).min() {
                counts[length..length + 3].copy_from_slice(&three.map(|count| count as u16));
            }
            first += usize::from(counts[length]);
        }
    }
}
