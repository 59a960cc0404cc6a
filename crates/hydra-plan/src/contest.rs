//! Makes the plan that follows a hint compete with the plan that ignores it.

use crate::judge::{Duel, Judge};
use crate::region::{Content, MIN_FILTERED, Region};
use crate::request::Request;
use crate::shortlist::{self, Candidate};
use crate::{blocks, cells, survey};
use hydra_filters::Filter;
use hydra_search::{Estimator, Level};
use hydra_simd::Cpu;
use std::ops::Range;

/// The shortest probe.
const PROBE: usize = 16 << 10;
/// A shorter rival could not pay for cutting a block in three.
const MIN_RIVAL: usize = 2048;
/// The bytes that such a cut costs.
const CUT_PRICE: i64 = 300;
/// A hint is false if its plan costs more than its rival's by one part in so many.
const FALSE_BY: i64 = 32;

/// The regions of `hint` with their filters: those that it suggests, except where the survey's do better.
///
/// There are none if the survey does far better on most of it. The hint is then false, and its bounds mean nothing either.
pub fn settle<E: Estimator>(judge: &mut Judge<E>, chunk: &[u8], hint: &Region, request: &Request<'_>) -> Vec<Region> {
    let saving = judge.saving;
    let hinted = judge.choose(chunk, hint, request);
    if !request.level.distrust || request.content.is_some() || matches!(hint.content, Content::Cells(_)) {
        // A probe stands for a longer region, so it is never too short for a trial.
        let level = &Level { least_region: request.level.least_region.min(PROBE / 2), ..*request.level };
        let is_doubtful = hint.len() >= request.level.least_region
            && probes(&hinted, level).any(|probe| {
                let challenges = challenges(judge, chunk, &[probe], true, &Request { level, ..*request });
                challenges.iter().any(|(_, duel)| duel.lead > 0)
            });
        if !is_doubtful {
            return hinted;
        }
    }
    let mut challenges = challenges(judge, chunk, &hinted, false, request);
    let (lead, cost) = challenges.iter().fold((0, 0), |(lead, cost), (_, duel)| (lead + duel.lead, cost + duel.cost));
    challenges.retain(|(_, duel)| duel.lead > 0);
    let is_mostly_upset = challenges.iter().map(|(region, _)| region.len()).sum::<usize>() > hint.len() / 2;
    if is_mostly_upset && lead > cost / FALSE_BY {
        judge.saving = saving;
        return Vec::new();
    }
    // Where most of the blocks are the survey's, one more cuts nothing up.
    let price = if is_mostly_upset { 0 } else { CUT_PRICE };
    let (mut settled, mut at) = (Vec::new(), hint.start);
    for &(upset, duel) in challenges.iter().filter(|(_, duel)| duel.lead > price) {
        settled.extend(resume(&hinted, at..upset.start).chain([upset]));
        judge.saving += (duel.lead - price) as u64;
        at = upset.end;
    }
    settled.extend(resume(&hinted, at..hint.end));
    settled
}

/// How many of the regions `after` a `claimed` one are better off as part of it: a header may claim too little.
pub fn overrun<E: Estimator>(
    judge: &mut Judge<E>,
    chunk: &[u8],
    claimed: &Region,
    after: &[Region],
    request: &Request<'_>,
) -> usize {
    let mut is_like = |region: &Region| {
        claimed.filter != Filter::None
            && !matches!(region.content, Content::Text | Content::Run)
            && judge.duel(chunk, region, &in_step(claimed, region), request).lead <= CUT_PRICE / 3
    };
    let long = (1..).zip(after).filter(|(_, region)| region.len() >= MIN_RIVAL);
    long.take_while(|(_, region)| is_like(region)).last().map_or(0, |(count, _)| count)
}

/// `region` with the content and filter of `holder`, from the first place at which a record of that starts.
fn in_step(holder: &Region, region: &Region) -> Region {
    let unit = blocks::unit(&holder.filter);
    Region {
        start: region.start + (holder.start % unit + unit - region.start % unit) % unit,
        end: region.end,
        ..*holder
    }
}

/// What is left of `hinted` in `span`: of each region, any bytes before its next record, and the rest.
fn resume(hinted: &[Region], span: Range<usize>) -> impl Iterator<Item = Region> {
    let rest = &hinted[hinted.partition_point(|region| region.end <= span.start)..];
    let parts = rest.iter().take_while(move |region| region.start < span.end).flat_map(move |region| {
        let (from, end) = (span.start.max(region.start), span.end.min(region.end));
        let start = region.start + (from - region.start).next_multiple_of(blocks::unit(&region.filter));
        let start = if end - from == region.len() || start + MIN_FILTERED <= end { start } else { end };
        [Region::unfiltered(from, start, region.content), Region { start, end, ..*region }]
    });
    parts.filter(|part| part.len() > 0)
}

