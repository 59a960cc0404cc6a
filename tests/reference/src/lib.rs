//! A plain, safe and slow decoder, written from `docs/format.md` and its companion pages alone.
//!
//! It shares no code with the library, stock codec crates aside, and keeps the order and the names of those pages.
//! Where the two decoders disagree, one of them or the specification is wrong.
#![forbid(unsafe_code)]

mod base;
mod bytes;
mod dense;
mod fields;
mod filters;
mod frame;
mod huffman;
mod pack;
mod preset;
mod splitlz;
mod stock;

use std::collections::BTreeSet;

pub use dense::dense;
pub use filters::undo_filter;

/// Why a stream was not decoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// It breaks this rule.
    Invalid(&'static str),
    /// It uses an id of this kind that has no meaning yet.
    Unassigned(&'static str),
    /// It claims more bytes than the caller's limit, and may be valid.
    OverLimit,
    /// It names a base that the decoder does not have.
    NeedsBase,
}

/// The one fault that a decoder that seeks need not find.
pub const SKIPPED_CHECKSUM: Refusal = Refusal::Invalid("a skippable frame's checksum is right");

/// The result of decoding.
pub type Result<T> = std::result::Result<T, Refusal>;

/// A decoder, which remembers the parts of the format that it met.
#[derive(Debug, Default)]
pub struct Reference {
    /// Each kind of id or mode that was met, such as `codec`, with its value.
    pub met: BTreeSet<(&'static str, u8)>,
    /// The dictionary or the old file.
    pub base: Option<Vec<u8>>,
    /// The checksum of what the last valid script gave, which a writer of test files needs.
    pub patched_crc: u32,
}

impl Reference {
    fn meet(&mut self, kind: &'static str, value: u8) -> u8 {
        self.met.insert((kind, value));
        value
    }
}

fn must(holds: bool, rule: &'static str) -> Result<()> {
    if holds { Ok(()) } else { Err(Refusal::Invalid(rule)) }
}
