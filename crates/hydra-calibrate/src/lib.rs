//! Times the decoders on varied samples, and fits a machine to the times.
//!
//! It is apart from the command so that it also runs where that does not: as wasm, and under an emulator.
//!
//! Internal to the `hydra` command, with no promise of stability.
#![forbid(unsafe_code)]

mod calibration;
mod fit;
mod stopwatch;
mod trial;

pub use calibration::{Calibration, processor_name};
pub use stopwatch::{Clock, wall_clock};
pub use trial::{Group, Material, Trial, make_trials};
