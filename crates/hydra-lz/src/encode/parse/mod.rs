//! Parsers: they cut a block into literals and matches, by prices in bits plus cycles.

mod arrivals;
mod greedy;
mod lazy;
mod model;
mod optimal;
mod path;

pub use greedy::Greedy;
pub use lazy::Lazy;
pub use model::Model;
pub use optimal::{Haste, Optimal};
