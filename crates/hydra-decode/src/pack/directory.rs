//! Finding a name in a pack.

use super::Entry;
use crate::memory::Output;
use crate::{Byte, Decoder, Error, Result};
use core::ops::Range;
use hydra_format::pack::{self, Items, Root, Trailer};

/// A buffer of this length holds any decoded page: 64 KiB.
pub const MAX_PAGE_LEN: usize = pack::MAX_PAGE_LEN;
/// No [`Page::compressed_range`] is longer than this: 128 KiB.
pub const MAX_STORED_PAGE_LEN: usize = pack::MAX_STORED_PAGE_LEN;

/// Where the pages of a pack's directory are, from the pack's first and last bytes alone.
#[derive(Clone, Copy)]
pub struct Directory<'a>(Root<'a>);

impl<'a> Directory<'a> {
    /// How many of a pack's first bytes are enough.
    pub const HEAD_LEN: usize = crate::Index::HEAD_LEN;

    /// Reads and checks the end of a pack that is `len` bytes long.
    ///
    /// `head` starts where the pack does, and has [`HEAD_LEN`](Self::HEAD_LEN) bytes or all of it. `tail` ends where the
    /// pack does. If it is too short, [`Error::TailTooShort`] says how much to pass: about 100 bytes for every 1,000
    /// files, and never much above 64 MiB. With at least 64 bytes that figure is final.
    pub fn new(head: &[u8], tail: &'a [u8], len: u64) -> Result<Self> {
        Trailer::check_start(head)?;
        let last = |needed: u64| match (tail.len() as u64).checked_sub(needed) {
            Some(start) => Ok(&tail[start as usize..]),
            None => Err(Error::TailTooShort { needed }),
        };
        let trailer = Trailer::read(last(len.min(Trailer::TAIL_LEN as u64))?, len)?;
        Ok(Self(Root::new(trailer, last(len - trailer.root_start)?)?))
    }

    /// How many files and empty folders the pack says that it holds.
    pub fn entry_count(&self) -> u64 {
        self.0.trailer.entry_count
    }

    /// The only page that can hold `name`, by a binary search. With `None`, the pack has no such name.
    pub fn page_of(&self, name: impl AsRef<[u8]>) -> Result<Option<Page>> {
        self.0.search(name.as_ref())?.map(|index| self.page(index)).transpose()
    }

    /// All pages, in the order of their names.
    pub fn pages(&self) -> impl ExactSizeIterator<Item = Result<Page>> + use<'a> {
        let directory = *self;
        (0..self.0.trailer.page_count).map(move |index| directory.page(index))
    }

    fn page(&self, index: usize) -> Result<Page> {
        Ok(Page(self.0.page(index)?.0))
    }
}

const _: () = assert!(Directory::HEAD_LEN >= Trailer::HEAD_LEN && Trailer::TAIL_LEN <= 64);

impl core::fmt::Debug for Directory<'_> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Directory").field("entry_count", &self.entry_count()).finish_non_exhaustive()
    }
}

/// A part of a pack's directory with at most 1,024 entries, for [`Decoder::decode_page`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Page(pack::Page);

impl Page {
    /// Its place in the pack.
    pub fn compressed_range(&self) -> Range<u64> {
        self.0.offset..self.0.offset + u64::from(self.0.len)
    }
}

#[doc(hidden)]
impl From<pack::Page> for Page {
    fn from(page: pack::Page) -> Self {
        Self(page)
    }
}

#[doc(hidden)]
impl From<Page> for pack::Page {
    fn from(page: Page) -> Self {
        page.0
    }
}

/// The entries on a decoded page. Keep it to find several names on one page.
#[derive(Clone, Copy)]
pub struct Entries<'a>(Items<'a>);

impl Entries<'_> {
    /// The entry of this name: its path from the root of the tree, with `/` between the parts, byte for byte.
    pub fn find(&self, name: impl AsRef<[u8]>) -> Result<Option<Entry>> {
        Ok(self.0.find(name.as_ref())?.map(Entry))
    }

    /// Calls `visit` for each entry, in the order of the names' bytes. A name that could leave a folder is an error.
    pub fn for_each(&self, mut visit: impl FnMut(&str, Entry)) -> Result<()> {
        self.0.visit(|name, item| {
            visit(name, Entry(item));
            Ok(())
        })
    }
}

impl core::fmt::Debug for Entries<'_> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Entries").field("page", &Page(self.0.page)).finish_non_exhaustive()
    }
}

impl Decoder<'_> {
    /// Decodes a page of a pack's directory into `out`, for which [`MAX_PAGE_LEN`] bytes are always enough.
    ///
    /// `stored` starts with the bytes of the page's [`compressed_range`](Page::compressed_range), and may go on.
    pub fn decode_page<'a, B: Byte>(&mut self, page: &Page, stored: &'a [u8], out: &'a mut [B]) -> Result<Entries<'a>> {
        let ((chunk, places), mut out) = (page.0.split(stored)?, Output::of(out));
        self.decode_stored(&chunk, &mut out)?;
        Ok(Entries(Items { page: page.0, raw: out.into_chunks(), places }))
    }
}
