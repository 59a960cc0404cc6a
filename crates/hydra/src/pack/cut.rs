//! Cutting a row of files into runs, so that a change moves only the cuts next to it.
//!
//! Every file starts alone. The seams between neighbours are then closed, from the closest to the farthest, wherever the
//! two runs that meet fit in one. The order comes from the two names alone, and each decision from the two runs alone.
//! So no two runs in a row would fit in one, and any stretch of whole runs is cut alike when it stands alone.

use super::lineage::shared_len;
use std::cmp::Reverse;
use std::ops::Range;

/// How early a seam is closed.
pub type Closeness = u64;

/// That of the seam between two names: by the folders that they share, and then at random. It is above 0.
pub fn closeness(before: &str, after: &str) -> Closeness {
    let folders = before.as_bytes()[..shared_len(before, after)].iter().filter(|&&byte| byte == b'/').count();
    let mix = |hash: u64, byte| (hash ^ hash >> 32 ^ u64::from(byte)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (folders as u64 + 1) << 32 | after.bytes().chain([0]).fold(0, mix) >> 32
}

/// Cuts items with these `weights`. `seam` gives, for the seam before an item, its closeness and the most that a run
/// across it may weigh.
pub fn cut(weights: impl Iterator<Item = u64>, seam: impl Fn(usize) -> (Closeness, u64)) -> Vec<Range<usize>> {
    let mut weight_before = vec![0];
    weights.for_each(|weight| weight_before.push(weight + weight_before[weight_before.len() - 1]));
    let count = weight_before.len() - 1;
    let mut seams: Vec<_> = (1..count).map(|index| (seam(index), index)).collect();
    seams.sort_unstable_by_key(|&((closeness, _), index)| (Reverse(closeness), index));

    // For the first item of a run its last, and for the last its first.
    let mut other_end: Vec<usize> = (0..count).collect();
    for ((_, limit), index) in seams {
        let (first, last) = (other_end[index - 1], other_end[index]);
        if weight_before[last + 1] - weight_before[first] <= limit {
            (other_end[first], other_end[last]) = (last, first);
        }
    }
    let run_from = |first: usize| Some(first..other_end.get(first)? + 1);
    std::iter::successors(run_from(0), |run| run_from(run.end)).collect()
}
