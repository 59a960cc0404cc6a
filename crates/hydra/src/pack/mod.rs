//! Packs: a tree of files in one, from which each loads by its name.
//!
//! ```
//! # #[cfg(feature = "encoder")] {
//! use hydra::pack::{Builder, Reader};
//!
//! let mut builder = Builder::new(&hydra::Options::default());
//! builder.add_bytes("maps/town.json", &b"{ \"houses\": 12 }"[..])?;
//! builder.add_bytes("maps/cave.json", &b"{ \"bats\": 400 }"[..])?;
//! let mut pack = Vec::new();
//! builder.write(&mut pack)?;
//!
//! let mut reader = Reader::new(std::io::Cursor::new(pack))?;
//! assert_eq!(reader.read("maps/cave.json")?, b"{ \"bats\": 400 }");
//! # }
//! # Ok::<(), hydra::Error>(())
//! ```
//!
//! A name is the path from the root of the tree: UTF-8 of at most 4,096 bytes, with `/` between its parts. It holds no
//! `.` or `..`, backslash, drive or name of a Windows device, so it stays inside a folder on every system.
//!
//! `hydra_decode::pack` finds and decodes a file without `std` or an allocator, from bytes that the caller reads.

#[cfg(feature = "encoder")]
mod build;
mod catalogue;
#[cfg(feature = "encoder")]
mod cut;
mod decoding;
mod lineage;
#[cfg(feature = "encoder")]
mod merge;
#[cfg(feature = "encoder")]
mod output;
mod reader;
mod store;
#[cfg(feature = "unpack")]
mod unpack;
mod walk;

pub use hydra_decode::pack::{Entry, Kind};
pub use reader::Reader;
#[cfg(feature = "unpack")]
pub use unpack::UnpackOptions;
#[cfg(feature = "encoder")]
pub use {
    build::{Builder, Summary},
    merge::merge,
};
