//! Picks a region's filter by encoding a sample of it under each candidate.

use crate::blocks;
use crate::maths::gcd;
use crate::region::{Content, Region};
use crate::request::Request;
use crate::shortlist::{self, Candidate, VARIANTS};
use hydra_filters::Filter;
use hydra_filters::texture::Layout;
use hydra_search::Level;
use hydra_search::{Estimator, Trial};

/// Costs are counted in this many steps a byte.
const STEPS: u32 = 256;
/// The bytes that a filter must save to pay for a block of its own, and for cutting the block around it in two.
const BLOCK_PRICE: u64 = 100;
/// The longest region that one choice is made for.
const MAX_REGION: usize = 1 << 20;
/// A sample is taken in slabs of at least this many bytes, and of this many rows.
const SLAB: (usize, usize) = (4 << 10, 12);
/// In a shorter sample, each plane is tried as a block of its own.
const SHORT_SAMPLE: usize = 64 << 10;
/// More than any candidate skips.
const MAX_SKIP: usize = 16;

/// Reusable memory for trials.
#[derive(Default)]
pub struct Judge<E> {
    sample: Vec<u8>,
    filtered: Vec<u8>,
    estimator: E,
}

impl<E: Estimator> Judge<E> {
    /// `region` with the filter of least cost, after the bytes that it skips, if any.
    pub fn choose(&mut self, chunk: &[u8], region: &Region, level: &Level, request: &Request<'_>) -> Vec<Region> {
        let mut families = if region.len() < level.least_region { vec![] } else { shortlist::families(chunk, region) };
        let suits = |filter: &Filter| region.content.kind().is_some_and(|kind| filter.row().suits.contains(&kind));
        families.retain(|candidate| request.allows(&candidate.filter) && suits(&candidate.filter));
        if families.is_empty() {
            return vec![*region];
        }
        if let Some(parts) = parts_of(region, &families) {
            return parts.iter().flat_map(|part| self.choose(chunk, part, level, request)).collect();
        }
        let mut sample = std::mem::take(&mut self.sample);
        take_sample(&chunk[region.start..region.end], &families, level, &mut sample);
        let trial = Level::of(if has_texture(&families) { level.texture_trial } else { level.trial });
        let mut tried: Vec<(u64, Candidate)> = Vec::new();
        let mut attempt = |candidate: Candidate| {
            if tried.iter().all(|&(_, earlier)| earlier != candidate) {
                tried.push((self.cost(&sample, candidate, region, trial, request), candidate));
            }
            tried.iter().copied().min_by_key(|&(cost, _)| cost)
        };
        let mut best = families.into_iter().filter_map(&mut attempt).last().expect("there are candidates");
        for change in VARIANTS.iter().filter(|_| level.variants) {
            best = change(best.1).and_then(&mut attempt).unwrap_or(best);
        }
        let Candidate { filter, skip } = attempt(Candidate { filter: Filter::None, skip: 0 }).unwrap_or(best).1;
        self.sample = sample;
        let start = region.start + skip;
        let parts = [Region { end: start, ..*region }, Region { start, filter, ..*region }];
        parts.into_iter().filter(|part| part.len() > 0).collect()
    }

    /// What all of `region` would cost under `candidate`, going by `sample`.
    fn cost(
        &mut self,
        sample: &[u8],
        candidate: Candidate,
        region: &Region,
        level: &Level,
        request: &Request<'_>,
    ) -> u64 {
        let raw = &sample[candidate.skip..];
        let filter = blocks::fitted(candidate.filter, raw);
        self.filtered.resize(raw.len(), 0);
        filter.apply(raw, 0, &mut self.filtered);
        let stride = blocks::stride(&filter, region.content);
        // A trial changes tables too seldom to tell short planes apart, as the real encode will.
        let planes = if level.styles && raw.len() < SHORT_SAMPLE { planes(&filter) } else { 1 };
        let trial = Trial { bytes: &self.filtered, planes, stride, level, pricing: request.pricing };
        let payload = self.estimator.estimate(&trial).in_steps(STEPS);
        let header = if filter == Filter::None { 0 } else { filter.params().len() + BLOCK_PRICE as usize };
        let own = request.pricing.cost(header, &filter.work(region.len())).in_steps(STEPS);
        let scale = region.len() as u128 * sampling_correction(&filter, region, sample.len()) / 100;
        u64::try_from(u128::from(payload) * scale / raw.len() as u128 + u128::from(own)).unwrap_or(u64::MAX)
    }

