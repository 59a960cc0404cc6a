//! Parsers: they cut a block into literals and matches, by prices in bits plus cycles.

mod arrivals;
mod gain;
mod greedy;
mod lazy;
mod model;
mod optimal;
mod path;
mod score;

pub use gain::Gains;
pub use greedy::Greedy;
pub use lazy::Lazy;
pub use model::Model;
pub use optimal::Optimal;
