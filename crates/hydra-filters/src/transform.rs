//! What every filter does, and how it refuses parameters.

use core::fmt;
use hydra_model::Work;
use hydra_simd::{Cpu, Scratch};

/// Why a block's filter was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FilterError {
    /// No filter has this id.
    UnknownId,
    /// The parameters are not valid.
    Invalid(&'static str),
}

pub(crate) const WRONG_LENGTH: FilterError = FilterError::Invalid("the filter's parameters have the wrong length");

pub(crate) fn require(holds: bool, otherwise: &'static str) -> Result<(), FilterError> {
    if holds { Ok(()) } else { Err(FilterError::Invalid(otherwise)) }
}

/// What every filter does. See the methods of [`Filter`](crate::Filter).
pub(crate) trait Transform: Sized + fmt::Display {
    fn parse(params: &[u8]) -> Result<Self, FilterError>;
    #[cfg(feature = "encoder")]
    fn params(&self) -> Vec<u8>;
    #[cfg(feature = "encoder")]
    fn apply(&self, raw: &[u8], start: usize, out: &mut [u8]);
    fn undo(&self, cpu: Cpu, block: &mut [u8], start: usize, scratch: &mut Scratch<'_>);
    /// The bytes that `undo` takes of its scratch for a block of `len`.
    fn scratch_bytes(&self, len: usize) -> usize {
        len
    }
    fn work(&self, len: usize) -> Work;
}
