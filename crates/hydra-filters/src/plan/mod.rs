//! Cuts a chunk into blocks where its content changes, and picks each block's filter.

use crate::{Filter, FilterSet};
use hydra_model::Pricing;

/// The longest block.
const MAX_SEGMENT: usize = 1 << 20;

/// What a plan is made for.
#[derive(Clone, Copy, Debug)]
pub struct Request<'a> {
    /// The effort, from 1 to 9.
    pub level: u8,
    /// What decode time is worth.
    pub pricing: Pricing<'a>,
    /// The filters to choose from.
    pub allowed: FilterSet,
}

/// One block of a plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Segment {
    /// Where the block starts in its chunk.
    pub start: usize,
    /// Where the block ends, after `start`.
    pub end: usize,
    /// The block's filter.
    pub filter: Filter,
    /// The length of the records in the filtered bytes, or 1.
    pub stride: usize,
}

/// One thread's reusable memory for planning. No plan depends on those before it.
#[derive(Debug, Default)]
pub struct Planner {}

impl Planner {
    /// The blocks of `chunk`: in order, contiguous and none of them empty.
    pub fn plan(&mut self, chunk: &[u8], _request: &Request<'_>) -> Vec<Segment> {
        let segment =
            |start| Segment { start, end: chunk.len().min(start + MAX_SEGMENT), filter: Filter::None, stride: 1 };
        (0..chunk.len()).step_by(MAX_SEGMENT).map(segment).collect()
    }
}
