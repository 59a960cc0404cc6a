//! Picks a region's filter by encoding a sample of it under each candidate.

use crate::region::{Content, Region};
use crate::request::Request;
use crate::sample::{SLAB, sampling_correction, take_sample};
use crate::shortlist::{self, Candidate, MAX_SKIP, VARIANTS};
use crate::{blocks, cells};
use hydra_filters::Filter;
use hydra_filters::texture::Layout;
use hydra_search::{Estimator, Level, Trial};

/// Costs are counted in this many steps a byte.
const STEPS: u32 = 256;
/// The bytes that a filter must save to pay for a block of its own, and for cutting the block around it in two.
const BLOCK_PRICE: u64 = 100;
/// The longest region that one choice is made for.
const MAX_REGION: usize = 1 << 20;
/// In a shorter sample, each plane is tried as a block of its own.
const SHORT_SAMPLE: usize = 64 << 10;
/// A codec's tables are renewed now and then, so they are shared by at most so many samples.
const MAX_SHARE: usize = 8;
/// The thousandths that a filter must seem to save, since it also ends the matches with the bytes before it.
const CAUTION: u64 = 5;
/// The most filters that get a second trial.
const FINALISTS: usize = 2;

/// What a region would cost under a candidate.
#[derive(Clone, Copy)]
struct Verdict {
    candidate: Candidate,
    likely: u64,
    /// What it would cost if the sample misled as far in its disfavour as samples do.
    least: u64,
}

/// Reusable memory for trials.
#[derive(Default)]
pub struct Judge<E> {
    sample: Vec<u8>,
    filtered: Vec<u8>,
    estimator: E,
    /// What the filters chosen so far seem to save, in bytes.
    pub saving: u64,
}

impl<E: Estimator> Judge<E> {
    /// `region` with the filter of least cost, after the bytes that it skips, if any.
    pub fn choose(&mut self, chunk: &[u8], region: &Region, request: &Request<'_>) -> Vec<Region> {
        let mut families =
            if region.len() < request.level.least_region { vec![] } else { shortlist::families(chunk, region) };
        let suits = |filter: &Filter| region.content.kind().is_some_and(|kind| filter.row().suits.contains(&kind));
        families.retain(|candidate| request.allows(&candidate.filter) && suits(&candidate.filter));
        shortlist::keep_one_for_arm64(&mut families, request);
        if families.is_empty() {
            return vec![*region];
        }
        if let Some(parts) = parts_of(region, &families) {
            return parts.iter().flat_map(|part| self.choose(chunk, part, request)).collect();
        }
        let Candidate { filter, skip } = self.best(&chunk[region.start..region.end], region, &families, request);
        let start = region.start + skip;
        let parts = [Region { end: start, ..*region }, Region { start, filter, ..*region }];
        parts.into_iter().filter(|part| part.len() > 0).collect()
    }

    /// Tries all candidates on a small sample, and then those that it cannot tell apart on a larger one.
    fn best(&mut self, bytes: &[u8], region: &Region, families: &[Candidate], request: &Request<'_>) -> Candidate {
        let level = request.level;
        let least = if let Content::Cells(_) = region.content { cells::LEAST_SAMPLE } else { level.least_sample };
        take_sample(bytes, families, (bytes.len() / level.sample_share).max(least), level, &mut self.sample);
        let mut tried: Vec<Verdict> = Vec::new();
        let mut attempt = |candidate: Candidate| {
            if tried.iter().all(|verdict| verdict.candidate != candidate) {
                tried.push(self.judge(candidate, region, request));
            }
            tried.iter().min_by_key(|verdict| verdict.likely).map(|verdict| verdict.candidate)
        };
        let mut best = families.iter().copied().filter_map(&mut attempt).last().expect("there are candidates");
        for change in VARIANTS.iter().filter(|_| level.variants) {
            best = change(best).and_then(&mut attempt).unwrap_or(best);
        }
        attempt(Candidate::NONE);
        tried.sort_by_key(|verdict| verdict.likely);

        let is_close = |verdict: &Verdict| verdict.least / 1000 * (1000 - level.doubt) <= tried[0].likely;
        let (mut finalists, wanted) =
            (tried.clone(), (bytes.len() / level.final_share).max(level.least_final).min(bytes.len()));
        let mut filters = 0;
        finalists.retain(|verdict| {
            filters += usize::from(verdict.candidate != Candidate::NONE);
            is_close(verdict) && (filters <= FINALISTS || verdict.candidate == Candidate::NONE)
        });
        if finalists.len() > 1 && wanted >= self.sample.len() * 3 / 2 {
            let candidates: Vec<Candidate> = finalists.iter().map(|verdict| verdict.candidate).collect();
            take_sample(bytes, &candidates, wanted, level, &mut self.sample);
            finalists = candidates.into_iter().map(|candidate| self.judge(candidate, region, request)).collect();
            finalists.sort_by_key(|verdict| verdict.likely);
        }
        let lead = |verdicts: &[Verdict]| {
            Some(verdicts.iter().find(|verdict| verdict.candidate == Candidate::NONE)?.likely - verdicts[0].likely)
        };
        self.saving += lead(&finalists).or(lead(&tried)).unwrap_or(0) / u64::from(STEPS);
        finalists[0].candidate
    }

