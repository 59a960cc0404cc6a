//! The codec traits, one file per backend, and the table that lists them.
//!
//! Internal to `hydra-compress`, with no promise of stability.
#![cfg_attr(not(feature = "std"), no_std)]
#![forbid(unsafe_code)]

#[cfg(feature = "brotli")]
mod brotli;
#[cfg(feature = "std")]
mod decode;
#[cfg(feature = "std")]
mod decoders;
#[cfg(feature = "deflate")]
mod deflate;
#[cfg(feature = "dense")]
mod dense;
#[cfg(feature = "encoder")]
mod encode;
#[cfg(feature = "encoder")]
mod encoders;
#[cfg(any(feature = "deflate", feature = "brotli"))]
mod estimate;
#[cfg(feature = "lz4")]
mod lz4;
mod native;
mod payload;
mod preset;
mod raw;
mod run;
mod splitlz;
mod table;
#[cfg(feature = "zstd")]
mod zstd;

#[cfg(feature = "dense")]
pub use hydra_dense::MAX_SCRATCH_LEN as MAX_DENSE_SCRATCH_LEN;
pub use native::NativeDecoder;
pub use payload::{Payload, PayloadError};
pub use preset::DICTIONARY_REACH;
pub use table::{CODECS, CodecRow, Lookup, id};
#[cfg(feature = "std")]
pub use {
    decode::{Decode, DecodeError, OwnedScratch},
    decoders::Decoders,
};
#[cfg(feature = "encoder")]
pub use {
    encode::{Encode, Refusal, Worth},
    encoders::Encoders,
    hydra_lz::SpareThreads,
    splitlz::encode::Encoder as SplitLzEncoder,
};
