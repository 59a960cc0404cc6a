//! Copying the chunks of an older pack.

use super::support::*;
use hydra::{FilterSet, Options};
use hydra_tests::forge::{plain_chunk, varint};
use hydra_tests::forge_pack::{Parts, file};

/// Checks that reuse changes no byte, and returns how many chunks were reused and how many were made.
fn repack(tree: &Tree, options: &Options, old: &[u8]) -> (u64, u64) {
    let mut reusing = builder(tree, options);
    reusing.reuse(open(old)).unwrap();
    let ((pack, summary), (fresh, fresh_summary)) = (written(reusing), written(builder(tree, options)));
    assert!(pack == fresh && summary.info == fresh_summary.info);
    (summary.reused_chunks, summary.info.chunks() - summary.reused_chunks)
}

#[test]
fn only_what_has_changed_is_compressed() {
    let mut tree = tree(600, 12);
    tree.insert("tune".into(), hydra_samples::Sample::Stereo16.generate(20 * SHARED, 1));
    let old = packed(&tree);
    assert_eq!(repack(&tree, &options().threads(3).verify(false), &old).1, 0);
    tree.values_mut().find(|contents| (400..SHARED).contains(&contents.len())).unwrap()[0] ^= 1;
    assert_eq!(repack(&tree, &options(), &old).1, 1);
    let mut moved = tree.remove("tune").unwrap();
    moved[9 * SHARED] ^= 1;
    tree.insert("music/renamed".into(), moved);
    assert_eq!(repack(&tree, &options(), &old).1, 2);
}

#[test]
fn nothing_is_reused_that_was_made_in_another_way() {
    let tree = tree(60, 13);
    let (old, same) = (packed(&tree), options);
    let others = [
        same().sstb(255),
        same().level(2),
        same().codecs(hydra::CodecSet::all()),
        same().filters(FilterSet::none()),
        same().content("x86".parse().unwrap()),
        same().machine("wasm".parse().unwrap()),
    ];
    others.iter().for_each(|other| assert_eq!(repack(&tree, other, &old).0, 0, "{other:?}"));
}

#[test]
fn a_damaged_or_mislabelled_chunk_is_made_anew() {
    let tree = Tree::from([("a".into(), b"right".into())]);
    let mut old = packed(&tree);
    let chunk_len = plain_chunk(b"right").bytes.len();
    let key = old[5 + chunk_len + 1 + 2 * varint(5).len() + 4..][..16].to_vec();
    let labelled = |contents: &[u8]| {
        let mut parts = Parts::new(&[vec![plain_chunk(contents)]], &[vec![file("a", 0, 0, 5)]]);
        parts.list.splice(parts.list.len() - 16.., key.clone());
        parts.seal()
    };
    assert_eq!(repack(&tree, &options(), &labelled(b"right")), (1, 0));
    assert_eq!(repack(&tree, &options(), &labelled(b"wrong")), (0, 1));
    old[9] ^= 1;
    assert_eq!(repack(&tree, &options().verify(false), &old), (0, 1));
}
