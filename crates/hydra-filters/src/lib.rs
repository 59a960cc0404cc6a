//! Reversible filters.
//!
//! A filter maps a block to as many bytes that compress better. `docs/format-filters.md` specifies each of them.
//!
//! Internal to `hydra-compress`, with no promise of stability.
#![cfg_attr(not(feature = "encoder"), no_std)]
#![deny(unsafe_code)]

pub mod a64;
pub mod audio;
pub mod branches;
pub mod fields;
pub mod floats;
mod kernels;
pub mod pcm;
pub mod pixels;
pub mod records;
pub mod spirv;
mod table;
pub mod texture;
mod transform;
pub mod unwind;
mod word;

pub use kernels::planes::MAX_ORDER;
pub use table::{FILTERS, Filter, FilterRow, Kind, MAX_FILTERED_LEN, MAX_SCRATCH_LEN};
pub use transform::FilterError;
use transform::{Transform, WRONG_LENGTH, require};
pub use word::Width;
