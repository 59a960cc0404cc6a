//! The framer: headers, checksums and the seek index, as `docs/format.md` specifies them. It knows ids, and no codecs.
//!
//! It parses slices, and neither reads nor allocates. Only writing, behind the `encoder` feature, needs an allocator.
//!
//! Internal to `hydra-compress`, with no promise of stability.
#![cfg_attr(not(test), no_std)]
#![forbid(unsafe_code)]

#[cfg(feature = "encoder")]
extern crate alloc;

mod base;
mod block;
mod chunk;
mod crc;
mod fault;
mod frame;
mod index;
mod input;
mod listing;
pub mod pack;
pub mod varint;
mod walker;
#[cfg(feature = "encoder")]
mod write;

pub use base::{BaseHeader, PatchHeader};
pub use block::{Block, BlockHeader, Blocks};
pub use chunk::{Chunk, ChunkHeader, Entry};
pub use fault::{Cause, Fault, Plain};
pub use frame::{Layout, MAGIC};
pub use listing::Listing;
pub use walker::{Chunks, Step, Walker};
#[cfg(feature = "encoder")]
pub use write::FrameWriter;

/// The bytes of a CRC-32.
pub const CRC_LEN: usize = 4;
/// The most that a chunk decodes to.
pub const MAX_CHUNK_SIZE: usize = 64 << 20;
