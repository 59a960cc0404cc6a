//! Sees at once that an entropy coder has nothing to gain.

use super::histogram::Histogram;

/// Fewer bytes say too little, and are cheap to try.
const MIN_LEN: usize = 4 << 10;

/// Whether two of the bytes are equal hardly more often than in noise.
pub fn is_evenly_spread(bytes: &[u8]) -> bool {
    let len = bytes.len() as u64;
    let equal_pairs: u64 = Histogram::of(bytes).counts.iter().map(|&count| u64::from(count).pow(2)).sum();
    let (expected, chance_excess) = (len * len / 256 + len, len / 2);
    bytes.len() >= MIN_LEN && equal_pairs <= expected + expected / 32 + chance_excess
}
