//! The codec trait, one file per backend, and the table that lists them.
//!
//! Internal to `hydra-compress`, with no promise of stability.
#![forbid(unsafe_code)]

mod codec;

#[cfg(feature = "encoder")]
pub use codec::Job;
pub use codec::{Codec, Payload, PayloadError};
