//! What loading one file reads and allocates.

use super::support::*;
use crate::allocator::measure;
use hydra::Error;
use hydra::pack::Reader;
use hydra_decode::pack::{Directory, MAX_PAGE_LEN};
use std::cell::Cell;
use std::io::{self, Cursor, Read, Seek, SeekFrom};

struct Counted<'a>(Cursor<&'a [u8]>, &'a Cell<u64>);

impl Read for Counted<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.0.read(out).inspect(|&len| self.1.set(self.1.get() + len as u64))
    }
}

impl Seek for Counted<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

#[test]
fn one_file_takes_one_page_and_its_own_chunks() {
    let (tree, read) = (tree(9000, 7), Cell::new(0));
    let pack = packed(&tree);
    let directory = Directory::new(&pack, &pack, pack.len() as u64).unwrap();
    assert!(directory.pages().len() > 8);
    for (name, contents) in tree.iter().skip(1).step_by(97) {
        read.set(0);
        let mut reader = Reader::new(Counted(Cursor::new(&pack), &read)).unwrap();
        assert!(read.replace(0) < 1000);
        assert!(reader.read(name).unwrap() == *contents);
        let ranges = [
            directory.page_of(name).unwrap().unwrap().compressed_range(),
            reader.find(name).unwrap().unwrap().compressed_range(),
        ];
        // Each chunk's header is read twice.
        assert!(read.replace(0) <= ranges.map(|range| range.end - range.start).iter().sum::<u64>() + 64);
        assert!(reader.read(name).unwrap() == *contents && (read.get() == 0 || contents.len() > 4 * SHARED));
    }
}

#[test]
fn the_small_decoder_loads_with_no_allocation() {
    let tree = tree(2000, 8);
    let pack = packed(&tree);
    let read = |range: std::ops::Range<u64>| &pack[range.start as usize..range.end as usize];
    let [mut scratch, mut buffer, mut out] =
        [hydra_decode::DEFAULT_SCRATCH_LEN, MAX_PAGE_LEN, 9 * SHARED].map(|len| vec![0; len]);
    let ((), usage) = measure(|| {
        let mut decoder = hydra_decode::Decoder::new(&mut scratch);
        let directory = Directory::new(&pack, &pack, pack.len() as u64).unwrap();
        for (name, contents) in tree.iter().skip(1).step_by(7) {
            let page = directory.page_of(name).unwrap().unwrap();
            let entries = decoder.decode_page(&page, read(page.compressed_range()), &mut buffer).unwrap();
            let (entry, mut raw_end) = (entries.find(name).unwrap().unwrap(), 0);
            assert_eq!(entries.find(&name[..name.len() - 1]), Ok(None));
            let stored = read(entry.compressed_range());
            assert!(decoder.decode_file(&entry, stored, &mut out).unwrap() == contents);
            for chunk in entry.chunks(stored).map(Result::unwrap) {
                assert_eq!(std::mem::replace(&mut raw_end, chunk.raw_range().end), chunk.raw_range().start);
            }
            assert_eq!(raw_end, entry.group_len());
        }
    });
    assert_eq!(usage.allocations, 0);
}

#[test]
fn a_folder_lists_just_what_is_inside_it() {
    let mut tree = tree(4000, 9);
    tree.extend(["zone2.txt", "zone2-old/a", "zone20/a"].map(|name| (name.into(), vec![1])));
    let pack = packed(&tree);
    let mut reader = open(&pack);
    let mut listed = |name: &str| {
        let mut names = Vec::new();
        reader
            .for_each_in(name, |name, _| {
                names.push(name.to_owned());
                Ok(())
            })
            .map(|()| names)
    };
    for folder in ["zone0", "zone2", "zone2/part1", "zone4/part3"] {
        assert!(listed(folder).unwrap().iter().eq(tree.keys().filter(|name| name.starts_with(&format!("{folder}/")))));
    }
    assert_eq!(
        (listed("zone2.txt").unwrap(), listed("saves").unwrap()),
        (vec!["zone2.txt".into()], vec!["saves".into()])
    );
    for missing in ["a", "zone", "zone2/", "zone2.txt/a", "zz"] {
        assert!(matches!(listed(missing), Err(Error::NotInPack { .. })), "{missing}");
    }
    assert!(matches!(reader.read("saves"), Err(Error::NotInPack { .. })));
}

#[test]
fn a_reader_stays_usable_after_damage() {
    let tree = tree(300, 10);
    let mut pack = packed(&tree);
    pack[100] ^= 1;
    let mut reader = open(&pack);
    let results: Vec<_> =
        tree.iter().skip(1).map(|(name, raw)| reader.read(name).map(|read| assert!(read == *raw))).collect();
    assert!((1..40).contains(&results.iter().filter(|result| result.is_err()).count()));
}
