//! What the tests, the fuzz targets and the program that adds golden files share.
//!
//! A module with a `fuzz` function is a fuzz target: the function takes any bytes, and panics if the library is wrong.

pub mod embedded;
pub mod emulation;
pub mod forge;
pub mod forge_base;
pub mod forge_pack;
pub mod golden;
pub mod support;

#[cfg(feature = "full")]
pub mod awkward;
#[cfg(feature = "full")]
pub mod base;
#[cfg(feature = "full")]
pub mod dense;
#[cfg(feature = "full")]
pub mod dice;
#[cfg(feature = "full")]
pub mod fields;
#[cfg(feature = "full")]
pub mod filters;
#[cfg(feature = "full")]
pub mod forgeries;
#[cfg(feature = "full")]
pub mod frame;
#[cfg(feature = "full")]
pub mod headers;
#[cfg(feature = "full")]
pub mod more;
#[cfg(feature = "full")]
pub mod pack;
#[cfg(feature = "full")]
pub mod round_trip;
#[cfg(feature = "full")]
pub mod splitlz;
#[cfg(feature = "full")]
pub mod text;
#[cfg(feature = "full")]
pub mod tier;
#[cfg(feature = "full")]
pub mod writer;
