//! Builds packs byte by byte as docs/format-packs.md describes them, with right checksums around any contents.

use crate::forge::{Chunk, frame, plain_chunk, varint, with_crc};

/// An entry, whose fields need not be valid.
#[derive(Clone, Default)]
pub struct Row {
    /// Its whole name.
    pub name: Vec<u8>,
    /// Its kind.
    pub kind: u64,
    /// Its size.
    pub size: u64,
    /// The number of its group in the pack.
    pub group: usize,
    /// Where it starts there.
    pub start: u64,
}

/// An entry of this kind and no contents.
pub fn empty(name: impl AsRef<[u8]>, kind: u64) -> Row {
    Row { name: name.as_ref().into(), kind, ..Row::default() }
}

/// A file that is `size` bytes from `start` in a group.
pub fn file(name: impl AsRef<[u8]>, group: usize, start: u64, size: u64) -> Row {
    Row { group, start, size, ..empty(name, 0) }
}

/// A page before it is stored.
#[derive(Clone, Default)]
pub struct Page {
    /// What the root says is its first name.
    pub first_name: Vec<u8>,
    /// Its names.
    pub names: Vec<u8>,
    /// Its numbers.
    pub numbers: Vec<u8>,
    /// Each place's distance, stored length, raw length and check.
    pub places: Vec<[u64; 4]>,
}

/// A pack before its checksums and offsets are worked out.
#[derive(Clone, Default)]
pub struct Parts {
    /// All chunks.
    pub groups: Vec<u8>,
    /// The list, without its checksum.
    pub list: Vec<u8>,
    /// The pages.
    pub pages: Vec<Page>,
    /// The number of entries.
    pub entry_count: u64,
}

fn distance(from: u64, to: u64) -> u64 {
    if to >= from { 2 * (to - from) } else { 2 * (from - to) - 1 }
}

impl Page {
    fn new(rows: &[Row], groups: &[[u64; 4]]) -> Self {
        let mut page = Self { first_name: rows[0].name.clone(), ..Self::default() };
        let (mut before, mut used, mut ends) = (&[][..], Vec::<usize>::new(), [0; 16]);
        for Row { name, kind, size, group, start } in rows {
            let shared = name.iter().zip(before).take_while(|(one, other)| one == other).count();
            page.names.extend([&varint(shared as u64), &name[shared..], &[0]].concat());
            page.numbers.extend(varint(size << 2 | kind));
            before = name;
            if *size > 0 {
                let place = used.iter().position(|known| known == group).unwrap_or(used.len());
                page.numbers.extend(varint((used.len() - place) as u64));
                if place == used.len() {
                    let ([offset, stored, raw, check], latest) =
                        (groups[*group], used.last().map(|&last| groups[last]));
                    page.places.push([
                        distance(latest.map_or(0, |last| last[0] + last[1]), offset),
                        stored,
                        raw,
                        check,
                    ]);
                    used.push(*group);
                    ends[place % 16] = 0;
                }
                page.numbers.extend(varint(distance(ends[place % 16], *start)));
                ends[place % 16] = start + size;
            }
        }
        page
    }
}

impl Parts {
    /// A pack of these groups and pages.
    pub fn new(groups: &[Vec<Chunk>], pages: &[Vec<Row>]) -> Self {
        let (mut parts, mut places) = (Self::default(), Vec::new());
        for chunks in groups {
            let (before, mut crcs) = (parts.groups.len() as u64, Vec::new());
            parts.list.extend(varint(chunks.len() as u64));
            for chunk in chunks {
                parts.groups.extend(&chunk.bytes);
                parts.list.extend(chunk.entry.iter().chain(&[0; 16]));
                crcs.extend(&chunk.bytes[chunk.bytes.len() - 4..]);
            }
            let raw_len = chunks.iter().map(|chunk| chunk.raw_len).sum();
            places.push([5 + before, parts.groups.len() as u64 - before, raw_len, crc32fast::hash(&crcs).into()]);
        }
        parts.pages = pages.iter().map(|rows| Page::new(rows, &places)).collect();
        Self { entry_count: pages.concat().len() as u64, ..parts }
    }

    /// A pack in which each of `names` holds `hi`, all on one page.
    pub fn of_names(names: &[impl AsRef<[u8]>]) -> Self {
        Self::new(&[vec![plain_chunk(b"hi")]], &[names.iter().map(|name| file(name, 0, 0, 2)).collect()])
    }

    /// The pack.
    pub fn seal(&self) -> Vec<u8> {
        self.seal_with(|_, _| {})
    }

    /// The pack, after `change` has had its root and the fields of its trailer.
    pub fn seal_with(&self, change: impl FnOnce(&mut Vec<u8>, &mut [u64; 5])) -> Vec<u8> {
        let (list, mut pages, mut root, mut first_names) =
            (with_crc(&self.list), Vec::new(), Vec::new(), Vec::<u8>::new());
        for Page { first_name, names, numbers, places } in &self.pages {
            pages.extend(plain_chunk(&[&varint(names.len() as u64)[..], names, numbers].concat()).bytes);
            let checked = pages.len() - 4;
            for &[distance, stored, raw, check] in places {
                pages.extend([distance, stored, raw].into_iter().flat_map(varint).chain((check as u32).to_le_bytes()));
            }
            first_names.extend(first_name);
            root.extend((pages.len() as u64).to_le_bytes());
            root.extend([crc32fast::hash(&pages[checked..]), first_names.len() as u32].map(u32::to_le_bytes).concat());
        }
        root.extend(first_names);
        let list_start = 5 + self.groups.len() as u64;
        let pages_start = list_start + list.len() as u64;
        let mut fields =
            [list_start, pages_start, pages_start + pages.len() as u64, self.pages.len() as u64, self.entry_count];
        change(&mut root, &mut fields);
        root.extend(fields.map(u64::to_le_bytes).concat());
        frame(0x13, &[&self.groups[..], &list, &pages, &with_crc(&root)].concat())
    }
}

/// A small pack with something of everything: three groups, one of two chunks, and three pages.
pub fn varied() -> Parts {
    let groups = [
        vec![plain_chunk(b"grassstonewater")],
        vec![plain_chunk(b"a long "), plain_chunk(b"tune")],
        vec![plain_chunk(b"#!run")],
    ];
    let pages = [
        vec![
            file("a", 0, 0, 5),
            file("a.txt", 0, 5, 5),
            file("b/c", 1, 0, 11),
            file("b/copy", 0, 0, 5),
            empty("b/nothing", 0),
        ],
        vec![empty("b/void", 2), Row { kind: 1, ..file("run", 2, 0, 5) }],
        vec![file("z/é", 0, 10, 5), file("zz", 1, 0, 11)],
    ];
    Parts::new(&groups, &pages)
}
