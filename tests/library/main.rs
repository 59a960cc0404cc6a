//! Tests of the library through its public interface, one module for each topic or hazard.

mod allocator;
mod embedded;
mod framing;
mod limits;
mod out_of_memory;
mod packs;
mod single_frame;

#[cfg(feature = "full")]
mod bases;
#[cfg(feature = "full")]
mod budget;
#[cfg(feature = "full")]
mod compat;
#[cfg(feature = "full")]
mod determinism;
#[cfg(feature = "full")]
mod long_repeats;
#[cfg(feature = "full")]
mod more;
#[cfg(feature = "full")]
mod options;
#[cfg(feature = "full")]
mod pauses;
#[cfg(feature = "full")]
mod random_access;
#[cfg(feature = "full")]
mod round_trip;
#[cfg(feature = "full")]
mod selection;
#[cfg(feature = "full")]
mod stock_codecs;
#[cfg(feature = "full")]
mod streams;

use hydra_tests::support;
