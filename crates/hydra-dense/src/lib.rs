//! The dense codec, specified in `docs/format-dense.md`.
//!
//! Tokens and literals pass through one range coder, four bits at a time, with odds that adapt to their contexts. The
//! sixteen outcomes of such a *nibble* fill one vector. Each model is written once, for any `Coder`, so that
//! the encoder cannot drift from the decoder.
//!
//! Internal to `hydra-compress`, with no promise of stability.
#![cfg_attr(not(feature = "encoder"), no_std)]
#![forbid(unsafe_code)]

mod coder;
mod decode;
#[cfg(feature = "encoder")]
mod encode;
mod header;
mod literals;
mod odds;
mod style;
mod tokens;

pub use decode::{decode, scratch_len, work};
#[cfg(feature = "encoder")]
pub use encode::Encoder;
pub use header::{MAX_BLOCK_LEN, MIN_BLOCK_LEN};
pub use style::MAX_SCRATCH_LEN;

/// The rule that a payload breaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Corrupt(pub &'static str);

/// Fails with `rule` unless it `holds`.
#[inline(always)]
fn require(holds: bool, rule: &'static str) -> Result<(), Corrupt> {
    if holds { Ok(()) } else { Err(Corrupt(rule)) }
}
