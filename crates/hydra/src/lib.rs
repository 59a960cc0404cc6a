//! A compressor that trades size against decode time at a rate that you set.
//!
//! For each block of the input, Hydra picks the codec and the filter that minimise
//! `bytes + lambda * modeled decode cycles`. [`Options::sstb`] sets lambda, and [`Options::level`] sets how hard the
//! encoder searches.
//!
//! ```
//! # #[cfg(feature = "encoder")] {
//! let raw = b"a loader spends most of its time waiting. ".repeat(100);
//! let packed = hydra::compress(&raw, &hydra::Options::default().sstb(256).level(8))?;
//! assert!(packed.len() < raw.len() / 10);
//! assert_eq!(hydra::decompress(&packed)?, raw);
//! # }
//! # Ok::<(), hydra::Error>(())
//! ```
//!
//! | | compress | decompress |
//! |---|---|---|
//! | one call | [`compress`] | [`decompress`], [`decompress_parallel`] |
//! | many calls, one context | [`Compressor`] | [`Decompressor`] |
//! | streams | [`Encoder`] | [`Decoder`] |
//! | random access | [`Encoder::end_chunk`] | [`SeekableDecoder`], [`chunks`] |
//! | a tree of files | [`pack::Builder`], [`pack::merge`] | [`pack::Reader`] |
//! | dictionaries and patches | [`train`], [`Options::base`] | [`decompress_with_base`], [`Base`] |
//! | the trade-off | [`find_sstb`], [`compress_to_target`], [`sstb_for_disk_speed`], [`Machine`] | [`inspect`] |
//!
//! # Features
//!
//! `encoder`, `threads`, `unpack`, `dense`, `lz4`, `zstd`, `deflate` and `brotli` are all on by default. With none of
//! them, the crate is a decoder in pure Rust for the files that [`CodecSet::native`] writes. The crate `hydra-decode` is
//! that decoder alone, without `std` or an allocator.
#![forbid(unsafe_code)]

mod base;
#[cfg(feature = "encoder")]
mod budget;
#[cfg(feature = "encoder")]
mod checked;
mod chunks;
#[cfg(feature = "encoder")]
mod compress;
#[cfg(feature = "encoder")]
mod content;
mod decoder;
mod decompress;
#[cfg(feature = "encoder")]
mod encoder;
mod error;
#[cfg(feature = "encoder")]
mod framing;
mod info;
mod inspect;
#[cfg(feature = "encoder")]
#[doc(hidden)]
pub mod internal;
mod locate;
mod machine;
mod memory;
#[cfg(feature = "encoder")]
mod options;
pub mod pack;
mod reader;
#[cfg(feature = "encoder")]
mod release;
mod seekable;
#[cfg(feature = "encoder")]
mod select;
#[cfg(feature = "encoder")]
mod sets;
#[cfg(feature = "encoder")]
mod sink;
mod source;
mod subject;
mod threads;
mod verify;

pub use base::{Base, MAX_DICTIONARY_SIZE};
pub use chunks::{Chunk, chunks, decompressed_size, frame_len};
pub use decoder::Decoder;
pub use decompress::{
    DEFAULT_OUTPUT_LIMIT, Decompressor, decompress, decompress_parallel, decompress_parallel_uninit,
    decompress_with_base, decompress_with_limit,
};
pub use error::{Error, Result};
pub use info::Info;
pub use inspect::{BlockInfo, inspect, inspect_reader};
pub use machine::Machine;
pub use seekable::SeekableDecoder;
#[cfg(feature = "encoder")]
pub use {
    base::{DEFAULT_DICTIONARY_SIZE, train, train_with_progress},
    budget::{Budget, Target, compress_to_target, find_sstb},
    compress::{Compressor, compress, compress_bound},
    content::Content,
    encoder::Encoder,
    options::{Options, sstb_for_disk_speed},
    release::Release,
    sets::{CodecSet, FilterSet},
};
