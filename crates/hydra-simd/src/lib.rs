//! The vector layer: the only crate with intrinsics.
//!
//! A [`Cpu`] names a tier. [`with_simd!`] turns it into a [`Simd`], a value whose type proves that the processor has
//! that tier, and a kernel is a generic function of such a value. It works on a [`Vector`] of 32 bytes, or on a [`Row`]
//! of 64 with a mask.
//!
//! Internal to `hydra-compress`, with no promise of stability.
#![no_std]

#[cfg(feature = "std")]
extern crate std;

mod compare;
mod cpu;
mod crc;
mod detect;
mod pair;
mod prefetch;
mod rows;
mod scratch;
mod tiers;
mod vector;

pub use compare::{common_prefix, equal_marks, same_places};
pub use cpu::{Chosen, Cpu};
pub use crc::{crc32, crc32_and_copy};
pub use detect::Tier;
pub use prefetch::{Upcoming, prefetch};
pub use rows::{HISTORY, MAX_GROUP, OffsetRows, ROW, Row, SPLIT_ROOM, Simd, VectorOf, row_at, rows, rows_mut};
pub use scratch::{Scratch, zeroed};
pub use vector::{HALF, Lanes, Target, VECTOR, Vector, Vectors, join_planes, transpose};