/// A stretch from the first region, where a wrong layout shows, and the end of the last, where a wrong length does.
fn probes(hinted: &[Region], level: &Level) -> impl Iterator<Item = Region> + use<> {
    let (first, last) =
        (*hinted.iter().find(|region| region.len() >= MIN_RIVAL).unwrap_or(&hinted[0]), hinted[hinted.len() - 1]);
    let stretch = |region: Region, from: usize, len: usize| {
        let start = region.start + from - from % blocks::unit(&region.filter);
        Region { start, end: region.end.min(region.start + from + len), ..region }
    };
    // The survey needs some rows to find their length.
    let len = PROBE.max(level.window).max(12 * blocks::unit(&first.filter));
    let early = stretch(first, first.len().saturating_sub(len) / 3, len);
    let late = stretch(last, last.len().saturating_sub(PROBE), PROBE);
    [early].into_iter().chain((late.start >= early.end).then_some(late))
}

/// The plan that ignores the hint, for the bytes of `hinted`, in order, without its shortest regions.
///
/// There is no trial where the survey's shortlist bears the hint out: for all of it, or if `is_hasty` for any part.
fn challenges<E: Estimator>(
    judge: &mut Judge<E>,
    chunk: &[u8],
    hinted: &[Region],
    is_hasty: bool,
    request: &Request<'_>,
) -> Vec<(Region, Duel)> {
    let (mut rivals, mut challenges, saving) = (Vec::new(), Vec::new(), judge.saving);
    let (mut at, end) = (hinted[0].start, hinted[hinted.len() - 1].end);
    let is_cells = matches!(hinted[0].content, Content::Cells(_));
    let textures = if is_cells { Vec::new() } else { cells::find(chunk, at..end, request.level) };
    for texture in textures.into_iter().chain([Region::unfiltered(end, end, Content::Other)]) {
        let before = Region::unfiltered(at, texture.start, Content::Other);
        if before.len() > 0 {
            survey::survey(Cpu::best(), chunk, before, request.level, &mut rivals);
        }
        rivals.extend((texture.len() > 0).then_some(texture));
        at = texture.end;
    }
    for rival in rivals.iter().filter(|rival| rival.len() >= MIN_RIVAL.max(request.level.least_region.min(PROBE / 2))) {
        let is_whole = rivals.len() == 1 && hinted.iter().all(|region| region.filter != Filter::None);
        if (is_hasty || is_whole) && bears_out(chunk, &hinted[0], rival) {
            continue;
        }
        for region in judge.choose(chunk, rival, request).into_iter().filter(|region| region.len() >= MIN_RIVAL) {
            let holder = hinted[hinted.partition_point(|holder| holder.end <= region.start + region.len() / 2)];
            challenges.push((region, judge.duel(chunk, &region, &in_step(&holder, &region), request)));
        }
    }
    judge.saving = saving;
    challenges
}

/// Whether the survey's first idea for the filter of `hinted` is one that the hint suggests, on the same records.
fn bears_out(chunk: &[u8], hinted: &Region, rival: &Region) -> bool {
    if hinted.filter == Filter::None && rival.content == hinted.content {
        return true;
    }
    let is_in_step = |candidate: &Candidate| {
        (rival.start + candidate.skip - hinted.start).is_multiple_of(blocks::unit(&candidate.filter))
    };
    let suggested = shortlist::families(chunk, hinted);
    let is_suggested = |candidate: &Candidate| suggested.iter().any(|hint| hint.filter == candidate.filter);
    let rivals = shortlist::families(chunk, rival);
    // These are listed only on evidence of their own.
    let is_unforeseen = |rival: &Candidate| match rival.filter {
        Filter::Pcm(_) | Filter::Floats(_) => suggested.iter().all(|hint| hint.filter.id() != rival.filter.id()),
        Filter::Texture(texture) => texture.format.has_colour() && !is_suggested(rival),
        Filter::Pixels(pixels) => {
            pixels.up && matches!(hinted.content, Content::Picture { .. }) && !is_suggested(rival)
        }
        _ => false,
    };
    let first = rivals.iter().find(|first| first.filter.id() == hinted.filter.id());
    first.is_some_and(|first| is_in_step(first) && is_suggested(first)) && !rivals.iter().any(is_unforeseen)
}
