//! What surrounds a frame's chunks.

use crate::input::Input;
use crate::{Cause, Fault, MAX_CHUNK_SIZE};

/// What starts every frame.
pub const MAGIC: [u8; 4] = [0x8f, b'H', b'Y', b'D'];
pub const VERSION: u8 = 1;
/// The layout of a pack, which is no part of a stream.
pub const PACK_LAYOUT: u8 = 3;
pub const HEADER_LEN: usize = MAGIC.len() + 1;

/// The formats that get mistaken for ours, by their first bytes.
const LOOKALIKES: &[(&[u8], &str)] = &[
    (b"\x1f\x8b", "gzip"),
    (b"\x28\xb5\x2f\xfd", "zstd"),
    (b"\xfd7zX", "xz"),
    (b"\x04\x22\x4d\x18", "lz4"),
    (b"\x02\x21\x4c\x18", "lz4"),
    (b"PK\x03\x04", "zip"),
    (b"PK\x05\x06", "zip"),
    (b"BZh", "bzip2"),
    (b"7z\xbc\xaf", "7z"),
];

/// What a frame holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// At most one chunk, and no index.
    Single = 0,
    /// One chunk or more, and their index.
    Indexed = 1,
    /// Bytes that are no part of the decoded stream.
    Skippable = 2,
}

impl Layout {
    /// Reads a frame's header.
    #[inline(never)]
    pub(crate) fn read(input: &mut Input<'_>) -> Result<Self, Fault> {
        let start = input.offset;
        if !input.rest.starts_with(&MAGIC) {
            return Err(no_magic(input.rest, start));
        }
        input.skip(MAGIC.len())?;
        let descriptor = input.byte()?;
        match (descriptor >> 4, descriptor & 15) {
            (VERSION, 0) => Ok(Self::Single),
            (VERSION, 1) => Ok(Self::Indexed),
            (VERSION, 2) => Ok(Self::Skippable),
            (VERSION, PACK_LAYOUT) => Err(Cause::IsPack.at(start)),
            (VERSION, layout) => Err(Cause::Unknown("frame layout", layout).at(start)),
            (version, _) => Err(Cause::Unknown("format version", version).at(start)),
        }
    }
}

#[cold]
fn no_magic(found: &[u8], offset: u64) -> Fault {
    if MAGIC.starts_with(found) {
        return Cause::Truncated.at(offset + found.len() as u64);
    }
    Cause::NoFrame(LOOKALIKES.iter().find(|(magic, _)| found.starts_with(magic)).map(|&(_, name)| name)).at(offset)
}

/// Reads the length of a skippable frame's body.
pub fn skippable_len(input: &mut Input<'_>) -> Result<usize, Fault> {
    input.size(MAX_CHUNK_SIZE, "a skippable frame is larger than the format's limit of 64 MiB")
}
