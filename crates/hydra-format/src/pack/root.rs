//! The end of a pack, which says on which page of the directory a name is.

use super::page::{MAX_PAGE_ENTRIES, MAX_STORED_PAGE_LEN, Page};
use crate::frame::HEADER_LEN;
use crate::input::Input;
use crate::{CRC_LEN, Cause, Fault, Layout, MAX_CHUNK_SIZE, crc, varint};
use core::ops::Range;

pub const TRAILER_LEN: usize = 5 * size_of::<u64>() + CRC_LEN;
pub const RECORD_LEN: usize = 16;
pub const MAX_ROOT_LEN: usize = MAX_CHUNK_SIZE;

const NO_PACK_END: &str = "no pack ends here: it is truncated, damaged or followed by other bytes";
const WRONG_ROOT: &str = "the directory's root is invalid";

/// Where the parts of a pack lie, and how much its directory holds.
#[derive(Clone, Copy, Debug)]
pub struct Trailer {
    /// Where the list of groups starts.
    pub list_start: u64,
    /// Where the first page starts.
    pub pages_start: u64,
    /// Where the root starts.
    pub root_start: u64,
    /// The pages of the directory.
    pub page_count: usize,
    /// The entries on them.
    pub entry_count: u64,
    root_len: usize,
}

impl Trailer {
    /// How many of a pack's first bytes are needed.
    pub const HEAD_LEN: usize = HEADER_LEN;
    /// The most of a pack's last bytes that hold its trailer.
    pub const TAIL_LEN: usize = TRAILER_LEN + varint::MAX_LEN;

    /// Checks that `head` starts a pack.
    pub fn check_start(head: &[u8]) -> Result<(), Fault> {
        match Layout::read(&mut Input { rest: head, offset: 0 }) {
            Err(Fault { cause: Cause::IsPack, .. }) => Ok(()),
            Err(fault) => Err(fault),
            Ok(_) => Err(Cause::NotPack.at(0)),
        }
    }

    /// Reads the trailer of the pack of `len` bytes that ends with `tail`. [`Root::new`] verifies its checksum.
    pub fn read(tail: &[u8], len: u64) -> Result<Self, Fault> {
        Self::parse(tail, len).ok_or_else(|| Cause::Corrupt(NO_PACK_END).at(len))
    }

    fn parse(tail: &[u8], len: u64) -> Option<Self> {
        let end = varint::read_reversed(tail).filter(|&end| end + varint::len(end) as u64 == len)?;
        let fields = tail[..tail.len() - varint::len(end)].last_chunk::<TRAILER_LEN>()?.as_chunks().0;
        let field = |index: usize| u64::from_le_bytes(fields[index]);
        let (list_start, pages_start, root_start, pages, entry_count) =
            (field(0), field(1), field(2), field(3), field(4));
        let root_len = end.checked_sub(TRAILER_LEN as u64)?.checked_sub(root_start)?;
        let is_possible = [HEADER_LEN as u64, list_start, pages_start, root_start].is_sorted()
            && root_len <= MAX_ROOT_LEN as u64
            && pages <= root_len / RECORD_LEN as u64
            && (pages..=pages * MAX_PAGE_ENTRIES as u64).contains(&entry_count);
        let (page_count, root_len) = (pages as usize, root_len as usize);
        is_possible.then_some(Self { list_start, pages_start, root_start, page_count, entry_count, root_len })
    }
}

/// The first name of each page, and where the pages lie.
#[derive(Clone, Copy, Debug)]
pub struct Root<'a> {
    /// What the pack's trailer says.
    pub trailer: Trailer,
    records: &'a [[u8; RECORD_LEN]],
    names: &'a [u8],
}

impl<'a> Root<'a> {
    /// Verifies the root in `bytes`, which run from the trailer's `root_start` to the end of the pack.
    pub fn new(trailer: Trailer, bytes: &'a [u8]) -> Result<Self, Fault> {
        let mut input = Input { rest: bytes, offset: trailer.root_start };
        let checked_len = trailer.root_len + TRAILER_LEN - CRC_LEN;
        if crc::extend(0, &input.skip(checked_len)?[..checked_len]) != input.crc()? {
            return Err(Cause::Checksum.at(trailer.root_start));
        }
        let root = Self::verified(trailer, bytes);
        let (pages_len, _, names_len) = root.ends_before(trailer.page_count);
        if (pages_len, names_len) == (trailer.root_start - trailer.pages_start, root.names.len()) {
            Ok(root)
        } else {
            Err(root.fault())
        }
    }

    /// The root in `bytes`, which [`new`](Self::new) has taken before.
    pub fn verified(trailer: Trailer, bytes: &'a [u8]) -> Self {
        let (records, names) = bytes[..trailer.root_len].split_at(trailer.page_count * RECORD_LEN);
        Self { trailer, records: records.as_chunks().0, names }
    }

    /// The record before number `index`: where its page ends, that page's checksum, and where its name ends.
    fn ends_before(&self, index: usize) -> (u64, u32, usize) {
        let record = self.records.get(index.wrapping_sub(1)).map_or(0, |&record| u128::from_le_bytes(record));
        (record as u64, (record >> 64) as u32, (record >> 96) as usize)
    }

    /// Page number `index`, which is below the trailer's `page_count`, and the first name on it.
    #[inline(never)]
    pub fn page(&self, index: usize) -> Result<(Page, &'a [u8]), Fault> {
        let ((start, _, name_start), (end, check, name_end)) = (self.ends_before(index), self.ends_before(index + 1));
        let Trailer { list_start, pages_start, root_start, .. } = self.trailer;
        match self.names.get(name_start..name_end) {
            Some(name)
                if start < end && end - start <= MAX_STORED_PAGE_LEN as u64 && end <= root_start - pages_start =>
            {
                Ok((
                    Page { offset: pages_start + start, len: (end - start) as u32, check, groups_end: list_start },
                    name,
                ))
            }
            _ => Err(self.fault()),
        }
    }

    /// The number of the only page that can hold `name`, if there is one.
    pub fn search(&self, name: &[u8]) -> Result<Option<usize>, Fault> {
        let mut open: Range<usize> = 0..self.records.len();
        while !open.is_empty() {
            let middle = open.start.midpoint(open.end);
            open = if self.page(middle)?.1 <= name { middle + 1..open.end } else { open.start..middle };
        }
        Ok(open.start.checked_sub(1))
    }

    /// That of a root which breaks a rule.
    pub fn fault(&self) -> Fault {
        Cause::Corrupt(WRONG_ROOT).at(self.trailer.root_start)
    }
}