    /// Whether `challenger` costs so much less than `holder`, which ends with it, that it pays for cutting that up.
    pub fn prefers(&mut self, chunk: &[u8], challenger: &Region, holder: &Region, request: &Request<'_>) -> bool {
        let skip = challenger.start - holder.start;
        if challenger.filter == holder.filter && (skip == 0 || holder.filter == Filter::None) {
            return false;
        }
        // Only the phase of the challenger's words or cells matters, and 48 is a multiple of them all.
        let candidates =
            [Candidate { filter: challenger.filter, skip: skip % 48 }, Candidate { filter: holder.filter, skip: 0 }];
        let (bytes, level) = (&chunk[holder.start..holder.end], request.level);
        take_sample(
            bytes,
            &candidates,
            (bytes.len() / level.final_share).max(level.least_sample),
            level,
            &mut self.sample,
        );
        let new = self.judge(candidates[0], &Region { content: challenger.content, ..*holder }, request).likely;
        let old = self.judge(candidates[1], holder, request).least;
        let lead = old.saturating_sub(new.saturating_add(new / 128).saturating_add(3 * BLOCK_PRICE * u64::from(STEPS)));
        self.saving += lead / u64::from(STEPS);
        lead > 0
    }

    /// What all of `region` would cost under `candidate`, going by the sample.
    fn judge(&mut self, candidate: Candidate, region: &Region, request: &Request<'_>) -> Verdict {
        let raw = &self.sample[candidate.skip..];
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
        let mut work = filter.work(region.len());
        if let Filter::Fields(_) = filter {
            (level.granule, work) = cells::at_scale(&filter, raw.len(), region.len(), request.level);
        }
        let level = &level;
        let trial = Trial { bytes: &self.filtered, planes, stride, share, level, pricing: request.pricing };
        let payload =
            u128::from(self.estimator.estimate(&trial).in_steps(STEPS)) * region.len() as u128 / raw.len() as u128;
        let (header, caution) = match filter {
            Filter::None => (0, 0),
            _ => (filter.params().len() + BLOCK_PRICE as usize, CAUTION),
        };
        let own = request.pricing.cost(header, &work).in_steps(STEPS);
        let total = |percent: u128| {
            u64::try_from(payload * (10 * percent + u128::from(caution)) / 1000 + u128::from(own)).unwrap_or(u64::MAX)
        };
        let correction = sampling_correction(&filter, region, self.sample.len());
        Verdict { candidate, likely: total(correction), least: total(correction.min(100)) }
    }

    /// Whether `bytes` take far more than a block's overhead to encode afresh.
    pub fn is_costly(&mut self, bytes: &[u8], request: &Request<'_>) -> bool {
        let probe = &bytes[bytes.len() / 2 - bytes.len().min(SLAB.0) / 2..][..bytes.len().min(SLAB.0)];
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

/// Cuts up a region that is too long for one choice: it may be several assets, and lattices suit only so much sound.
fn parts_of(region: &Region, candidates: &[Candidate]) -> Option<Vec<Region>> {
    let is_sound = candidates.iter().any(|candidate| matches!(candidate.filter, Filter::Audio(_)));
    let is_wide_sound = candidates.iter().any(|candidate| matches!(candidate.filter, Filter::Pcm(_)));
    let (longest, step) = match region.content {
        content @ Content::Cells(_) => (blocks::MAX_FILTERED - 256, 4 * content.stride()),
        content if is_wide_sound => (blocks::MAX_PCM, 24 * content.stride()),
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
