//! The LZ codec with preset codes, specified in `docs/format-bases.md`.
//!
//! A small file cannot pay for code tables, in bytes or in time. Here they come ready to use, from a dictionary or
//! built in. The decoder reads the dictionary where it lies, so a call sets nothing up.
//!
//! Internal to `hydra-compress`, with no promise of stability.
#![cfg_attr(not(feature = "encoder"), no_std)]
#![forbid(unsafe_code)]

mod decode;
#[cfg(feature = "encoder")]
mod encode;
mod format;
#[cfg(feature = "encoder")]
mod train;

pub use decode::decode;
pub use format::MAX_DICTIONARY_LEN;
#[cfg(feature = "encoder")]
pub use {
    encode::{Encoder, Prepared},
    train::{MIN_TRAINED_LEN, train},
};
