//! What the planner and the encoders share, so that neither has to know the other.
//!
//! Internal to `hydra-compress`, with no promise of stability.
#![forbid(unsafe_code)]

mod block;
mod estimate;
pub mod find;
mod level;
mod repeats;

pub use block::{Block, Outline, Planes};
pub use estimate::{Estimator, Trial};
pub use level::{Coding, Level, MAX_LEVEL, Parser};
pub use repeats::{Repeat, RepeatFinder};
