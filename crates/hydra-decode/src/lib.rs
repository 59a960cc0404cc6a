//! Decodes Hydra files in memory that you bring. It needs no `std`, no allocator, no threads and no C.
//!
//! ```
//! # let packed: &[u8] = b"\x8fHYD\x10\x07\x07\x05\x05\x01a\x00hi\xef\x4f\xe8\xad\x12";
//! let mut scratch = vec![0; hydra_decode::DEFAULT_SCRATCH_LEN];
//! let mut out = vec![0; hydra_decode::decompressed_size(packed)? as usize];
//! hydra_decode::Decoder::new(&mut scratch).decode(packed, &mut out)?;
//! assert_eq!(out, b"aaaaahi");
//! # Ok::<(), hydra_decode::Error>(())
//! ```
//!
//! | to | use |
//! |---|---|
//! | decode a file | [`decompressed_size`], [`Decoder::decode`] |
//! | decode a file on several threads | [`chunks`], [`Decoder::decode_chunk`] |
//! | read only the chunks that are needed | [`Index`], [`Decoder::decode_chunk`] |
//! | decode a stream as it arrives | [`Scanner`], [`Decoder::decode_chunk`] |
//! | load a file of a pack by its name | [`pack`] |
//! | use a dictionary, or apply a patch | [`Base`], [`Decoder::base`] |
//! | size the scratch | [`DEFAULT_SCRATCH_LEN`], [`MAX_SCRATCH_LEN`], [`scratch_len`] |
//! | find the end of a frame inside another file | [`frame_len`] |
//!
//! It decodes Hydra's own codecs and all filters: what `hydra c --codecs native` and `CodecSet::native` write. A block
//! in lz4, zstd, deflate or brotli is [`Error::StockCodec`]. So is one in dense, unless the feature `dense` is on.
//!
//! No input makes it panic, loop for ever or touch memory outside the slices that it is given. A call takes less than
//! 32 KiB of stack. The only global state is the processor's instruction set, which is found on first use.
#![no_std]
#![deny(unsafe_code)]

mod base;
mod blocks;
mod chunk;
mod decoder;
mod error;
mod index;

#[allow(unsafe_code)]
mod memory;
pub mod pack;
mod scanner;
mod stream;

pub use base::Base;
pub use chunk::Chunk;
#[cfg(feature = "dense")]
pub use decoder::MAX_DENSE_SCRATCH_LEN;
pub use decoder::{DEFAULT_SCRATCH_LEN, Decoder, MAX_SCRATCH_LEN};
pub use error::{Error, Result};
pub use index::Index;
pub use memory::Byte;
pub use scanner::Scanner;
pub use stream::{Chunks, chunks, decompressed_size, frame_len, scratch_len};

/// What `hydra-compress` decodes through, with the stock codecs added. It has no promise of stability.
#[doc(hidden)]
pub mod internal {
    pub use crate::base::{Given, hashed};
    pub use crate::blocks::{Needs, decode_blocks, filter_of, payload_of};
    pub use crate::chunk::{chunk_at, stored_in};
    pub use crate::error::payload_fault;
    pub use crate::memory::Output;
}
