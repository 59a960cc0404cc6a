//! Packs: making, reading, merging and unpacking them.

mod forged;

#[cfg(feature = "full")]
mod grouping;
#[cfg(feature = "full")]
mod loading;
#[cfg(feature = "full")]
mod merging;
#[cfg(feature = "full")]
mod reuse;
#[cfg(feature = "full")]
mod support;
#[cfg(all(feature = "full", not(target_family = "wasm")))]
mod trees;
#[cfg(all(feature = "full", not(target_family = "wasm")))]
mod unpacking;
