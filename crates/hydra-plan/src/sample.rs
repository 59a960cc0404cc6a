//! Samples of a region, and how far they mislead.

use crate::maths::gcd;
use crate::region::Region;
use crate::shortlist::{Candidate, MAX_SKIP};
use crate::{blocks, echoes};
use hydra_filters::Filter;
use hydra_model::{Unit, Work};
use hydra_search::Level;
use std::ops::Range;

/// The fewest rows in a sample.
const LEAST_ROWS: usize = 12;
/// It is cut into at most so many slabs, each of twice those rows and of at least so many bytes.
const LONG_SLABS: (usize, usize) = (4, 8 << 10);
/// The same for filters that only look at the records just before, and so feel a joint little.
const SHORT_SLABS: (usize, usize) = (8, 2 << 10);
/// A match spans several of any shorter records, so it survives a split into columns.
const LONG_RECORD: usize = 8;
/// Echoes are also sought before a region, in so many times its length, up to so many bytes.
const HISTORY: (usize, usize) = (8, 256 << 10);
/// The percentage of an echo's bytes that a split loses, and the most that it loses in all.
const ECHO_GAIN: u32 = 70;
const MAX_ECHO_GAIN: u32 = 50;

/// Slabs of a region, one after another.
#[derive(Default)]
pub struct Sample {
    pub bytes: Vec<u8>,
    /// Where they lie in the chunk.
    slabs: Vec<Range<usize>>,
    /// Their [`echoes::share`], once that has been needed.
    echoes: Option<u32>,
}

impl Sample {
    /// Takes about `wanted` bytes of `region` in evenly spread slabs, such that records carry on across the joints.
    pub fn take(&mut self, chunk: &[u8], region: &Region, candidates: &[Candidate], wanted: usize, level: &Level) {
        let lcm = |a: usize, b: usize| (a / gcd(a, b)).saturating_mul(b);
        let units = candidates.iter().map(|candidate| blocks::unit(&candidate.filter));
        let (grain, longest) = (units.clone().fold(4, lcm), units.max().unwrap_or(1));
        let has = |test: &dyn Fn(&Filter) -> bool| candidates.iter().any(|candidate| test(&candidate.filter));
        let has_frames =
            has(&|filter| has_frames(filter, region)) && !has(&|filter| matches!(filter, Filter::Texture(_)));
        let rows = longest * if has_frames { level.least_frames } else { LEAST_ROWS };
        let has_long_reach = has(&|filter| !matches!(filter, Filter::None | Filter::Records(_) | Filter::Floats(_)));
        let (most_slabs, least_slab) = if has_long_reach { LONG_SLABS } else { SHORT_SLABS };
        let (wanted, least_slab) = (wanted.max(rows), least_slab.max(2 * rows));
        // Long slabs keep the matches with the rows above; several of them see more of the region.
        // But each joint spoils as many frames of an animation as the order of its prediction, and ends a chain.
        let is_whole = has_frames || grain > least_slab || has(&|filter| matches!(filter, Filter::Unwind(_)));
        let (count, len) = match (wanted / least_slab).min(most_slabs) {
            _ if wanted + MAX_SKIP >= region.len() => (1, region.len()),
            count @ 2.. if !is_whole => (count, wanted / count / grain * grain),
            _ => (1, wanted),
        };
        let start = |slab: usize| region.start + (region.len() - len) / (2 * count) * (2 * slab + 1) / grain * grain;
        self.slabs.clear();
        self.slabs.extend((0..count).map(|slab| start(slab)..start(slab) + len));
        self.bytes.clear();
        self.slabs.iter().for_each(|slab| self.bytes.extend(&chunk[slab.clone()]));
        self.echoes = None;
    }

    /// The percentage of the sample's cost per byte that `filter` should cost on the region, where far more matches are in reach.
    pub fn correction(&mut self, chunk: &[u8], filter: &Filter, region: &Region) -> u32 {
        let halvings = (region.len() / self.bytes.len()).ilog2();
        match filter {
            // Splitting long records breaks the matches between their fields.
            _ if splits_long_records(filter) => {
                let from = region.start.saturating_sub((HISTORY.0 * region.len()).min(HISTORY.1));
                let echoes = *self.echoes.get_or_insert_with(|| echoes::share(chunk, from, &self.slabs));
                100 + (echoes * ECHO_GAIN / 256).min(MAX_ECHO_GAIN) + halvings
            }
            // Calls of one function lie far apart.
            Filter::X86(_) | Filter::Arm64(_) => 100 - halvings,
            // Short planes pay dearly for their tables.
            Filter::Fields(_) => 100 - halvings,
            Filter::A64(_) => 98 - halvings,
            // Each lane starts from silence, which costs a short sample more.
            Filter::Pcm(pcm) if halvings > 0 => 100 - (pcm.order() * 2048 / self.bytes.len()).min(10) as u32,
            _ => 100,
        }
    }
}

fn splits_long_records(filter: &Filter) -> bool {
    match filter {
        Filter::Records(records) => records.stride() >= LONG_RECORD,
        Filter::Pixels(pixels) => pixels.pixel_len() >= LONG_RECORD,
        _ => false,
    }
}

/// Whether `filter` takes many records of `region` as one.
fn has_frames(filter: &Filter, region: &Region) -> bool {
    matches!(filter, Filter::Records(records) if records.stride() > region.content.stride())
}

/// How much of a sample's `cost` its region of `len` bytes does not bear in proportion. A plain copy costs `raw_cost`.
///
/// Each lane of `audio` starts from silence, so some bytes go unpredicted in a block of any length.
pub fn warm_up(filter: &Filter, cost: u64, raw_cost: u64, sample_len: usize, len: usize) -> u64 {
    const UNPREDICTED: u64 = 100;
    let lost = raw_cost.saturating_sub(cost) * UNPREDICTED / sample_len as u64;
    if let Filter::Audio(_) = filter { (lost - lost * sample_len as u64 / len as u64).min(cost / 4) } else { 0 }
}

/// The work on `len` bytes of a `filter` that was fitted to a sample of them.
pub fn work_at_scale(filter: &Filter, sample_len: usize, len: usize) -> Work {
    if !matches!(filter, Filter::Fields(_) | Filter::Floats(_) | Filter::Unwind(_)) {
        return filter.work(len);
    }
    let mut work = filter.work(sample_len);
    for &unit in filter.row().units.iter().filter(|&&unit| unit != Unit::FieldsClass) {
        work[unit] = work[unit] * len as u64 / sample_len as u64;
    }
    work
}
