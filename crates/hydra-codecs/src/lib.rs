//! The codec traits, one file per backend, and the table that lists them.
//!
//! Internal to `hydra-compress`, with no promise of stability.
#![forbid(unsafe_code)]

#[cfg(feature = "brotli")]
mod brotli;
mod decode;
mod decoders;
#[cfg(feature = "deflate")]
mod deflate;
#[cfg(feature = "encoder")]
mod encode;
#[cfg(feature = "encoder")]
mod encoders;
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

pub use decode::{Decode, Payload, PayloadError};
pub use decoders::Decoders;
pub use table::{CODECS, CodecRow, id};
#[cfg(feature = "encoder")]
pub use {
    encode::{Encode, Occasion},
    encoders::Encoders,
    splitlz::encode::Encoder as SplitLzEncoder,
};
