//! Reversible filters.
//!
//! Internal to `hydra-compress`, with no promise of stability.

#[cfg(feature = "encoder")]
mod plan;
mod set;

use hydra_model::Work;
#[cfg(feature = "encoder")]
pub use plan::{Planner, Request, Segment};
pub use set::FilterSet;

/// The id and name of every filter. Id 0 is no filter.
pub const FILTERS: &[(u8, &str)] =
    &[(0, "none"), (1, "records"), (2, "samples"), (3, "pixels"), (4, "texture"), (5, "x86"), (6, "arm64")];

/// A filter with its parameters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Filter {
    /// The bytes as they are.
    #[default]
    None,
}

/// Why a block's filter was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FilterError {
    /// No filter has this id.
    UnknownId,
    /// The parameters are not valid.
    Invalid(&'static str),
}

/// Working memory for undoing filters.
#[derive(Debug, Default)]
pub struct Scratch {}

impl Filter {
    /// The filter that a block of `len` bytes names by `id` and `params`.
    pub fn parse(id: u8, _params: &[u8], _len: usize) -> Result<Self, FilterError> {
        if id == 0 { Ok(Self::None) } else { Err(FilterError::UnknownId) }
    }

    /// The id that a block stores.
    pub fn id(&self) -> u8 {
        0
    }

    /// The parameters that a block stores.
    pub fn params(&self) -> Vec<u8> {
        Vec::new()
    }

    /// The name in [`FILTERS`].
    pub fn name(&self) -> &'static str {
        "none"
    }

    /// Filters `raw`, the block that starts `start` bytes into its chunk, into `out` of the same length.
    #[cfg(feature = "encoder")]
    pub fn apply(&self, raw: &[u8], _start: usize, out: &mut [u8]) {
        out.copy_from_slice(raw);
    }

    /// Restores, in place, the block that starts `start` bytes into its chunk.
    pub fn undo(&self, _block: &mut [u8], _start: usize, _scratch: &mut Scratch) {}

    /// The work of undoing the filter on `len` bytes.
    pub fn work(&self, _len: usize) -> Work {
        Work::NONE
    }
}

impl std::fmt::Display for Filter {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name())
    }
}
