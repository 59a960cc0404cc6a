//! Writing all of a pack but its chunks.

use super::page::REMEMBERED;
use super::root::MAX_ROOT_LEN;
use super::{Item, Key, Place};
use crate::frame::{HEADER_LEN, MAGIC, PACK_LAYOUT, VERSION};
use crate::{CRC_LEN, Entry, crc, varint};
use alloc::collections::BTreeMap;
use alloc::vec::Vec;

fn put(value: u64, out: &mut Vec<u8>) {
    out.extend(varint::bytes(value));
}

fn put_distance(from: u64, to: u64, out: &mut Vec<u8>) {
    put(if to >= from { 2 * (to - from) } else { 2 * (from - to) - 1 }, out);
}

/// Collects one page of the directory.
#[derive(Debug, Default)]
pub struct PageWriter<'a> {
    latest_name: &'a [u8],
    names: Vec<u8>,
    numbers: Vec<u8>,
    places: Vec<u8>,
    /// The number of each group, by its offset.
    groups: BTreeMap<u64, usize>,
    latest_place_end: u64,
    ends: [u64; REMEMBERED],
}

impl<'a> PageWriter<'a> {
    /// Adds an entry whose name is valid and sorts after the others.
    pub fn add(&mut self, name: &'a [u8], Item { kind, len, start, place }: Item) {
        let shared = name.iter().zip(self.latest_name).take_while(|(one, other)| one == other).count();
        self.latest_name = name;
        put(shared as u64, &mut self.names);
        self.names.extend(name[shared..].iter().chain([&0]));
        put(len << 2 | kind as u64, &mut self.numbers);
        if len == 0 {
            return;
        }
        let known = self.groups.len();
        let group = *self.groups.entry(place.offset).or_insert(known);
        let end = &mut self.ends[group % REMEMBERED];
        if group == known {
            put_distance(self.latest_place_end, place.offset, &mut self.places);
            put(place.stored_len, &mut self.places);
            put(place.raw_len, &mut self.places);
            self.places.extend(place.check.to_le_bytes());
            (*end, self.latest_place_end) = (0, place.end());
        }
        put((known - group) as u64, &mut self.numbers);
        put_distance(*end, start, &mut self.numbers);
        *end = start + len;
    }

    /// What the page's chunk must decode to, and the places that follow that chunk.
    pub fn finish(self) -> (Vec<u8>, Vec<u8>) {
        (varint::bytes(self.names.len() as u64).chain(self.names).chain(self.numbers).collect(), self.places)
    }
}

/// Keeps count of a pack's groups and then of its pages, which the caller writes.
#[derive(Debug)]
pub struct PackWriter {
    /// The group that is being written, whose offset is where all others end.
    group: Place,
    group_chunks: u64,
    group_entries: Vec<u8>,
    list: Vec<u8>,
    pages_start: u64,
    pages_len: u64,
    pages: u64,
    records: Vec<u8>,
    first_names: Vec<u8>,
}

impl PackWriter {
    /// What a pack starts with.
    pub const HEADER: [u8; HEADER_LEN] = [MAGIC[0], MAGIC[1], MAGIC[2], MAGIC[3], VERSION << 4 | PACK_LAYOUT];

    /// Starts after the [`HEADER`](Self::HEADER).
    pub fn start() -> Self {
        Self {
            group: Place { offset: HEADER_LEN as u64, ..Place::default() },
            group_chunks: 0,
            group_entries: Vec::new(),
            list: Vec::new(),
            pages_start: 0,
            pages_len: 0,
            pages: 0,
            records: Vec::new(),
            first_names: Vec::new(),
        }
    }

    /// Notes a chunk of the current group.
    pub fn add_chunk(&mut self, entry: Entry, key: Key) {
        self.group.add(entry);
        self.group_chunks += 1;
        self.group_entries.extend(entry.bytes().chain(key));
    }

    /// Ends the current group, which has a chunk.
    pub fn end_group(&mut self) -> Place {
        put(core::mem::take(&mut self.group_chunks), &mut self.list);
        self.list.append(&mut self.group_entries);
        let next = Place { offset: self.group.end(), ..Place::default() };
        core::mem::replace(&mut self.group, next)
    }

    /// What follows the last group.
    pub fn end_groups(&mut self) -> Vec<u8> {
        let mut list = core::mem::take(&mut self.list);
        list.extend(crc::extend(0, &list).to_le_bytes());
        self.pages_start = self.group.offset + list.len() as u64;
        list
    }

    /// Notes a page, which is `chunk` and then `places`.
    pub fn add_page(&mut self, first_name: &[u8], chunk: &[u8], places: &[u8]) {
        self.pages += 1;
        self.pages_len += (chunk.len() + places.len()) as u64;
        self.first_names.extend(first_name);
        self.records.extend(self.pages_len.to_le_bytes());
        self.records.extend(crc::extend(crc::extend(0, &chunk[chunk.len() - CRC_LEN..]), places).to_le_bytes());
        self.records.extend((self.first_names.len() as u32).to_le_bytes());
    }

    /// What follows the last page, unless the root is too long for the format.
    pub fn finish(self, entry_count: u64) -> Option<Vec<u8>> {
        let mut end = Some([self.records, self.first_names].concat()).filter(|root| root.len() <= MAX_ROOT_LEN)?;
        let root_start = self.pages_start + self.pages_len;
        end.extend(
            [self.group.offset, self.pages_start, root_start, self.pages, entry_count].map(u64::to_le_bytes).concat(),
        );
        end.extend(crc::extend(0, &end).to_le_bytes());
        end.extend(varint::bytes(root_start + end.len() as u64).rev());
        Some(end)
    }
}
