//! How the planner learns what filtered bytes would cost.

use crate::Level;
use hydra_model::{Cost, Pricing};

/// Filtered bytes whose cost the planner wants to know.
#[derive(Clone, Copy, Debug)]
pub struct Trial<'a> {
    /// The bytes, which have no history.
    pub bytes: &'a [u8],
    /// They consist of so many planes of equal length and unlike statistics.
    pub planes: usize,
    /// The length of their records, or 1.
    pub stride: usize,
    /// They are a sample of about so many times as many, which would share their tables.
    pub share: usize,
    /// The effort that the estimate deserves.
    pub level: &'a Level,
    /// What decode time is worth.
    pub pricing: Pricing<'a>,
}

/// All that the planner knows of codecs.
pub trait Estimator {
    /// About what the bytes of `trial` would cost once encoded. It must not depend on earlier trials.
    fn estimate(&mut self, trial: &Trial<'_>) -> Cost;
}
