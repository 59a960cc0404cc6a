//! Loading one file of a pack by its name, in three reads and with no allocation.
//!
//! | read | then |
//! |---|---|
//! | the first bytes and the last, once | [`Directory::new`], and for each name [`Directory::page_of`] |
//! | [`Page::compressed_range`] | [`Decoder::decode_page`](crate::Decoder::decode_page), [`Entries::find`] |
//! | [`Entry::compressed_range`] | [`Decoder::decode_file`](crate::Decoder::decode_file) |
//!
//! Nothing here reads, so the bytes may come from a mapped file, a queue of reads or HTTP ranges. Offsets count from the
//! start of the pack.
//!
//! ```
//! use hydra_decode::pack::{Directory, MAX_PAGE_LEN};
//!
//! # let pack = &std::fs::read(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/packs/example.hyd")).unwrap()[..];
//! let read = |range: std::ops::Range<u64>| &pack[range.start as usize..range.end as usize];
//! let mut scratch = vec![0; hydra_decode::DEFAULT_SCRATCH_LEN];
//! let (mut decoder, mut page_buffer) = (hydra_decode::Decoder::new(&mut scratch), vec![0; MAX_PAGE_LEN]);
//!
//! let directory = Directory::new(pack, pack, pack.len() as u64)?;
//! let page = directory.page_of("a/hi")?.expect("no such file");
//! let entries = decoder.decode_page(&page, read(page.compressed_range()), &mut page_buffer)?;
//! let entry = entries.find("a/hi")?.expect("no such file");
//! let mut out = vec![0; entry.group_len() as usize];
//! assert_eq!(decoder.decode_file(&entry, read(entry.compressed_range()), &mut out)?, b"hi");
//! assert_eq!(&out[entry.range_in_group().start as usize..entry.range_in_group().end as usize], b"hi");
//! # Ok::<(), hydra_decode::Error>(())
//! ```

mod directory;
mod entry;

pub use directory::{Directory, Entries, MAX_PAGE_LEN, MAX_STORED_PAGE_LEN, Page};
pub use entry::{Chunks, Entry, Kind};

/// What the C interface builds pages and entries from. It has no promise of stability.
#[doc(hidden)]
pub use hydra_format::pack as internal;
