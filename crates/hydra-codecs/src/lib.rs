//! The codec trait, one file per backend, and the table that lists them.
//!
//! Internal to `hydra-compress`, with no promise of stability.
#![forbid(unsafe_code)]

#[cfg(feature = "brotli")]
mod brotli;
mod codec;
#[cfg(feature = "deflate")]
mod deflate;
#[cfg(any(feature = "deflate", feature = "brotli"))]
mod estimate;
#[cfg(feature = "lz4")]
mod lz4;
mod raw;
mod run;
mod splitlz;
mod table;
#[cfg(feature = "zstd")]
mod zstd;

#[cfg(feature = "encoder")]
pub use codec::Job;
pub use codec::{Codec, Payload, PayloadError};
pub use table::{CODECS, Codecs, Row, id};
