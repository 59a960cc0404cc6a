//! Match finders. Each indexes a chunk once, as its blocks go by.

mod ahead;
mod bytes;
mod finder;
mod judge;
mod matches;
mod rows;
mod tree;

pub use ahead::RepeatsAhead;
pub use bytes::{MAX_OFFSET, WORD, common_len, hash, refill, table_bits, word};
pub use finder::Finder;
pub use judge::{Judge, KeepAll};
pub use matches::{Match, Matches};
pub use rows::{RowFinder, Rows};
pub use tree::Tree;
