//! Cuts a chunk into blocks where its content changes, and picks each block's filter.
//!
//! 1. `hints` reads well-known headers, and `survey` tells regions apart by statistics everywhere else.
//! 2. `choose` tries a `shortlist` of filters on each region and keeps the one of least cost. In a `contest`, what
//!    a header says must hold its own against the survey.
//! 3. `repeats` gives a copy of earlier data the filter of its original, so that it still matches.
//! 4. `blocks` joins what belongs together and cuts what is too long.
//!
//! Internal to `hydra-compress`, with no promise of stability.
#![forbid(unsafe_code)]

mod blocks;
mod boundary;
mod cells;
mod choose;
mod contest;
mod declared;
mod headers;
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
pub use declared::Declared;
pub use request::Request;

use choose::Judge;
use hydra_filters::Filter;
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
            let hints = hints_in(chunk, at..copy.start, request);
            let chosen: Vec<Region> = hints.into_iter().flat_map(|hint| self.choose(chunk, hint, request)).collect();
            regions.extend(blocks::cut(&blocks::join_filtered(&chosen), true));
            regions.extend((!copy.is_empty()).then(|| Region::unfiltered(copy.start, copy.end, Content::Other)));
            at = copy.end;
        }
        let regions = repeats::follow(chunk, regions, request.repeats, |bytes| self.judge.is_costly(bytes, request));
        let regions = blocks::cut(&blocks::join_unfiltered(&regions), false);
        let segments = regions.iter().map(|region| blocks::segment(chunk, region)).collect();
        Plan { segments, saving: self.judge.saving }
    }

    /// The regions that `hint` consists of, with their filters.
    fn choose(&mut self, chunk: &[u8], hint: Region, request: &Request<'_>) -> Vec<Region> {
        match hint.content {
            Content::Other => {
                let mut regions = Vec::new();
                survey::survey(Cpu::best(), chunk, hint, request.level, &mut regions);
                regions.iter().flat_map(|region| self.judge.choose(chunk, region, request)).collect()
            }
            // Their modes have borne the header out. Those that their own filter does not suit are left to the survey.
            Content::Cells(_) => {
                let parts = self.judge.choose(chunk, &hint, request);
                let settle = |part: Region| match part.filter {
                    Filter::None => self.choose(chunk, Region { content: Content::Other, ..part }, request),
                    _ => vec![part],
                };
                parts.into_iter().flat_map(settle).collect()
            }
            _ => contest::settle(&mut self.judge, chunk, &hint, request),
        }
    }
}

/// The parts of `span` of `chunk` that headers or the caller describe, and between them those of [`Content::Other`].
fn hints_in(chunk: &[u8], span: Range<usize>, request: &Request<'_>) -> Vec<Region> {
    let in_chunk = |region: Region| Region { start: span.start + region.start, end: span.start + region.end, ..region };
    let mut hints: Vec<Region> = hints::cover(&chunk[span.clone()]).into_iter().map(in_chunk).collect();
    if let Some(declared) = request.content {
        hints = hints.into_iter().flat_map(|hint| declared.describe(hint, hint.start == span.start)).collect();
    }
    hints.into_iter().flat_map(|hint| cells::split(chunk, hint, request.level)).collect()
}
