//! A page of the directory: some entries in the order of their names, and the places of their groups.

use super::group::WRONG_GROUP;
use super::{MAX_NAME_LEN, Place, check_name};
use crate::frame::HEADER_LEN;
use crate::input::Input;
use crate::{CRC_LEN, Cause, Chunk, ChunkHeader, Fault, MAX_CHUNK_SIZE, crc};

/// The most that a page's chunk decodes to, and the most that its entries may weigh.
pub const MAX_PAGE_LEN: usize = 64 << 10;
/// The most that a page takes in a pack.
pub const MAX_STORED_PAGE_LEN: usize = 128 << 10;
pub const MAX_PAGE_ENTRIES: usize = MAX_PAGE_LEN / weight(0);
/// For so many groups, a page remembers where the latest file in them ended.
pub const REMEMBERED: usize = 16;
/// No chunk decodes to so many times its stored length, since its lengths and its checksum alone take more.
const MOST_EXPANSION: u64 = MAX_CHUNK_SIZE as u64 / 8;

const WRONG_PAGE: &str = "a page of the directory is invalid";

/// The share of a page that an entry with so long a name takes. It is more than its bytes.
pub const fn weight(name_len: usize) -> usize {
    if name_len < 40 { 64 } else { name_len + 24 }
}

/// What an entry is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A file without the executable bit.
    File = 0,
    /// A file with it.
    Executable = 1,
    /// A folder that holds nothing.
    Folder = 2,
}

/// An entry of the directory, without its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Item {
    /// What it is.
    pub kind: Kind,
    /// The length of its contents.
    pub len: u64,
    /// Where they start in its decoded group.
    pub start: u64,
    /// Its group. All is 0 if it has no contents.
    pub place: Place,
}

/// A page as the root lists it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Page {
    /// Where it starts in the pack.
    pub offset: u64,
    /// Its length there.
    pub len: u32,
    /// The CRC-32 of its chunk's checksum and its places.
    pub check: u32,
    /// Where the pack's groups end.
    pub groups_end: u64,
}

impl Page {
    /// Its chunk and its places, in `stored`, which starts with it.
    pub fn split<'a>(&self, stored: &'a [u8]) -> Result<(Chunk<'a>, &'a [u8]), Fault> {
        let stored = &Input { rest: stored, offset: self.offset }.skip(self.len as usize)?[..self.len as usize];
        match ChunkHeader::read(&mut Input { rest: stored, offset: self.offset }) {
            Ok(Some(header)) if header.raw_len <= MAX_PAGE_LEN && header.stored_len() <= stored.len() => {
                let checked = &stored[header.stored_len() - CRC_LEN..];
                if crc::extend(0, checked) != self.check {
                    return Err(Cause::Checksum.at(self.offset));
                }
                Ok((Chunk::new(header, stored, self.offset)?, &checked[CRC_LEN..]))
            }
            _ => Err(self.fault()),
        }
    }

    fn fault(&self) -> Fault {
        Cause::Corrupt(WRONG_PAGE).at(self.offset)
    }
}

/// A decoded page.
#[derive(Clone, Copy, Debug)]
pub struct Items<'a> {
    /// Where it came from.
    pub page: Page,
    /// What its chunk decodes to.
    pub raw: &'a [u8],
    /// What follows its chunk.
    pub places: &'a [u8],
}

/// An entry as it is written.
struct Row<'a> {
    /// How much of the name before starts this one.
    shared: usize,
    rest_of_name: &'a [u8],
    kind: u8,
    len: u64,
    start: u64,
    group: usize,
}

struct Rows<'a> {
    names: Input<'a>,
    numbers: Input<'a>,
    groups: usize,
    ends: [u64; REMEMBERED],
}

impl<'a> Rows<'a> {
    fn new(raw: &'a [u8]) -> Option<Self> {
        let mut numbers = Input { rest: raw, offset: 0 };
        let len = small(&mut numbers)?;
        let names = Input { rest: &numbers.skip(len).ok()?[..len], offset: 0 };
        Some(Self { names, numbers, groups: 0, ends: [0; _] })
    }

    #[inline]
    fn next(&mut self) -> Option<Row<'a>> {
        let shared = small(&mut self.names)?;
        let (rest_of_name, rest) = self.names.rest.split_at(self.names.rest.iter().position(|&byte| byte == 0)?);
        self.names.rest = &rest[1..];
        let len_and_kind = number(&mut self.numbers)?;
        let mut row =
            Row { shared, rest_of_name, kind: len_and_kind as u8 & 3, len: len_and_kind >> 2, start: 0, group: 0 };
        if row.len > 0 {
            row.group = self.groups.checked_sub(small(&mut self.numbers)?)?;
            let end = &mut self.ends[row.group % REMEMBERED];
            if row.group == self.groups {
                (*end, self.groups) = (0, self.groups + 1);
            }
            row.start = moved(*end, &mut self.numbers)?;
            *end = row.start.checked_add(row.len)?;
        }
        Some(row)
    }
}

