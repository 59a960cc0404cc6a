//! Choosing code lengths by J.

use super::code::{Groups, MAX_LENGTH};
use super::encode::table_fields;
use crate::encode::{Histogram, Price, Rates};

/// Each symbol's code length, or 0 for an absent one.
pub type Lengths = [u8; 256];

/// The cheapest code found for `histogram`, which has two symbols at least, with the price of the whole stream.
pub fn best_lengths(histogram: &Histogram, rates: &Rates) -> Option<(Lengths, Price)> {
    let lengths = optimal_lengths(&histogram.counts);
    Some((lengths, price(&lengths, histogram, rates)?))
}

/// The price of coding `histogram` with `lengths`, unless the format forbids that code.
fn price(lengths: &Lengths, histogram: &Histogram, rates: &Rates) -> Option<Price> {
    let mut counts = [0u16; MAX_LENGTH + 1];
    // For each length, the occurrences of its first symbols: none, one, two...
    let mut sums = [[0u32; 257]; MAX_LENGTH + 1];
    for (&length, &occurrences) in lengths.iter().zip(&histogram.counts).filter(|(length, _)| **length > 0) {
        let (count, sums) = (&mut counts[usize::from(length)], &mut sums[usize::from(length)]);
        sums[usize::from(*count) + 1] = sums[usize::from(*count)] + occurrences;
        *count += 1;
    }
    if counts[8] == 256 {
        return None;
    }
    let (mut bits, mut cycles) = (0, 0);
    let runs = table_fields(lengths, |_, width| bits += width);
    let groups = Groups::of(&counts);
    groups.count_table(runs, |unit, count| cycles += rates.of(unit, count));
    for group in groups {
        let (sums, first) = (&sums[group.length()], group.first(&counts));
        let occurrences = (sums[first + (1 << group.width)] - sums[first]) as usize;
        bits += occurrences * group.length();
        group.count_symbols(occurrences, |unit, count| cycles += rates.of(unit, count));
    }
    Some(Rates::bytes(bits.div_ceil(8)) + cycles)
}

/// The lengths that give the fewest bits, or nearly so when some would pass the limit.
fn optimal_lengths(weights: &[u32; 256]) -> Lengths {
    let mut keys = [0u64; 256];
    let mut used = 0;
    for (symbol, &weight) in weights.iter().enumerate() {
        keys[used] = u64::from(weight) << 8 | symbol as u64;
        used += usize::from(weight > 0);
    }
    let leaves = &mut keys[..used];
    leaves.sort_unstable();
    // Raising the smallest weights flattens the deepest part of the tree.
    let mut floor = 1;
    loop {
        let mut weight = [u64::MAX; 513];
        let mut parent = [0u16; 512];
        for (weight, key) in weight.iter_mut().zip(&*leaves) {
            *weight = (key >> 8).max(floor);
        }
        // Leaves and inner nodes are two queues that are each in order of weight.
        let (first_inner, root) = (257, 257 + used - 2);
        let (mut leaf, mut inner) = (0, first_inner);
        for node in first_inner..=root {
            let mut sum = 0;
            for _ in 0..2 {
                let take_leaf = weight[leaf] <= weight[inner];
                let child = if take_leaf { leaf } else { inner };
                (leaf, inner) = (leaf + usize::from(take_leaf), inner + usize::from(!take_leaf));
                parent[child] = node as u16;
                sum += weight[child];
            }
            weight[node] = sum;
        }
        let mut depth = [0u8; 512];
        for node in (first_inner..root).rev() {
            depth[node] = depth[usize::from(parent[node])] + 1;
        }
        let mut lengths = [0; 256];
        for (key, &parent) in leaves.iter().zip(&parent) {
            lengths[*key as usize % 256] = depth[usize::from(parent)] + 1;
        }
        if lengths.iter().all(|&length| usize::from(length) <= MAX_LENGTH) {
            return lengths;
        }
        floor *= 2;
    }
}
