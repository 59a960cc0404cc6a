//! The part of Hydra's C interface that needs no allocator: the decoder-only library, and the base of `hydra-capi`.
//!
//! ```sh
//! cargo rustc -p hydra-decode-capi --profile embedded --crate-type staticlib
//! ```
//!
//! Only the C functions are stable. The Rust items are internal to `hydra-capi`.
#![cfg_attr(not(any(feature = "full", test)), no_std)]

#[cfg(not(feature = "full"))]
mod bare;
pub mod base;
pub mod boundary;
pub mod chunks;
pub mod decode;
pub mod error;
pub mod failure;
#[cfg(feature = "full")]
mod full;
mod hashed;
pub mod pack;
pub mod sizes;
pub mod status;

#[cfg(not(feature = "full"))]
use bare as host;
use core::ffi::c_char;
#[cfg(feature = "full")]
use full as host;

/// The library's version, such as "0.2.0". The string is static.
#[unsafe(no_mangle)]
pub extern "C" fn hydra_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
