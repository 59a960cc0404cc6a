//! Match finders. Each indexes a chunk once, as its blocks go by.

mod ahead;
mod bytes;
mod finder;
mod rows;
mod tree;

pub use ahead::RepeatsAhead;
pub use bytes::{WORD, common_len, hash, refill, table_bits, word};
pub use finder::Finder;
pub use rows::Rows;
pub use tree::Tree;
