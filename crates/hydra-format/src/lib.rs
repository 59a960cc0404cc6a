//! The framer: headers, checksums and the seek index, as `docs/format.md` specifies them. It knows ids, and no codecs.
//!
//! Internal to `hydra-compress`, with no promise of stability.
#![forbid(unsafe_code)]

mod block;
mod chunk;
mod fault;
mod frame;
mod input;
mod reader;
mod seek;
mod varint;

pub use block::{Block, BlockHeader, Blocks};
pub use chunk::{Chunk, ChunkHeader, Entry, MAX_CHUNK_SIZE};
pub use fault::{Cause, Fault};
pub use frame::{FrameWriter, Layout};
pub use reader::{Chunks, Reader};
pub use seek::locate_chunks;

/// The bytes of a CRC-32.
const CRC_LEN: usize = 4;
