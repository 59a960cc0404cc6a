//! Picks a region's filter by encoding a sample of it under each candidate.

use crate::blocks;
use crate::judge::{Judge, STEPS, Verdict, least_sample};
use crate::region::{Content, Region};
use crate::request::Request;
use crate::screen::Screen;
use crate::shortlist::{self, Candidate, MAX_SKIP, VARIANTS};
use hydra_filters::Filter;
use hydra_search::Estimator;

/// The longest region that one choice is made for.
const MAX_REGION: usize = 1 << 20;
/// The most filters that get a second trial.
const FINALISTS: usize = 2;
/// In a shorter sample, the lanes of `audio` are too short to compare it closely with another filter.
const LEAST_SOUND: usize = 12 << 10;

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
        let trimmed = || {
            let sound = shortlist::float_sound_in(chunk, region)?;
            Some(cut_at(region, [sound.start, sound.end].into_iter()))
        };
        if let Some(parts) = trimmed().or_else(|| parts_of(region, &families)) {
            return parts.iter().flat_map(|part| self.choose(chunk, part, request)).collect();
        }
        let Candidate { filter, skip } = self.best(chunk, region, families, request);
        let start = region.start + skip;
        let parts = [Region { end: start, ..*region }, Region { start, filter, ..*region }];
        parts.into_iter().filter(|part| part.len() > 0).collect()
    }

    /// Tries the candidates on a small sample, and then those that it cannot tell apart on a larger one.
    fn best(
        &mut self,
        chunk: &[u8],
        region: &Region,
        mut families: Vec<Candidate>,
        request: &Request<'_>,
    ) -> Candidate {
        let level = request.level;
        let screen = Screen::of(&chunk[region.start..region.end], &mut families, level.screen);
        let wanted = (region.len() / level.sample_share).max(least_sample(region, level));
        self.sample.take(chunk, region, &families, wanted, level);
        let mut tried: Vec<Verdict> = Vec::new();
        let mut attempt = |candidate: Candidate| {
            if tried.iter().all(|verdict| verdict.candidate != candidate) {
                tried.push(self.verdict(chunk, candidate, region, request));
            }
            tried.iter().min_by_key(|verdict| verdict.likely).map(|verdict| verdict.candidate)
        };
        let mut best = families.iter().copied().filter_map(&mut attempt).last().expect("there are candidates");
        for change in VARIANTS.iter().filter(|_| level.variants) {
            best = change(best).filter(|&variant| screen.passes(variant)).and_then(&mut attempt).unwrap_or(best);
        }
        attempt(Candidate::NONE);
        tried.sort_by_key(|verdict| verdict.likely);

        let is_close = |verdict: &Verdict| verdict.least / 1000 * (1000 - level.doubt) <= tried[0].likely;
        let (mut finalists, mut filters) = (tried.clone(), 0);
        finalists.retain(|verdict| {
            filters += usize::from(verdict.candidate != Candidate::NONE);
            is_close(verdict) && (filters <= FINALISTS || verdict.candidate == Candidate::NONE)
        });
        let sounds = finalists.iter().filter(|verdict| matches!(verdict.candidate.filter, Filter::Audio(_))).count();
        let least = level.least_final.max(if (1..finalists.len()).contains(&sounds) { LEAST_SOUND } else { 0 });
        let wanted = (region.len() / level.final_share).max(least).min(region.len());
        if finalists.len() > 1 && wanted >= self.sample.bytes.len() * 3 / 2 {
            let candidates: Vec<Candidate> = finalists.iter().map(|verdict| verdict.candidate).collect();
            self.sample.take(chunk, region, &candidates, wanted, level);
            finalists =
                candidates.into_iter().map(|candidate| self.verdict(chunk, candidate, region, request)).collect();
            finalists.sort_by_key(|verdict| verdict.likely);
        }
        let lead = |verdicts: &[Verdict]| {
            Some(verdicts.iter().find(|verdict| verdict.candidate == Candidate::NONE)?.likely - verdicts[0].likely)
        };
        self.saving += lead(&finalists).or(lead(&tried)).unwrap_or(0) / u64::from(STEPS);
        finalists[0].candidate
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
    Some(cut_at(region, cuts.skip(1)))
}

fn cut_at(region: &Region, cuts: impl Iterator<Item = usize>) -> Vec<Region> {
    let parts = cuts
        .chain([region.end])
        .scan(region.start, |at, end| Some(Region { start: std::mem::replace(at, end), end, ..*region }));
    parts.filter(|part| part.len() > 0).collect()
}
