//! Choosing code lengths by J.

use super::code::{Groups, LENGTH_BITS, MAX_LENGTH};
use super::shape::{WEIGHT_SCALE, regroup, smooth};
use crate::encode::histogram::Histogram;
use crate::encode::price::{Price, Rates};

/// Each symbol's code length, or 0 for an absent one.
pub type Lengths = [u8; 256];

/// Gives `field` the value and width of each field in the table for `lengths`, and returns its number of runs.
pub fn table_fields(lengths: &Lengths, mut field: impl FnMut(u64, usize)) -> usize {
    let longest = lengths.iter().fold(0, |longest, &length| longest.max(length));
    let end = lengths.iter().rposition(|&length| length > 0).map_or(0, |last| last + 1);
    let (mut before, mut runs) = (None, 0);
    field(longest.into(), LENGTH_BITS);
    for run in lengths[..end].chunk_by(|a, b| a == b) {
        let level = if run[0] == 0 { 0 } else { longest + 1 - run[0] };
        match before.replace(level) {
            None => field(level.into(), LENGTH_BITS),
            Some(before) => {
                let step = usize::from(level.abs_diff(before));
                field(u64::from(level < before) | 1 << step, step + 1);
            }
        }
        let width = run.len().ilog2() as usize;
        field(((run.len() as u64 - (1 << width)) << 1 | 1) << width, 2 * width + 1);
        runs += 1;
    }
    runs
}

/// The cheapest code found for `histogram`, which has two symbols at least, with the price of the whole stream.
///
/// If `shaped`, codes that spend a few more bits on a shorter table and a shallower tree are tried too.
pub fn best_lengths(histogram: &Histogram, rates: &Rates, shaped: bool) -> Option<(Lengths, Price)> {
    let exact = histogram.counts.map(|count| count * WEIGHT_SCALE);
    let weightings = [Some(exact), shaped.then(|| smooth(histogram, rates))];
    let codes = weightings.into_iter().flatten().map(|weights| lengths_for(&weights, shaped.then_some(rates)));
    codes.filter_map(|lengths| Some((lengths, price(&lengths, histogram, rates)?))).min_by_key(|(_, price)| *price)
}

/// The lengths for symbols of these `weights`: those with the fewest bits, regrouped if `rates` are given.
fn lengths_for(weights: &[u32; 256], rates: Option<&Rates>) -> Lengths {
    let mut keys = [0u32; 256];
    let mut used = 0;
    for (symbol, &weight) in weights.iter().enumerate() {
        keys[used] = weight << 8 | symbol as u32;
        used += usize::from(weight > 0);
    }
    let leaves = &mut keys[..used];
    leaves.sort_unstable();
    let mut counts = optimal_counts(leaves);
    if let Some(rates) = rates {
        let mut sums = [0; 257];
        for (index, key) in leaves.iter().rev().enumerate() {
            sums[index + 1] = sums[index] + (key >> 8);
        }
        regroup(&mut counts, &sums, rates);
    }
    let (mut lengths, mut heaviest_first) = ([0; 256], leaves.iter().rev());
    for (length, &count) in counts.iter().enumerate() {
        heaviest_first.by_ref().take(count.into()).for_each(|&key| lengths[usize::from(key as u8)] = length as u8);
    }
    lengths
}

/// The price of coding `histogram` with `lengths`, unless the format forbids that code.
fn price(lengths: &Lengths, histogram: &Histogram, rates: &Rates) -> Option<Price> {
    let mut counts = [0u16; MAX_LENGTH + 1];
    lengths.iter().for_each(|&length| counts[usize::from(length)] += 1);
    counts[0] = 0;
    if counts[8] == 256 {
        return None;
    }
    let (mut bits, mut cycles) = (0, 0);
    let runs = table_fields(lengths, |_, width| bits += width);
    let groups = Groups::of(&counts);
    groups.count_table(runs, |unit, count| cycles += rates.of(unit, count));
    // A symbol's group has the width of the highest bit in which its place differs from its length's count.
    let (mut places, mut by_group) = ([0u16; MAX_LENGTH + 1], [[0u32; 8]; MAX_LENGTH + 1]);
    for (&length, &occurrences) in lengths.iter().zip(&histogram.counts).filter(|(length, _)| **length > 0) {
        let length = usize::from(length) % (MAX_LENGTH + 1);
        by_group[length][(counts[length] ^ places[length]).ilog2() as usize % 8] += occurrences;
        places[length] += 1;
    }
    for group in groups {
        let occurrences = by_group[group.length()][group.width] as usize;
        bits += occurrences * group.length();
        group.count_symbols(occurrences, |unit, count| cycles += rates.of(unit, count));
    }
    Some(Rates::bytes(bits.div_ceil(8)) + cycles)
}

/// How many symbols get each length in a code with the fewest bits, or nearly so when some would pass the limit.
///
/// `leaves` holds two or more weights in ascending order, each above 8 bits of its symbol.
fn optimal_counts(leaves: &[u32]) -> [u16; MAX_LENGTH + 1] {
    let used = leaves.len();
    // Raising the smallest weights flattens the deepest part of the tree.
    let mut floor = leaves[0] >> 8;
    loop {
        let mut weight = [u32::MAX; 513];
        let mut parent = [0u16; 512];
        for (weight, key) in weight.iter_mut().zip(leaves) {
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
        let length = |parent: u16| usize::from(depth[usize::from(parent)]) + 1;
        if length(parent[0]) <= MAX_LENGTH {
            let mut counts = [0; MAX_LENGTH + 1];
            parent[..used].iter().for_each(|&parent| counts[length(parent)] += 1);
            return counts;
        }
        floor *= 2;
    }
}
