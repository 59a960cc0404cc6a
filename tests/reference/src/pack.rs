//! `docs/format-packs.md`.

use crate::bytes::Bytes;
use crate::frame::{crc, crc_of, reversed_length, varint};
use crate::{Reference, Refusal, Result, must};

/// An entry of a pack: its name, its kind and its contents.
pub type Entry = (String, u8, Vec<u8>);

struct Group {
    /// Its offset, its length in the pack, what it decodes to and its check.
    place: [usize; 4],
    chunks: usize,
    raw: Vec<u8>,
}

fn number(bytes: &mut Bytes, len: usize) -> Result<usize> {
    let value = bytes.take(len)?.iter().rfold(0, |value, &byte| value << 8 | u64::from(byte));
    Ok(usize::try_from(value).unwrap_or(usize::MAX))
}

fn distance(bytes: &mut Bytes, from: usize) -> Result<usize> {
    let folded = varint(bytes)?;
    let to = if folded % 2 == 0 { from.checked_add(folded / 2) } else { from.checked_sub(folded / 2 + 1) };
    to.ok_or(Refusal::Invalid("a distance leads somewhere"))
}

impl Reference {
    /// The entries of a pack, whose groups decode to at most `limit` bytes, as do its files.
    pub fn unpack(&mut self, pack: &[u8], limit: usize) -> Result<Vec<Entry>> {
        let mut bytes = Bytes::new(pack);
        must(self.layout(&mut bytes)? == 3, "a pack has layout 3")?;
        let last = pack.iter().rev().position(|&byte| byte < 128).unwrap_or(0) + 1;
        let trailer_start = pack.len().checked_sub(44 + last).ok_or(Refusal::Invalid("a pack has a trailer"))?;
        let mut trailer = Bytes::new(pack);
        trailer.take(trailer_start)?;
        let mut field = || number(&mut trailer, 8);
        let [list_start, pages_start, root_start, page_count, entry_count] =
            [field()?, field()?, field()?, field()?, field()?];
        must([5, list_start, pages_start, root_start, trailer_start].is_sorted(), "the parts are in order")?;
        must(trailer_start - root_start <= 1 << 26, "a root has at most 2^26 bytes")?;
        crc(&mut trailer, root_start)?;
        reversed_length(&mut trailer, 0)?;
        must(trailer.left() == 0, "nothing follows a pack")?;

        let groups = self.groups(&pack[..list_start], &pack[list_start..pages_start], limit)?;
        let (mut pages, mut root) =
            (Bytes::new(&pack[pages_start..root_start]), Bytes::new(&pack[root_start..trailer_start]));
        let mut records = Bytes::new(root.take(page_count.saturating_mul(16))?);
        let (mut first_names, mut entries) = (Bytes::new(root.take(root.left())?), Vec::new());
        for _ in 0..page_count {
            let (end, check, name_end) = (number(&mut records, 8)?, number(&mut records, 4)?, number(&mut records, 4)?);
            let (page, before) = (pages.take(end.wrapping_sub(pages.position))?, entries.len());
            self.page(page, check, &groups, &mut entries, limit)?;
            let first_name = first_names.take(name_end.wrapping_sub(first_names.position))?;
            must(entries[before].0.as_bytes() == first_name, "the root has each page's first name")?;
        }
        must(pages.left() == 0 && first_names.left() == 0, "the root accounts for all")?;
        must(entries.len() == entry_count, "the trailer counts the entries")?;
        must(entries.is_sorted_by(|one, other| one.0 < other.0), "names ascend")?;
        let is_name = |name: &str| entries.binary_search_by(|entry| entry.0[..].cmp(name)).is_ok();
        let has_listed_folder = |name: &str| name.match_indices('/').any(|(end, _)| is_name(&name[..end]));
        must(!entries.iter().any(|entry| has_listed_folder(&entry.0)), "the folders of a name have no entries")?;
        Ok(entries)
    }

    fn groups(&mut self, start_of_pack: &[u8], list: &[u8], mut limit: usize) -> Result<Vec<Group>> {
        let (mut bytes, mut list, mut groups) = (Bytes::new(start_of_pack), Bytes::new(list), Vec::new());
        bytes.take(5)?;
        while bytes.left() > 0 {
            let (offset, chunks, mut raw, mut crcs) = (bytes.position, varint(&mut list)?, Vec::new(), Vec::new());
            must(chunks > 0, "a group has a chunk")?;
            for _ in 0..chunks {
                let entry = self.chunk(&mut bytes, &mut raw, limit)?.ok_or(Refusal::Invalid("a chunk has a byte"))?;
                must(list.take(entry.len())? == entry, "the list matches the chunks")?;
                list.take(16)?;
                crcs.extend(&entry[entry.len() - 4..]);
            }
            limit -= raw.len();
            groups.push(Group {
                place: [offset, bytes.position - offset, raw.len(), crc_of(&crcs) as usize],
                chunks,
                raw,
            });
        }
        crc(&mut list, 0)?;
        must(list.left() == 0, "the list ends with its checksum").map(|()| groups)
    }

