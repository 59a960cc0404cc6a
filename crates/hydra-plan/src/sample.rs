//! Samples of a region, and how far they mislead.

use crate::blocks;
use crate::maths::gcd;
use crate::region::Region;
use crate::shortlist::{Candidate, MAX_SKIP, has_texture};
use hydra_filters::Filter;
use hydra_search::Level;

/// A sample is taken in slabs of at least this many bytes, and of this many rows.
pub const SLAB: (usize, usize) = (4 << 10, 12);

/// The percentage of its sample's cost per byte that `filter` should cost on the region, where far more matches are in reach.
pub fn sampling_correction(filter: &Filter, region: &Region, sample_len: usize) -> u128 {
    let halvings = u128::from((region.len() / sample_len).ilog2());
    match filter {
        // Splitting long records breaks the matches between their fields.
        Filter::Records(records) if records.stride() > region.content.stride() => 100 + 2 * halvings,
        Filter::Records(records) if records.stride() >= 12 => 100 + 8 * halvings,
        // Calls of one function lie far apart.
        Filter::X86(_) | Filter::Arm64(_) => 100 - halvings,
        // Short planes pay dearly for their tables.
        Filter::Fields(_) => 100 - halvings,
        Filter::A64(_) => 98 - halvings,
        // Each lane starts from silence, which costs a short sample more.
        Filter::Pcm(pcm) if halvings > 0 => 100 - (pcm.order() * 2048 / sample_len).min(10) as u128,
        _ => 100,
    }
}

/// Copies about `wanted` of `bytes` to `sample` in evenly spread slabs, such that records carry on across the joints.
pub fn take_sample(bytes: &[u8], candidates: &[Candidate], wanted: usize, level: &Level, sample: &mut Vec<u8>) {
    let lcm = |a: usize, b: usize| (a / gcd(a, b)).saturating_mul(b);
    let units = candidates.iter().map(|candidate| blocks::unit(&candidate.filter));
    let (grain, longest) = (units.clone().fold(4, lcm), units.max().unwrap_or(1));
    let has_frames = candidates.iter().any(|c| matches!(c.filter, Filter::Records(records) if records.order > 1))
        && !has_texture(candidates);
    let least_slab = SLAB.0.min(wanted).max(longest * if has_frames { level.least_frames } else { SLAB.1 });
    let wanted = wanted.max(least_slab);
    sample.clear();
    if wanted + MAX_SKIP >= bytes.len() {
        return sample.extend(bytes);
    }
    // Long slabs keep the matches with the rows above; several of them see more of the region.
    // But each joint spoils as many frames of an animation as the order of its prediction.
    let slabs = if has_frames || grain > least_slab { 1 } else { (wanted / least_slab / 2).clamp(1, 4) };
    let len = if slabs == 1 { wanted } else { wanted / slabs / grain * grain };
    for slab in 0..slabs {
        let start = (bytes.len() - len) / (2 * slabs) * (2 * slab + 1) / grain * grain;
        sample.extend(&bytes[start..start + len]);
    }
}