#[inline(never)]
fn number(input: &mut Input<'_>) -> Option<u64> {
    input.varint().ok()
}

fn small(input: &mut Input<'_>) -> Option<usize> {
    number(input).filter(|&value| value <= MAX_PAGE_LEN as u64).map(|value| value as usize)
}

/// `from`, moved by a signed distance.
fn moved(from: u64, input: &mut Input<'_>) -> Option<u64> {
    let folded = number(input)?;
    from.checked_add_signed((folded >> 1) as i64 ^ -((folded & 1) as i64))
}

impl Items<'_> {
    /// The entry of this name. It builds no name, and so checks none.
    pub fn find(&self, name: &[u8]) -> Result<Option<Item>, Fault> {
        let mut rows = Rows::new(self.raw).ok_or_else(|| self.page.fault())?;
        // The names ascend, so each that comes closer to `name` shares just as much with the one before as that did.
        let mut matched = 0;
        while !rows.names.rest.is_empty() {
            let row = rows.next().ok_or_else(|| self.page.fault())?;
            if row.shared < matched {
                break;
            }
            if row.shared == matched {
                let same =
                    row.rest_of_name.iter().zip(&name[matched..]).take_while(|(one, other)| one == other).count();
                matched += same;
                if same == row.rest_of_name.len() && matched == name.len() {
                    return self.item(&row).map(Some);
                }
            }
        }
        Ok(None)
    }

    /// Visits the entries in order, and checks every rule that the page alone can break.
    pub fn visit<E: From<Fault>>(&self, mut visit: impl FnMut(&str, Item) -> Result<(), E>) -> Result<(), E> {
        let broken = |rule| Cause::Corrupt(rule).at(self.page.offset);
        let mut rows = Rows::new(self.raw).ok_or_else(|| self.page.fault())?;
        let (mut name, mut name_len, mut total) = ([0; MAX_NAME_LEN], 0, 0);
        while total == 0 || !rows.names.rest.is_empty() {
            let row = rows.next().filter(|row| row.shared <= name_len).ok_or_else(|| self.page.fault())?;
            if row.rest_of_name.first() <= name[..name_len].get(row.shared) {
                return Err(broken("the names in the directory do not ascend").into());
            }
            name_len = row.shared + row.rest_of_name.len();
            total += weight(name_len);
            let room = name.get_mut(row.shared..name_len).filter(|_| total <= MAX_PAGE_LEN);
            room.ok_or_else(|| broken("a name or a page of the directory is too long"))?
                .copy_from_slice(row.rest_of_name);
            visit(check_name(&name[..name_len]).map_err(broken)?, self.item(&row)?)?;
        }
        let all_used = rows.numbers.rest.is_empty() && self.place(rows.groups).is_some_and(|(_, rest)| rest.is_empty());
        if all_used { Ok(()) } else { Err(self.page.fault().into()) }
    }

    fn item(&self, row: &Row<'_>) -> Result<Item, Fault> {
        let kind = match row.kind {
            0 => Kind::File,
            1 => Kind::Executable,
            2 => Kind::Folder,
            unassigned => return Err(Cause::Unknown("kind of entry", unassigned).at(self.page.offset)),
        };
        match self.place(if row.len == 0 { 0 } else { row.group + 1 }) {
            Some((place, _)) if row.start + row.len <= place.raw_len && (kind != Kind::Folder || row.len == 0) => {
                if place.raw_len / MOST_EXPANSION > place.stored_len {
                    return Err(Cause::Corrupt(WRONG_GROUP).at(place.offset));
                }
                Ok(Item { kind, len: row.len, start: row.start, place })
            }
            _ => Err(self.page.fault()),
        }
    }

    /// The last of the first `count` places, and what follows it.
    fn place(&self, count: usize) -> Option<(Place, &[u8])> {
        let (input, mut place) = (&mut Input { rest: self.places, offset: 0 }, Place::default());
        for _ in 0..count {
            let offset = moved(place.end(), input).filter(|&offset| offset >= HEADER_LEN as u64)?;
            let room = self.page.groups_end.checked_sub(offset)?;
            let stored_len = number(input).filter(|&len| len <= room)?;
            place = Place { offset, stored_len, raw_len: number(input)?, check: input.crc().ok()? };
        }
        Some((place, input.rest))
    }
}
