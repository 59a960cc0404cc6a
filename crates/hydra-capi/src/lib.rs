//! The C interface of `hydra-compress`. `include/hydra.h` is generated from this crate.

mod boundary;
#[cfg(feature = "encoder")]
pub mod compress;
pub mod decompress;
pub mod reader;
pub mod status;

use std::ffi::c_char;

/// The library's version, such as "0.1.0". The string is static.
#[unsafe(no_mangle)]
pub extern "C" fn hydra_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
