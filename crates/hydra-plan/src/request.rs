//! What the planner is asked.

use crate::Declared;
use hydra_filters::{Filter, FilterRow};
use hydra_model::Pricing;
use hydra_search::{Level, Repeat};

/// What a plan is made for.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    /// The effort.
    pub level: &'a Level,
    /// What decode time is worth.
    pub pricing: Pricing<'a>,
    /// What the long-range matcher has found in the chunk.
    pub repeats: &'a [Repeat],
    /// What the caller says that the bytes without a header are.
    pub content: Option<Declared>,
    /// Whether a filter may be chosen.
    pub allowed: &'a dyn Fn(&FilterRow) -> bool,
}

impl Request<'_> {
    /// Whether `filter` may be chosen. Leaving a block unfiltered always may.
    pub fn allows(&self, filter: &Filter) -> bool {
        *filter == Filter::None || (self.allowed)(filter.row())
    }
}
