//! The C interface of `hydra-compress`. `include/hydra.h` is generated from this crate and `hydra-decode-capi`.

pub mod base;
#[cfg(feature = "encoder")]
pub mod budget;
pub mod callback;
#[cfg(feature = "encoder")]
pub mod compress;
mod context;
pub mod decoder;
pub mod decompress;
#[cfg(feature = "encoder")]
pub mod encoder;
pub mod inspect;
#[cfg(feature = "encoder")]
pub mod options;
pub mod pack;
#[cfg(feature = "encoder")]
pub mod pack_builder;
pub mod reader;
#[cfg(feature = "encoder")]
pub mod train;
