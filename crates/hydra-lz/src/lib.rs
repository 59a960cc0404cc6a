//! The split-stream LZ codec, specified in `docs/format-splitlz.md`.
//!
//! A block is a run of sections. A section keeps its tokens, lengths, literals and offsets in separate byte streams,
//! each with the coder that J prefers. The decoder restores whole streams with vector passes, then only copies.
//!
//! Internal to `hydra-compress`, with no promise of stability.
#![cfg_attr(not(feature = "encoder"), no_std)]
#![deny(unsafe_code)]

mod decode;
#[cfg(feature = "encoder")]
mod encode;
mod format;
mod huffman;
mod input;
mod work;

pub use decode::{MAX_SCRATCH_LEN, decode, scratch_len, work};
#[cfg(feature = "encoder")]
pub use {
    encode::{Encoder, SpareThreads},
    hydra_search::Block,
};

/// Why a payload was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Error {
    /// It breaks the named rule.
    Corrupt(&'static str),
    /// It names a stream coder that this version does not know.
    UnknownCoder(u8),
}

/// Fails with `rule` unless it `holds`.
#[inline(always)]
fn require(holds: bool, rule: &'static str) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::Corrupt(rule)) }
}
