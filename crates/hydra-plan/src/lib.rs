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
mod shortlist;
mod survey;

pub use blocks::Segment;
pub use request::Request;

use choose::Judge;
use hydra_filters::Filter;
use hydra_search::Estimator;
use hydra_simd::Cpu;
use region::{Content, MIN_FILTERED, Region};

/// One thread's reusable memory for planning. No plan depends on those before it.
#[derive(Default)]
pub struct Planner<E> {
    judge: Judge<E>,
}

impl<E: Estimator> Planner<E> {
    /// The blocks of `chunk`: in order, contiguous and none of them empty.
    pub fn plan(&mut self, chunk: &[u8], request: &Request<'_>) -> Vec<Segment> {
        let (level, filtering) = (request.level, request.allows_any());
        if chunk.len() < MIN_FILTERED {
            return blocks::cut(chunk, &[Region::unfiltered(0, chunk.len(), Content::Other)]);
        }
        let mut regions = Vec::new();
        for hint in hints::cover(chunk) {
            match hint.content {
                Content::Other => survey::survey(Cpu::best(), chunk, hint, level, filtering, &mut regions),
                _ => regions.push(hint),
            }
        }
        if filtering {
            regions = regions.iter().flat_map(|region| self.judge.choose(chunk, region, level, request)).collect();
            regions = blocks::join_filtered(&regions);
            if regions.len() > 1 && regions.iter().any(|region| region.filter != Filter::None) {
                regions = repeats::follow(chunk, regions, level, |bytes| self.judge.is_costly(bytes, request));
            }
        }
        blocks::cut(chunk, &blocks::join_unfiltered(&regions))
    }
}
