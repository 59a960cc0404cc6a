//! The scripts of patches, specified in `docs/format-bases.md`.
//!
//! A script builds a chunk from *covers*, which are ranges of the old file with a few bytes edited, and from new bytes
//! between them. It is stored as ordinary blocks, so every codec and filter works on it.
//!
//! Internal to `hydra-compress`, with no promise of stability.
#![cfg_attr(not(feature = "encoder"), no_std)]
#![forbid(unsafe_code)]

mod apply;
#[cfg(feature = "encoder")]
mod encode;
mod format;
mod sites;

pub use apply::{Fetch, apply, scratch_len};
#[cfg(feature = "encoder")]
pub use encode::{Anchors, Differ, OldFile, Part, Script};
