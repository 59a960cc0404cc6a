//! A file of a pack, and its chunks.

use crate::chunk::chunk_at;
use crate::memory::Output;
use crate::{Byte, Chunk, Decoder, Error, Result};
use core::ops::Range;
use hydra_format::pack::{self, GroupWalk, Item};

/// What an entry of a pack is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// A file without the executable bit.
    File,
    /// A file with the executable bit.
    Executable,
    /// A folder that holds nothing. Other folders have no entry.
    Folder,
}

/// A file or an empty folder of a pack.
///
/// A file lies in a *group*: one chunk that it shares with other small files, or chunks of its own. Entries with the same
/// [`compressed_range`](Self::compressed_range) have the same group, so a loader can keep that and decode it once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Entry(pub(crate) Item);

impl Entry {
    /// What it is.
    pub fn kind(&self) -> Kind {
        match self.0.kind {
            pack::Kind::File => Kind::File,
            pack::Kind::Executable => Kind::Executable,
            pack::Kind::Folder => Kind::Folder,
        }
    }

    /// The length of the file, or 0 for a folder.
    pub fn size(&self) -> u64 {
        self.0.len
    }

    /// Its group's place in the pack. It is empty if the entry has no contents.
    pub fn compressed_range(&self) -> Range<u64> {
        self.0.place.offset..self.0.place.end()
    }

    /// What its group decodes to. Bound this before you allocate for a pack that you do not trust.
    pub fn group_len(&self) -> u64 {
        self.0.place.raw_len
    }

    /// Its place in its decoded group.
    pub fn range_in_group(&self) -> Range<u64> {
        self.0.start..self.0.start + self.0.len
    }

    /// The chunks of its group, for jobs on several threads. Their raw ranges count from the start of the group.
    ///
    /// `stored` starts with the bytes of [`compressed_range`](Self::compressed_range). Only the end without an error
    /// proves that the chunks are the right ones.
    pub fn chunks<'a>(&self, stored: &'a [u8]) -> Chunks<'a> {
        Chunks { walk: Some(GroupWalk::new(self.0.place, self.0.len)), stored }
    }
}

#[doc(hidden)]
impl From<Item> for Entry {
    fn from(item: Item) -> Self {
        Self(item)
    }
}

#[doc(hidden)]
impl From<Entry> for Item {
    fn from(entry: Entry) -> Self {
        entry.0
    }
}

/// The iterator that [`Entry::chunks`] returns. It ends after an error.
#[derive(Clone)]
pub struct Chunks<'a> {
    walk: Option<GroupWalk>,
    stored: &'a [u8],
}

impl Iterator for Chunks<'_> {
    type Item = Result<Chunk>;

    fn next(&mut self) -> Option<Result<Chunk>> {
        let mut walk = self.walk.take().filter(|walk| !walk.is_done())?;
        let raw_offset = walk.passed.raw_len;
        let next = walk.next_in(self.stored).inspect(|_| self.walk = Some(walk));
        Some(next.map(|chunk| chunk_at(raw_offset, chunk.offset(), chunk.entry())).map_err(Error::from))
    }
}

impl core::fmt::Debug for Chunks<'_> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Chunks").finish_non_exhaustive()
    }
}

impl Decoder<'_> {
    /// Decodes the group of a pack's file into the first [`Entry::group_len`] bytes of `out`, and returns the part that
    /// is the file.
    ///
    /// `stored` starts with the bytes of the entry's [`compressed_range`](Entry::compressed_range), and may go on.
    pub fn decode_file<'o, B: Byte>(&mut self, entry: &Entry, stored: &[u8], out: &'o mut [B]) -> Result<&'o mut [u8]> {
        if entry.group_len() > out.len() as u64 {
            return Err(Error::OutputTooSmall { needed: entry.group_len(), available: out.len() });
        }
        let (mut walk, mut out) = (GroupWalk::new(entry.0.place, entry.0.len), Output::of(out));
        while !walk.is_done() {
            self.decode_stored(&walk.next_in(stored)?, &mut out)?;
        }
        Ok(&mut out.into_chunks()[entry.0.start as usize..][..entry.0.len as usize])
    }
}
