//! The library against the specification, and its kernels on every CPU tier. See `docs/testing.md`.

mod agreement;
mod bases;
mod damage;
mod dense;
mod fields;
mod filter_kernels;
mod fingerprints;
mod golden;
#[cfg(unix)]
mod guard_pages;
mod headers;
mod packs;
mod splitlz_encoder;
#[cfg(not(target_family = "wasm"))]
mod stack;
