//! Every reader of packs against the reference decoder.

use crate::dice::Dice;
use crate::forge_pack::{Parts, varied};
use hydra::pack::{Builder, Entry, Reader, merge};
use hydra::{Error, Machine, Options};
use hydra_decode::pack::{Directory, MAX_PAGE_LEN};
use hydra_reference::{Reference, Refusal};
use std::io::Cursor;

/// The name, the kind and the contents of each entry.
pub type Tree = Vec<(String, u8, Vec<u8>)>;

/// The first byte of a fuzz input says what the others are: a pack, names to pack, or changes to a pack whose checksums
/// are kept right.
pub fn fuzz(input: &[u8]) {
    let mut dice = Dice::new(input);
    let pack = match dice.below(16) {
        0..4 => dice.rest().to_vec(),
        4 => return check_names(dice.rest()),
        _ => changed(&mut dice),
    };
    let _ = check(&pack, 1 << 17);
}

/// The builder packs the `lines` as names, and the readers take them, if and only if the reference decoder does.
fn check_names(lines: &[u8]) {
    let lines = String::from_utf8_lossy(lines);
    let mut names: Vec<_> = lines.split(['\n', '\0']).take(20).collect();
    names.sort_unstable();
    let (mut builder, mut built) = (Builder::new(&Options::default().level(1).threads(1)), Vec::new());
    let added = names.iter().try_for_each(|name| builder.add_bytes(name, &b"hi"[..]));
    let written = added.and_then(|()| builder.write(&mut built));
    let expected = check(&Parts::of_names(&names).seal(), 1 << 17);
    assert!(written.ok().map(|_| check(&built, 1 << 17).unwrap()) == expected.ok(), "the builder differs on {names:?}");
}

fn changed(dice: &mut Dice<'_>) -> Vec<u8> {
    let (mut parts, mut end_changes) = (varied(), 0);
    for _ in 0..=dice.size(4) {
        let page = &mut parts.pages[dice.below(3)];
        match dice.below(12) {
            0 => dice.mutate(&mut parts.list),
            1 => dice.mutate(&mut page.first_name),
            2..6 => dice.mutate(&mut page.names),
            6..9 => dice.mutate(&mut page.numbers),
            9 => page.places[0][dice.below(4)] ^= 1 << dice.below(63),
            10 => dice.mutate(&mut parts.groups),
            _ => end_changes += 1,
        }
    }
    parts.seal_with(|root, fields| {
        for _ in 0..end_changes {
            if dice.one_in(2) { dice.mutate(root) } else { fields[dice.below(5)] ^= 1 << dice.below(64) }
        }
    })
}

/// Checks that the library gives what the reference decoder gives, which is returned.
pub fn check(pack: &[u8], limit: usize) -> Result<Tree, Refusal> {
    let expected = Reference::default().unpack(pack, limit);
    if expected == Err(Refusal::OverLimit) {
        return expected;
    }
    let open = || Reader::new(Cursor::new(pack));
    let verified = open().and_then(|mut reader| reader.verify(1));
    let total = expected.as_ref().map(|tree| tree.iter().map(|entry| entry.2.len() as u64).sum::<u64>());
    assert_eq!(verified.as_ref().ok(), total.as_ref().ok(), "{verified:?} and the reference's {total:?} differ");

    // These need not find every fault, but must get through any bytes.
    let (read, bare) = (read_all(pack, limit), read_bare(pack, limit));
    let inspected = open().and_then(|mut reader| reader.inspect(&Machine::built_in(), |_| Ok(())));
    let mut merged = Vec::new();
    let merging = open().and_then(|one| merge(&mut [one, open()?], &mut merged));
    if let Ok(tree) = &expected {
        assert!(read.unwrap() == *tree, "Reader and the reference differ");
        assert!(
            matches!(bare, Err(hydra_decode::Error::StockCodec { .. })) || bare.unwrap() == *tree,
            "hydra-decode differs"
        );
        assert_eq!(inspected.unwrap().compressed_bytes(), pack.len() as u64);
        merging.unwrap();
        assert!(Reference::default().unpack(&merged, limit).as_ref() == Ok(tree), "a merge with itself differs");
    }
    expected
}

/// Names that a changed [`varied`] pack may still lead to, though it cannot be listed.
const PROBES: [&str; 6] = ["", "a.txt", "b/c", "b/copy", "run", "zz"];

/// Lists the pack, and reads each file by its name.
pub fn read_all(pack: &[u8], limit: usize) -> Result<Tree, Error> {
    let (mut reader, mut listed) = (Reader::new(Cursor::new(pack))?, Vec::new());
    let contents = |reader: &mut Reader<_>, entry: Entry| {
        let mut contents = Vec::new();
        if entry.group_len() <= limit as u64 {
            reader.copy_to(&entry, &mut contents)?;
            assert_eq!(contents.len() as u64, entry.size());
        }
        Ok::<_, Error>(contents)
    };
    for name in PROBES {
        let _ = reader.find(name).map(|entry| entry.map(|entry| contents(&mut reader, entry)));
        let _ = reader.for_each_in(name, |_, _| Ok(()));
    }
    reader.for_each(|name, entry| {
        listed.push((name.to_owned(), entry));
        Ok(())
    })?;
    let read = |(name, entry): (String, Entry)| {
        assert_eq!(reader.find(&name)?, Some(entry), "{name:?} is listed, but not found");
        assert_eq!(reader.find(&format!("{name}\0"))?, None);
        Ok((name, entry.kind() as u8, contents(&mut reader, entry)?))
    };
    listed.into_iter().map(read).collect()
}

/// The same with `hydra-decode`, which is given only the ranges that it asks for.
pub fn read_bare(pack: &[u8], limit: usize) -> Result<Tree, hydra_decode::Error> {
    let range = |range: std::ops::Range<u64>| &pack[range.start as usize..range.end as usize];
    let (mut scratch, mut buffer) = (vec![0; hydra_decode::MAX_SCRATCH_LEN], vec![0; MAX_PAGE_LEN]);
    let (mut decoder, mut tree) = (hydra_decode::Decoder::new(&mut scratch), Tree::new());
    let (head, len) = (&pack[..pack.len().min(Directory::HEAD_LEN)], pack.len() as u64);
    let directory = match Directory::new(head, range(len.saturating_sub(64)..len), len) {
        Err(hydra_decode::Error::TailTooShort { needed, .. }) => Directory::new(head, range(len - needed..len), len)?,
        directory => directory?,
    };
    for page in directory.pages() {
        let (page, mut listed) = (page?, Vec::new());
        let entries = decoder.decode_page(&page, range(page.compressed_range()), &mut buffer)?;
        entries.for_each(|name, entry| listed.push((name.to_owned(), entry)))?;
        for (name, entry) in listed {
            assert_eq!(entries.find(&name)?, Some(entry));
            let mut out = vec![0; entry.group_len().min(limit as u64) as usize];
            let contents = decoder.decode_file(&entry, range(entry.compressed_range()), &mut out)?;
            // With pages out of order, a name is not where it is looked for.
            if directory.page_of(&name)? == Some(page) {
                tree.push((name, entry.kind() as u8, contents.to_vec()));
            }
        }
    }
    Ok(tree)
}

/// What the list of golden packs holds the SHA-256 of: for each entry `KIND SIZE NAME`, a line feed and its contents.
pub fn flattened(tree: &Tree) -> Vec<u8> {
    tree.iter()
        .flat_map(|(name, kind, raw)| [format!("{kind} {} {name}\n", raw.len()).as_bytes(), raw].concat())
        .collect()
}
