//! The models of literals, and the clues that they go by.

pub mod blend;
pub mod clues;
pub mod contexts;
pub mod guess;
pub mod mix;

use crate::coder::Coder;
use clues::Clues;
use hydra_simd::Vectors;

/// A model of literals.
pub trait Model {
    /// Codes one literal, and learns from it.
    fn code<V: Vectors>(&mut self, simd: V, coder: &mut impl Coder, clues: Clues, literal: u8) -> u8;
}
