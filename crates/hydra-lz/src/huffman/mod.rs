//! Huffman coding with the bits ordered by tree node, so that decoding is a few vector merges and needs no table.
//!
//! The symbols of one code length form groups whose sizes are powers of two. The groups are the leaves of a tree. An
//! inner node stores one bit for each symbol that passes through it, and a group stores each of its symbols' index.

#[cfg(feature = "encoder")]
mod build;
mod code;
mod decode;
#[cfg(feature = "encoder")]
mod encode;
#[allow(unsafe_code)]
mod marks;
#[cfg(feature = "encoder")]
mod shape;

#[cfg(feature = "encoder")]
pub use build::{Lengths, best_lengths};
pub use code::{LISTS_LEN, Lists};
pub use decode::{SPARE, decode};
#[cfg(feature = "encoder")]
pub use encode::Writer;
pub use marks::Marks;
