//! Finds short records that differ in a byte or two.
//!
//! Their matches are shorter than the finders' keys, and the first never pays for its offset. But the rest come nearly
//! free, so the quick parsers are told the offset as if it were a recent one.

use hydra_simd::{HALF, same_places};

/// The bytes that are looked at, and the longest record. Longer ones have matches that the finders see.
const PROBE: usize = 64;
/// The fewest matches in the probe, and the fewest bytes that they must have beyond their first two.
const LEAST_MATCHES: u32 = 4;
const LEAST_EXCESS: u32 = 24;

/// The offset at which the middle of `stretch` repeats in many short matches, if there is one.
#[inline(always)]
pub fn echo(stretch: &[u8]) -> Option<usize> {
    let bytes: &[u8; 2 * PROBE] = stretch[stretch.len() / 2..].first_chunk()?;
    let (mut best, mut most) = (None, LEAST_EXCESS - 1);
    for offset in 4..=PROBE {
        let pairs = bytes[PROBE..].as_chunks().0.iter().zip(bytes[PROBE - offset..].as_chunks().0);
        let same = pairs.rfold(0, |same, (here, there)| same << HALF | u64::from(same_places(here, there)));
        let excess = same & same >> 1 & same >> 2;
        if excess.count_ones() > most && (excess & !(excess << 1)).count_ones() >= LEAST_MATCHES {
            (best, most) = (Some(offset), excess.count_ones());
        }
    }
    best
}
