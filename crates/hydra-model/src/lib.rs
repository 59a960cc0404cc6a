//! The cost model: the work in a payload, what a machine charges for it, and what those cycles are worth in bytes.
//!
//! Internal to `hydra-compress`, with no promise of stability.
#![cfg_attr(not(any(test, feature = "std")), no_std)]
#![forbid(unsafe_code)]

#[cfg(feature = "profile")]
mod blend;
mod cost;
mod cycles;
mod machine;
mod named;
#[cfg(feature = "profile")]
mod profile;
#[cfg(feature = "std")]
pub mod score;
mod work;

pub use cost::{CYCLES_PER_SSTB, Cost, Lambda, Pricing};
pub use cycles::{Cycles, MACHINE_HZ};
pub use machine::Machine;
pub use named::{DEFAULT_BLEND, MACHINES};
#[cfg(feature = "profile")]
pub use profile::ProfileError;
pub use work::{Unit, Work};
