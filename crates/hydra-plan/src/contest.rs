//! Makes the plan that follows a header compete with the plan that ignores it.

use crate::choose::Judge;
use crate::region::{Content, MIN_FILTERED, Region};
use crate::request::Request;
use crate::shortlist::{self, Candidate};
use crate::{blocks, survey};
use hydra_filters::Filter;
use hydra_search::{Estimator, Level};
use hydra_simd::Cpu;

/// From this level, all of an asset is surveyed. Below it, that takes a probe that tells against the header.
const THOROUGH: u8 = 6;
/// The shortest probe.
const PROBE: usize = 16 << 10;
/// A shorter rival could not pay for cutting a block in three.
const MIN_RIVAL: usize = 2048;

/// The regions of `hint` with their filters: those that the header suggests, except where the survey's do better.
pub fn settle<E: Estimator>(judge: &mut Judge<E>, chunk: &[u8], hint: &Region, request: &Request<'_>) -> Vec<Region> {
    let hinted = judge.choose(chunk, hint, request);
    if request.level.number < THOROUGH || request.content.is_some() {
        let saving = judge.saving;
        let is_doubtful =
            probes(&hinted, request.level).any(|probe| !upsets(judge, chunk, &probe, true, request).is_empty());
        judge.saving = saving;
        if !is_doubtful {
            return hinted;
        }
    }
    let mut settled = Vec::new();
    for region in hinted {
        let mut at = region.start;
        for upset in upsets(judge, chunk, &region, false, request) {
            settled.extend(resume(&region, at..upset.start).into_iter().chain([upset]));
            at = upset.end;
        }
        settled.extend(resume(&region, at..region.end));
    }
    settled.retain(|region| region.len() > 0);
    settled
}

/// What is left of `hinted` in `span`: any bytes before its next record, and the rest.
fn resume(hinted: &Region, span: std::ops::Range<usize>) -> [Region; 2] {
    let start = hinted.start + (span.start - hinted.start).next_multiple_of(blocks::unit(&hinted.filter));
    let is_whole = span.len() == hinted.len();
    let start = if is_whole || start + MIN_FILTERED <= span.end { start } else { span.end };
    [Region::unfiltered(span.start, start, hinted.content), Region { start, end: span.end, ..*hinted }]
}

/// A stretch from the first region, where a wrong layout shows, and the end of the last, where a wrong length does.
fn probes(hinted: &[Region], level: &Level) -> impl Iterator<Item = Region> {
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

/// The parts of `hinted`, in order, that cost less as the survey sees them.
///
/// If `is_hasty`, there is no trial where the survey's shortlist bears the header out.
fn upsets<E: Estimator>(
    judge: &mut Judge<E>,
    chunk: &[u8],
    hinted: &Region,
    is_hasty: bool,
    request: &Request<'_>,
) -> Vec<Region> {
    let (mut rivals, mut upsets, unit) = (Vec::new(), Vec::new(), blocks::unit(&hinted.filter));
    let whole = Region::unfiltered(hinted.start, hinted.end, Content::Other);
    survey::survey(Cpu::best(), chunk, whole, request.level, &mut rivals);
    // What is left of `hinted` must still start on its records.
    let align = |at: usize| hinted.end.min(hinted.start + (at - hinted.start).next_multiple_of(unit));
    let rivals = rivals.into_iter().map(|rival| Region { start: align(rival.start), end: align(rival.end), ..rival });
    for rival in rivals.filter(|rival| rival.len() >= MIN_RIVAL.max(request.level.least_region.min(PROBE / 2))) {
        if is_hasty && bears_out(chunk, hinted, &rival) {
            continue;
        }
        let saving = judge.saving;
        let chosen = judge.choose(chunk, &rival, request);
        judge.saving = saving;
        for challenger in chosen.into_iter().filter(|challenger| challenger.len() >= MIN_RIVAL) {
            let start = challenger.start - (challenger.start - hinted.start) % unit;
            let holder = Region { start, end: challenger.end, ..*hinted };
            if judge.prefers(chunk, &challenger, &holder, request) {
                upsets.push(challenger);
            }
        }
    }
    upsets
}

/// Whether the survey would try one of the filters that the header suggests first, on the same records.
fn bears_out(chunk: &[u8], hinted: &Region, rival: &Region) -> bool {
    if hinted.filter == Filter::None {
        return rival.content == hinted.content;
    }
    let is_in_step = |candidate: &Candidate| candidate.skip.is_multiple_of(blocks::unit(&candidate.filter));
    let suggested = shortlist::families(chunk, hinted);
    let is_suggested =
        |filter: Filter| filter.id() == hinted.filter.id() && suggested.iter().any(|hint| hint.filter == filter);
    shortlist::families(chunk, rival).iter().any(|candidate| is_in_step(candidate) && is_suggested(candidate.filter))
}