    fn page(
        &mut self,
        page: &[u8],
        check: usize,
        groups: &[Group],
        entries: &mut Vec<Entry>,
        limit: usize,
    ) -> Result<()> {
        must(page.len() <= 1 << 17, "a page takes at most 2^17 bytes")?;
        must(varint(&mut Bytes::new(page))? <= 1 << 16, "a page decodes to at most 2^16 bytes")?;
        let (mut places, mut raw) = (Bytes::new(page), Vec::new());
        self.chunk(&mut places, &mut raw, 1 << 16)?.ok_or(Refusal::Invalid("a page has a chunk"))?;
        must(crc_of(&page[places.position - 4..]) as usize == check, "the root has each page's checksum")?;
        let mut numbers = Bytes::new(&raw);
        let names_length = varint(&mut numbers)?;
        let mut names = Bytes::new(numbers.take(names_length)?);
        must(names_length > 0, "a page has an entry")?;

        let (mut name, mut weight, mut used, mut ends) = (Vec::new(), 0, Vec::<&Group>::new(), [0; 16]);
        let mut room = limit - entries.iter().map(|entry| entry.2.len()).sum::<usize>();
        while names.left() > 0 {
            name = next_name(&mut names, &name)?;
            weight += (name.len() + 24).max(64);
            must(weight <= 1 << 16, "a page weighs at most 2^16")?;
            let first = numbers.base_128(9)?;
            let (kind, size) =
                (self.meet("kind of entry", first as u8 & 3), usize::try_from(first >> 2).unwrap_or(usize::MAX));
            if kind == 3 {
                return Err(Refusal::Unassigned("kind of entry"));
            }
            must(kind != 2 || size == 0, "a folder's size is 0")?;
            let mut contents = &[][..];
            if size > 0 {
                let p =
                    used.len().checked_sub(varint(&mut numbers)?).ok_or(Refusal::Invalid("an entry has a place"))?;
                if p == used.len() {
                    let offset = distance(&mut places, used.last().map_or(0, |last| last.place[0] + last.place[1]))?;
                    let place = [offset, varint(&mut places)?, varint(&mut places)?, number(&mut places, 4)?];
                    used.push(
                        groups
                            .iter()
                            .find(|group| group.place == place)
                            .ok_or(Refusal::Invalid("a place is a group's"))?,
                    );
                    ends[p % 16] = 0;
                }
                let (start, Group { raw, chunks, .. }) = (distance(&mut numbers, ends[p % 16])?, used[p]);
                contents = raw
                    .get(start..start.saturating_add(size))
                    .ok_or(Refusal::Invalid("contents lie in their group"))?;
                must(*chunks == 1 || size == raw.len(), "a group of several chunks is one file")?;
                ends[p % 16] = start + size;
            }
            room = room.checked_sub(size).ok_or(Refusal::OverLimit)?;
            entries.push((checked_name(&name)?, kind, contents.to_vec()));
        }
        must(numbers.left() == 0 && places.left() == 0, "a page's numbers and places are all used")
    }
}

fn next_name(names: &mut Bytes, before: &[u8]) -> Result<Vec<u8>> {
    let shared = varint(names)?;
    let mut name = before.get(..shared).ok_or(Refusal::Invalid("a name shares what there is"))?.to_vec();
    while let byte @ 1.. = names.byte()? {
        name.push(byte);
    }
    must(name.len() > shared && name.get(shared) != before.get(shared), "a name shares as much as it can")?;
    Ok(name)
}

fn checked_name(name: &[u8]) -> Result<String> {
    let name = String::from_utf8(name.to_vec()).map_err(|_| Refusal::Invalid("a name is UTF-8"))?;
    must(name.len() <= 4096 && !name.contains('\\'), "a name is short and has no backslash")?;
    let mut devices = ["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"].map(String::from).to_vec();
    devices.extend("0123456789¹²³".chars().flat_map(|digit| [format!("COM{digit}"), format!("LPT{digit}")]));
    for part in name.split('/') {
        must(!["", ".", ".."].contains(&part), "a part is a name")?;
        must(
            !(part.starts_with(|c: char| c.is_ascii_alphabetic()) && part[1..].starts_with(':')),
            "a part is no drive",
        )?;
        let stem = part[..part.find(['.', ':']).unwrap_or(part.len())].trim_end_matches(' ');
        must(!devices.contains(&stem.to_ascii_uppercase()), "a part is no device")?;
    }
    Ok(name)
}
