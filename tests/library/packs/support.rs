//! Trees in memory, and their packs.

use hydra::Options;
use hydra::pack::{Builder, Reader, Summary};
use hydra_samples::{Rng, Sample};
use std::collections::{BTreeMap, BTreeSet};
use std::io::Cursor;

/// A name that ends in `/` is a folder.
pub type Tree = BTreeMap<String, Vec<u8>>;

/// The size of a shared chunk in these tests.
pub const SHARED: usize = 8 << 10;

pub fn options() -> Options {
    Options::default().level(1).threads(1).chunk_size(4 * SHARED).codecs(hydra::CodecSet::native())
}

/// Small files of common and rare kinds in folders, some of them equal, and some that are large or empty.
pub fn tree(count: usize, seed: u64) -> Tree {
    let (mut rng, text) = (Rng::new(seed), Sample::Text.generate(20 * SHARED, seed));
    let mut tree = Tree::from([("saves/".into(), Vec::new())]);
    for number in 0..count {
        let kind = if rng.one_in(40) {
            format!("k{}", rng.below(9))
        } else {
            ["json", "lua", "XML", "xml"][rng.below(4)].into()
        };
        let name = format!("zone{}/part{}/item{number}.{kind}", rng.below(5), rng.below(4));
        let (start, len) = match rng.below(100) {
            0 => (0, 0),
            1 => (rng.below(3), 9 * SHARED),
            2..10 => (rng.below(9), 300),
            _ => (rng.below(19 * SHARED), 20 + rng.below(600)),
        };
        tree.insert(name, text[start..][..len].to_vec());
    }
    tree
}

pub fn builder<'a>(entries: impl IntoIterator<Item = (&'a String, &'a Vec<u8>)>, options: &Options) -> Builder<'a> {
    let mut builder = Builder::new(options).shared_chunk_size(SHARED);
    for (name, contents) in entries {
        name.strip_suffix('/')
            .map(|folder| builder.add_folder(folder))
            .unwrap_or_else(|| builder.add_bytes(name, contents))
            .unwrap();
    }
    builder
}

pub fn written(mut builder: Builder<'_>) -> (Vec<u8>, Summary) {
    let mut pack = Vec::new();
    let summary = builder.write(&mut pack).unwrap();
    (pack, summary)
}

pub fn packed(tree: &Tree) -> Vec<u8> {
    written(builder(tree, &options())).0
}

pub fn open(pack: &[u8]) -> Reader<Cursor<&[u8]>> {
    Reader::new(Cursor::new(pack)).unwrap()
}

/// What every decoder agrees that `pack` holds.
pub fn tree_of(pack: &[u8]) -> Tree {
    let entries = hydra_tests::pack::check(pack, 1 << 26).unwrap().into_iter();
    entries.map(|(name, kind, contents)| (if kind == 2 { name + "/" } else { name }, contents)).collect()
}

/// The stored bytes of each group.
pub fn groups(pack: &[u8]) -> BTreeSet<&[u8]> {
    let mut groups = BTreeSet::new();
    let note = |_: &str, entry: hydra::pack::Entry| {
        groups.insert(&pack[entry.compressed_range().start as usize..entry.compressed_range().end as usize]);
        Ok(())
    };
    open(pack).for_each(note).unwrap();
    groups.remove(&[][..]);
    groups
}