    /// Whether `bytes` take far more than a block's overhead to encode afresh.
    pub fn is_costly(&mut self, bytes: &[u8], request: &Request<'_>) -> bool {
        let probe = &bytes[bytes.len() / 2 - bytes.len().min(SLAB.0) / 2..][..bytes.len().min(SLAB.0)];
        let trial = Trial { bytes: probe, planes: 1, stride: 1, level: Level::of(1), pricing: request.pricing };
        let cost = self.estimator.estimate(&trial).in_steps(1);
        cost.saturating_mul(bytes.len() as u64) / probe.len() as u64 > 10 * BLOCK_PRICE
    }
}

/// The parts of equal length and unlike statistics that `filter` makes.
fn planes(filter: &Filter) -> usize {
    match filter {
        Filter::Records(records) if records.stride() <= 4 => records.stride(),
        Filter::Records(records) => records.width.bytes(),
        Filter::Audio(_) => 2,
        Filter::Pixels(pixels) => pixels.pixel_len(),
        Filter::Texture(texture) if !texture.format.has_colour() => texture.format.cell_len() / 2,
        Filter::Texture(texture) if texture.layout != Layout::Cells => texture.format.cell_len() / 4,
        _ => 1,
    }
}

fn has_texture(candidates: &[Candidate]) -> bool {
    candidates.iter().any(|candidate| matches!(candidate.filter, Filter::Texture(_)))
}

/// Cuts up a region that is too long for one choice: it may be several assets, and lattices suit only so much sound.
fn parts_of(region: &Region, candidates: &[Candidate]) -> Option<Vec<Region>> {
    let is_sound = candidates.iter().any(|candidate| matches!(candidate.filter, Filter::Audio(_)));
    let (longest, step) = match region.content {
        Content::Table { pitch: pitch @ 1.., .. } | Content::Picture { pitch, .. } => (MAX_REGION, pitch),
        content => (if is_sound { blocks::MAX_AUDIO } else { MAX_REGION }, 4 * content.stride()),
    };
    // The margin is what rounding adds to a part, so that no part is cut again.
    if region.len() <= longest + step + MAX_SKIP {
        return None;
    }
    let cuts = (region.start + candidates[0].skip..region.end).step_by(blocks::even_len(region.len(), longest, step));
    let bounds: Vec<usize> = [region.start].into_iter().chain(cuts.skip(1)).chain([region.end]).collect();
    Some(bounds.windows(2).map(|pair| Region { start: pair[0], end: pair[1], ..*region }).collect())
}

/// The percentage of its sample's cost per byte that `filter` should cost on the region, where far more matches are in reach.
fn sampling_correction(filter: &Filter, region: &Region, sample_len: usize) -> u128 {
    let halvings = u128::from((region.len() / sample_len).ilog2());
    match filter {
        // Splitting long records breaks the matches between their fields.
        Filter::Records(records) if records.stride() > region.content.stride() => 100 + 2 * halvings,
        Filter::Records(records) if records.stride() >= 12 => 100 + 8 * halvings,
        // Calls of one function lie far apart.
        Filter::X86(_) | Filter::Arm64(_) => 100 - halvings,
        _ => 100,
    }
}

/// Copies evenly spread slabs of `bytes` to `sample`, such that every candidate's records carry on across the joints.
fn take_sample(bytes: &[u8], candidates: &[Candidate], level: &Level, sample: &mut Vec<u8>) {
    let lcm = |a: usize, b: usize| (a / gcd(a, b)).saturating_mul(b);
    let units = candidates.iter().map(|candidate| blocks::unit(&candidate.filter));
    let (grain, longest) = (units.clone().fold(4, lcm), units.max().unwrap_or(1));
    let least_slab = SLAB.0.min(level.least_sample).max(SLAB.1 * longest);
    let wanted = (bytes.len() / level.sample_share).max(level.least_sample).max(least_slab);
    sample.clear();
    if wanted + MAX_SKIP >= bytes.len() {
        return sample.extend(bytes);
    }
    // Long slabs keep the matches with the rows above; several of them see more of the region.
    // But each joint spoils as many frames of an animation as the order of its prediction.
    let has_frames = candidates.iter().any(|c| matches!(c.filter, Filter::Records(records) if records.order > 1));
    let slabs = if has_frames && !has_texture(candidates) || grain > least_slab {
        1
    } else {
        (wanted / least_slab / 2).clamp(1, 4)
    };
    let len = if slabs == 1 { wanted } else { wanted / slabs / grain * grain };
    for slab in 0..slabs {
        let start = (bytes.len() - len) / (2 * slabs) * (2 * slab + 1) / grain * grain;
        sample.extend(&bytes[start..start + len]);
    }
}
