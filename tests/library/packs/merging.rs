//! Joining packs, and a cook that is spread over machines.

use super::support::*;
use hydra::pack::{Builder, merge};
use hydra::{Error, Result};

fn merged(packs: &[Vec<u8>]) -> Result<Vec<u8>> {
    let mut out = Vec::new();
    merge(&mut packs.iter().map(|pack| open(pack)).collect::<Vec<_>>(), &mut out).map(|()| out)
}

fn of(entries: &[(&str, &str)]) -> Tree {
    entries.iter().map(|&(name, contents)| (name.into(), contents.into())).collect()
}

fn assert_shards_merge_exactly(tree: &Tree, count: usize) -> Vec<Vec<u8>> {
    let shards = builder(tree, &options()).shards(count).unwrap();
    assert_eq!(shards.concat().len(), tree.len());
    let entry = |name: &String| tree.get_key_value(name).or_else(|| tree.get_key_value(&format!("{name}/"))).unwrap();
    let mut packs: Vec<_> =
        shards.iter().map(|names| written(builder(names.iter().map(entry), &options())).0).collect();
    packs.reverse();
    assert!(merged(&packs).unwrap() == packed(tree), "{count} shards");
    packs
}

#[test]
fn shards_merge_into_the_bytes_of_one_pack() {
    for (seed, count) in [(1, 1), (2, 2), (3, 5), (4, 17), (5, 10_000)] {
        let packs = assert_shards_merge_exactly(&tree(1200, seed), count);
        assert!(packs.len() <= count && packs.len() >= count.min(10));
    }
    assert_shards_merge_exactly(&Tree::new(), 3);
    assert_shards_merge_exactly(&of(&[("a", ""), ("b/", "")]), 3);
}

#[test]
fn different_files_that_add_up_to_the_same_group_merge_alike() {
    let text = "x".repeat(4000) + &"y".repeat(2000);
    let tree = of(&[("a.one", &text[..4000]), ("b.one", &text[4000..]), ("c.two", &text)]);
    assert_eq!(assert_shards_merge_exactly(&tree, 2).len(), 2);
    assert!(tree_of(&packed(&tree)) == tree);
}

#[test]
fn any_packs_merge_with_their_chunks_as_they_are() {
    let tree = tree(900, 11);
    let parts = [(0, 1), (300, 3), (500, 4)]
        .map(|(skip, level)| written(builder(tree.iter().skip(skip).take(401), &options().level(level))).0);
    let pack = merged(&parts).unwrap();
    assert!(tree_of(&pack) == tree);
    assert!(groups(&pack).is_subset(&parts.iter().flat_map(|part| groups(part)).collect()));
    assert!(merged(&[parts[2].clone(), parts[0].clone(), parts[1].clone()]).unwrap() == pack);
    assert!(merged(&[pack.clone(), pack.clone()]).unwrap() == pack);
}

#[test]
fn a_large_file_that_two_packs_have_is_stored_once() {
    let large = "tune ".repeat(9 * SHARED);
    let pack = merged(&[packed(&of(&[("a", &large), ("maps/", "")])), packed(&of(&[("maps/b", &large)]))]).unwrap();
    assert!(pack == packed(&of(&[("a", &large), ("maps/b", &large)])));
}

#[test]
fn the_same_name_with_different_content_is_an_error() {
    let (one, mut executable) = (packed(&of(&[("a", "left"), ("b", "same")])), Builder::new(&options()));
    executable.add_executable("a", &b"left"[..]).unwrap();
    let others =
        [&[("a", "loft")][..], &[("a", "lef")], &[("a/", "")], &[("a/b", "")], &[("0", "left"), ("a", "same")]];
    for other in others.map(|entries| packed(&of(entries))).into_iter().chain([written(executable).0]) {
        assert!(matches!(merged(&[one.clone(), other]), Err(Error::BadEntry { name, .. }) if name == "a"));
    }
}
