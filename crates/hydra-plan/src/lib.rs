//! Cuts a chunk into blocks where its content changes, and picks each block's filter.
//!
//! 1. `hints` reads well-known headers, and `survey` tells regions apart by statistics everywhere else.
//! 2. `choose` tries a `shortlist` of filters on each region and keeps the one of least cost.
//! 3. `repeats` gives a copy of earlier data the filter of its original, so that it still matches.
//! 4. `blocks` joins what belongs together and cuts what is too long.
//!
//! Internal to `hydra-compress`, with no promise of stability.
#![forbid(unsafe_code)]

mod blocks;
mod boundary;
mod cells;
mod choose;
mod hints;
mod likeness;
mod maths;
mod path;
mod phase;
mod region;
mod repeats;
mod request;
mod rows;
mod sample;
mod shortlist;
mod survey;
mod texture_headers;

pub use blocks::Segment;
pub use request::Request;

use choose::Judge;
use hydra_search::Estimator;
use hydra_simd::Cpu;
use region::{Content, Region};
use std::ops::Range;

/// How to encode a chunk.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Plan {
    /// Its blocks: in order, contiguous and none of them empty.
    pub segments: Vec<Segment>,
    /// The J, in bytes, that their filters seemed to save in the trials.
    pub saving: u64,
}

/// One thread's reusable memory for planning. No plan depends on those before it.
#[derive(Default)]
pub struct Planner<E> {
    judge: Judge<E>,
}

impl<E: Estimator> Planner<E> {
    /// Cuts `chunk` into blocks, and picks their filters.
    pub fn plan(&mut self, chunk: &[u8], request: &Request<'_>) -> Plan {
        self.judge.saving = 0;
        let (mut regions, mut at) = (Vec::new(), 0);
        let copies = request.repeats.iter().filter(|repeat| repeats::is_copy(repeat)).map(|copy| copy.range());
        for copy in copies.chain(std::iter::once(chunk.len()..chunk.len())) {
            let fresh = survey(chunk, at..copy.start, request);
            let chosen: Vec<Region> = fresh.iter().flat_map(|region| self.choose(chunk, region, request)).collect();
            regions.extend(blocks::cut(&blocks::join_filtered(&chosen), true));
            regions.extend((!copy.is_empty()).then(|| Region::unfiltered(copy.start, copy.end, Content::Other)));
            at = copy.end;
        }
        let regions = repeats::follow(chunk, regions, request.repeats, |bytes| self.judge.is_costly(bytes, request));
        let regions = blocks::cut(&blocks::join_unfiltered(&regions), false);
        let segments = regions.iter().map(|region| blocks::segment(chunk, region)).collect();
        Plan { segments, saving: self.judge.saving }
    }

    /// The parts of `region` with their filters. Cells that their own filter does not suit are left to the survey.
    fn choose(&mut self, chunk: &[u8], region: &Region, request: &Request<'_>) -> Vec<Region> {
        let mut parts = Vec::new();
        for part in self.judge.choose(chunk, region, request) {
            if matches!(part.content, Content::Cells(_)) && part.filter == hydra_filters::Filter::None {
                let mut surveyed = Vec::new();
                survey::survey(
                    Cpu::best(),
                    chunk,
                    Region { content: Content::Other, ..part },
                    request.level,
                    &mut surveyed,
                );
                parts.extend(surveyed.iter().flat_map(|region| self.judge.choose(chunk, region, request)));
            } else {
                parts.push(part);
            }
        }
        parts
    }
}

/// The regions that `span` of `chunk` consists of, found as if nothing were around it.
fn survey(chunk: &[u8], span: Range<usize>, request: &Request<'_>) -> Vec<Region> {
    let (bytes, mut regions) = (&chunk[span.clone()], Vec::new());
    for hint in hints::cover(bytes).into_iter().flat_map(|hint| cells::split(bytes, hint, request.level)) {
        match hint.content {
            Content::Other => survey::survey(Cpu::best(), bytes, hint, request.level, &mut regions),
            _ => regions.push(hint),
        }
    }
    let in_chunk = |region: Region| Region { start: span.start + region.start, end: span.start + region.end, ..region };
    regions.into_iter().map(in_chunk).collect()
}
