//! Estimates what a region would cost under a filter, by encoding a sample of it.

use crate::region::{Content, MIN_FILTERED, Region};
use crate::request::Request;
use crate::sample::{Sample, warm_up, work_at_scale};
use crate::shortlist::Candidate;
use crate::{blocks, cells};
use hydra_filters::Filter;
use hydra_filters::texture::Layout;
use hydra_search::{Estimator, Level, Trial};

/// Costs are counted in this many steps a byte.
pub const STEPS: u32 = 256;
/// The bytes that a filter must save to pay for a block of its own, and for cutting the block around it in two.
const BLOCK_PRICE: u64 = 100;
/// In a shorter sample, each plane is tried as a block of its own.
const SHORT_SAMPLE: usize = 64 << 10;
/// A codec's tables are renewed now and then, so they are shared by at most so many samples.
const MAX_SHARE: usize = 8;
/// The thousandths that a filter must seem to save, since it also ends the matches with the bytes before it.
const CAUTION: u64 = 5;
/// A challenger must be ahead by one part in so many.
const DOUBT: i64 = 256;

/// What a region would cost under a candidate.
#[derive(Clone, Copy)]
pub struct Verdict {
    pub candidate: Candidate,
    pub likely: u64,
    /// What it would cost if the sample misled as far in its disfavour as samples do.
    pub least: u64,
}

/// The outcome of a trial between two filters, in bytes of J. Equal filters need none.
#[derive(Clone, Copy, Default)]
pub struct Duel {
    /// How far the challenger is surely ahead.
    pub lead: i64,
    /// What it costs.
    pub cost: i64,
}

/// Reusable memory for trials.
#[derive(Default)]
pub struct Judge<E> {
    /// What trials are made on.
    pub sample: Sample,
    filtered: Vec<u8>,
    estimator: E,
    /// What the filters chosen so far seem to save, in bytes.
    pub saving: u64,
}

impl<E: Estimator> Judge<E> {
    /// How `challenger` fares against `holder`, which starts at most a record later.
    pub fn duel(&mut self, chunk: &[u8], challenger: &Region, holder: &Region, request: &Request<'_>) -> Duel {
        let form = |region: &Region| (region.start, region.filter, blocks::stride(&region.filter, region.content));
        if form(challenger) == form(holder) || holder.start + MIN_FILTERED > holder.end {
            return Duel::default();
        }
        // Only the phase of the challenger's words or cells matters, and 48 is a multiple of them all.
        let skip = (48 - (holder.start - challenger.start) % 48) % 48;
        let candidates = [Candidate { filter: challenger.filter, skip }, Candidate { filter: holder.filter, skip: 0 }];
        let wanted = (holder.len() / request.level.final_share).max(least_sample(holder, request.level));
        self.sample.take(chunk, holder, &candidates, wanted, request.level);
        let new =
            self.verdict(chunk, candidates[0], &Region { content: challenger.content, ..*holder }, request).likely;
        let old = self.verdict(chunk, candidates[1], holder, request).least;
        let [new, old] = [new, old].map(|cost| (cost / u64::from(STEPS)).min(1 << 40) as i64);
        Duel { lead: old - new - new / DOUBT, cost: new }
    }

    /// What all of `region` would cost under `candidate`, going by the sample.
    pub fn verdict(&mut self, chunk: &[u8], candidate: Candidate, region: &Region, request: &Request<'_>) -> Verdict {
        let raw = &self.sample.bytes[candidate.skip..];
        let filter = candidate.filter.fitted(raw);
        self.filtered.resize(raw.len(), 0);
        filter.apply(raw, 0, &mut self.filtered);
        let stride = blocks::stride(&filter, region.content);
        // A trial changes tables too seldom to tell short planes apart, as the real encode will.
        let planes = if raw.len() < SHORT_SAMPLE { planes(&filter) } else { 1 };
        let share = (region.len() / raw.len()).min(MAX_SHARE);
        // Where records are left, the codec's own modeling of them competes with the filters.
        let styles = request.level.styles && (stride > 1 || filter == Filter::None);
        let mut level = Level { styles, granule: request.level.granule, ..*Level::of(request.level.trial) };
        if planes == 1 && matches!(filter, Filter::Fields(_) | Filter::Records(_)) {
            // This does for the sample's planes what the level's granule does for those of the region.
            level.granule = (level.granule / (region.len() / raw.len())).next_multiple_of(256).max(256);
        }
        let level = &level;
        let trial = Trial { bytes: &self.filtered, planes, stride, share, level, pricing: request.pricing };
        let estimate = self.estimator.estimate(&trial).in_steps(STEPS);
        let warm_up = warm_up(&filter, estimate, raw.len() as u64 * u64::from(STEPS), raw.len(), region.len());
        let scale = |cost: u64| u128::from(cost) * region.len() as u128 / raw.len() as u128;
        let payloads = [warm_up, 3 * warm_up].map(|warm_up| scale(estimate - warm_up));
        let (header, caution) = match filter {
            Filter::None => (0, 0),
            _ => (filter.params().len() + BLOCK_PRICE as usize, CAUTION),
        };
        let own = request.pricing.cost(header, &work_at_scale(&filter, raw.len(), region.len())).in_steps(STEPS);
        let total = |payload: u128, percent: u128| {
            u64::try_from(payload * (10 * percent + u128::from(caution)) / 1000 + u128::from(own)).unwrap_or(u64::MAX)
        };
        let correction = u128::from(self.sample.correction(chunk, &filter, region));
        Verdict { candidate, likely: total(payloads[0], correction), least: total(payloads[1], correction.min(100)) }
    }

    /// Whether `bytes` take far more than a block's overhead to encode afresh.
    pub fn is_costly(&mut self, bytes: &[u8], request: &Request<'_>) -> bool {
        const PROBE: usize = 4 << 10;
        let probe = &bytes[bytes.len() / 2 - bytes.len().min(PROBE) / 2..][..bytes.len().min(PROBE)];
        let trial = Trial {
            bytes: probe,
            planes: 1,
            stride: 1,
            share: MAX_SHARE,
            level: Level::of(1),
            pricing: request.pricing,
        };
        let cost = self.estimator.estimate(&trial).in_steps(1);
        cost.saturating_mul(bytes.len() as u64) / probe.len() as u64 > 10 * BLOCK_PRICE
    }
}

/// The shortest sample that tells something of `region`.
pub fn least_sample(region: &Region, level: &Level) -> usize {
    if let Content::Cells(_) = region.content { cells::LEAST_SAMPLE } else { level.least_sample }
}

/// The parts of equal length and unlike statistics that `filter` makes.
fn planes(filter: &Filter) -> usize {
    match filter {
        Filter::Records(records) if records.stride() <= 4 => records.stride(),
        Filter::Records(records) => records.width.bytes(),
        Filter::Audio(_) | Filter::Spirv(_) => 2,
        Filter::Pcm(pcm) => pcm.format().width(),
        Filter::Pixels(pixels) => pixels.pixel_len(),
        Filter::Texture(texture) if !texture.format.has_colour() => texture.format.cell_len() / 2,
        Filter::Texture(texture) if texture.layout != Layout::Cells => texture.format.cell_len() / 4,
        _ => 1,
    }
}
