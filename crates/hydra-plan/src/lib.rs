//! Cuts a chunk into blocks where its content changes, and picks each block's filter.
//!
//! 1. A `draft` takes its regions from `hints`, which reads well-known headers, and everywhere else from the `survey`.
//! 2. `choose` has the `judge` try a `shortlist` of filters on each region, and keeps the cheapest. In a `contest`, what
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
mod draft;
mod echoes;
mod headers;
mod hints;
mod judge;
mod likeness;
mod magic;
mod maths;
mod path;
mod phase;
mod planes;
mod region;
mod repeats;
mod request;
mod rows;
mod sample;
mod screen;
mod shortlist;
mod survey;
mod texture_headers;

pub use blocks::Segment;
pub use declared::Declared;
pub use planes::planes_of;
pub use request::Request;

use draft::Draft;
use hints::Hints;
use hydra_search::Estimator;
use judge::Judge;
use region::{Content, Region};
use std::ops::Range;

/// Up to this length, an asset whose header is in doubt is also encoded without regard for it.
const SHORT_ASSET: usize = 512 << 10;
/// It is in doubt if more than one byte in so many lies beyond its claim, or looks like something else.
const UNEXPLAINED: usize = 128;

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
        self.plan_by(Hints::of, chunk, request)
    }

    /// The plan that ignores the header, if `chunk` is one short asset and `hinted` is in doubt.
    ///
    /// Trials on samples cannot tell for sure which is better for so few bytes, so both are worth encoding.
    pub fn rival(&mut self, chunk: &[u8], hinted: &Plan, request: &Request<'_>) -> Option<Plan> {
        let end = (chunk.len() <= SHORT_ASSET).then(|| Hints::of(chunk, 0..chunk.len()))?.end_of_lone_asset()?;
        let rival = self.plan_by(|_, _| Hints::default(), chunk, request);
        let unexplained = chunk.len() - end + blocks::disputed(&rival.segments, &hinted.segments);
        (rival.segments != hinted.segments && unexplained > chunk.len() / UNEXPLAINED).then_some(rival)
    }

    fn plan_by(&mut self, hints: fn(&[u8], Range<usize>) -> Hints, chunk: &[u8], request: &Request<'_>) -> Plan {
        self.judge.saving = 0;
        let (mut regions, mut at) = (Vec::new(), 0);
        let copies = request.repeats.iter().filter(|repeat| repeats::is_copy(repeat)).map(|copy| copy.range());
        for copy in copies.chain(std::iter::once(chunk.len()..chunk.len())) {
            let chosen = Draft::of(&mut self.judge, chunk, at..copy.start, &hints(chunk, at..copy.start), request);
            regions.extend(blocks::cut(&blocks::join_filtered(&chosen), true));
            regions.extend((!copy.is_empty()).then(|| Region::unfiltered(copy.start, copy.end, Content::Other)));
            at = copy.end;
        }
        shortlist::settle_arm64(chunk, &mut regions, request);
        let regions = repeats::follow(chunk, regions, request.repeats, |bytes| self.judge.is_costly(bytes, request));
        let regions = blocks::cut(&blocks::join_unfiltered(&regions), false);
        let segments = regions.iter().map(|region| blocks::segment(chunk, region)).collect();
        Plan { segments, saving: self.judge.saving }
    }
}
