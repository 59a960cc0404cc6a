//! What shares a chunk, and what a change moves.

use super::support::*;
use hydra::pack::Builder;
use hydra::{Error, Machine, Options, Target};
use hydra_samples::{Rng, Sample};
use std::collections::{BTreeMap, BTreeSet, HashSet};

#[test]
fn a_pack_holds_its_tree_and_says_what_went_in() {
    for tree in [Tree::new(), tree(1, 1), tree(1500, 2)] {
        let (pack, summary) = written(builder(&tree, &options()));
        assert!(tree_of(&pack) == tree);
        assert_eq!((summary.entries, summary.sstb), (tree.len() as u64, 256));
        assert_eq!(summary.info, open(&pack).inspect(&Machine::built_in(), |_| Ok(())).unwrap());
    }
}

#[test]
fn neither_order_nor_threads_change_a_byte() {
    let tree = tree(1500, 3);
    assert!(written(builder(tree.iter().rev(), &options().threads(3))).0 == packed(&tree));
}

#[test]
fn small_files_of_a_kind_share_chunks_of_at_most_256_kib() {
    let text = Sample::Text.generate(30_000, 1);
    let mut builder = Builder::new(&Options::default().level(1));
    for number in 0..300 {
        builder.add_bytes(&format!("{number}.{}", ["lua", "json"][number % 2]), &text[number..][..10_000]).unwrap();
    }
    let (mut kinds, pack) = (BTreeMap::<_, BTreeSet<_>>::new(), written(builder).0);
    let note = |name: &str, entry: hydra::pack::Entry| {
        kinds.entry((entry.compressed_range().start, entry.group_len())).or_default().insert(name.ends_with("lua"));
        Ok(())
    };
    open(&pack).for_each(note).unwrap();
    assert!(kinds.iter().all(|(&(_, len), kinds)| len <= 256 << 10 && kinds.len() == 1), "{kinds:?}");
    assert!(kinds.len() * (256 << 10) * 2 / 3 <= 3_000_000, "{} groups are not two thirds full", kinds.len());
}

#[test]
fn rare_kinds_share_a_chunk_unless_nothing_may() {
    let tree: Tree = (0..50).map(|number| (format!("data.{number}"), vec![number; 9])).collect();
    assert_eq!(groups(&packed(&tree)).len(), 1);
    assert_eq!(groups(&written(builder(&tree, &options()).shared_chunk_size(0)).0).len(), 50);
}

#[test]
fn equal_files_are_stored_once_whatever_their_size() {
    for len in [1, 100, SHARED, 10 * SHARED] {
        let contents = Rng::new(1).bytes(len);
        let almost = [&contents[..len - 1], &[!contents[len - 1]]].concat();
        let tree: Tree = [("a.png", &contents), ("b/c.txt", &contents), ("d.png", &almost), ("z", &contents)]
            .map(|(name, raw)| (name.into(), raw.clone()))
            .into();
        let (pack, summary) = written(builder(&tree, &options()));
        assert!(tree_of(&pack) == tree);
        assert_eq!(summary.info.raw_bytes(), 2 * len as u64);
    }
}

#[test]
fn a_change_moves_only_the_groups_next_to_it() {
    let (tree, mut rng) = (tree(3000, 4), Rng::new(4));
    let (pack, names): (_, Vec<_>) = (packed(&tree), tree.keys().filter(|name| !name.ends_with('/')).collect());
    let (before, old_windows) = (groups(&pack), pack.windows(16).collect::<HashSet<_>>());
    let mut changed_groups = Vec::new();
    for round in 0..18 {
        let (mut changed, name) = (tree.clone(), names[rng.below(names.len())]);
        match round % 3 {
            0 => changed.insert(name.replace("item", "new"), rng.bytes(500)),
            1 => changed.insert(name.clone(), rng.bytes(500)),
            _ => changed.remove(name),
        };
        let new_pack = packed(&changed);
        let new_groups: Vec<_> = groups(&new_pack).difference(&before).map(|group| group.len()).collect();
        changed_groups.push(new_groups.len());
        // What a patch must carry: the new groups, a page or two, and a few bytes for each other page.
        let fresh = new_pack.as_chunks::<16>().0.iter().filter(|piece| !old_windows.contains(&piece[..])).count() * 16;
        assert!(fresh < new_groups.iter().sum::<usize>() + 16_000, "round {round}: {fresh} of {}", new_pack.len());
    }
    assert!(before.len() > 100);
    assert!(
        changed_groups.iter().all(|&count| count <= 4) && changed_groups.iter().sum::<usize>() <= 30,
        "{changed_groups:?}"
    );
}

#[test]
fn one_budget_covers_the_whole_pack() {
    let tree = tree(1000, 5);
    let [small, fast] = [0, 20_000].map(|sstb| written(builder(&tree, &options().sstb(sstb))).1.info);
    let (size, speed) = (
        small.compressed_bytes().midpoint(fast.compressed_bytes()),
        small.modeled_speed().midpoint(fast.modeled_speed()),
    );
    for target in [Target::Size(size), Target::Speed(speed)] {
        let (summary, pack) = builder(&tree, &options()).write_to_target(|| Ok(Vec::new()), target).unwrap();
        assert!(if target == Target::Size(size) {
            pack.len() as u64 <= size
        } else {
            summary.info.modeled_speed() >= speed
        });
        assert!(pack == written(builder(&tree, &options().sstb(summary.sstb))).0);
    }
    let refusal = builder(&tree, &options()).write_to_target(|| Ok(Vec::new()), Target::Size(999));
    assert!(matches!(refusal, Err(Error::TargetOutOfReach { .. })));
}

#[test]
fn names_are_checked_alone_and_together() {
    let mut builder = Builder::new(&options());
    for name in
        ["", "/a", "a/", "a//b", "../a", "a/.", "a\\b", "c:", "a/C:b", "nul", "a/COM1.txt", "a\0", &"a".repeat(4097)]
    {
        assert!(matches!(builder.add_bytes(name, vec![]), Err(Error::BadEntry { .. })), "{name:?}");
    }
    for (names, message) in
        [(["a", "a"], "a: it was added twice"), (["a/b/c", "a"], "a: it is a file, and also a folder of a/b/c")]
    {
        let mut builder = Builder::new(&options());
        names.into_iter().chain(["a.txt"]).for_each(|name| builder.add_bytes(name, vec![]).unwrap());
        assert_eq!(builder.write(Vec::new()).unwrap_err().to_string(), message);
    }
    ["a", "a/b", "a/b", "a.d", "c"].into_iter().for_each(|name| builder.add_folder(name).unwrap());
    builder.add_bytes("c/d", vec![]).unwrap();
    assert!(tree_of(&written(builder).0).keys().eq(["a.d/", "a/b/", "c/d"]));
}

#[test]
fn progress_adds_up_to_the_size_and_can_cancel() {
    use std::ops::ControlFlow;
    use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
    static DONE: AtomicU64 = AtomicU64::new(0);
    let tree = tree(300, 6);
    let count = |bytes| {
        DONE.fetch_add(bytes, Relaxed);
        ControlFlow::Continue(())
    };
    let mut counted = builder(&tree, &options().threads(2).progress(count));
    counted.write(Vec::new()).unwrap();
    assert_eq!(DONE.load(Relaxed), counted.size());
    let stop = |bytes| if bytes == 4 * SHARED as u64 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
    assert!(matches!(builder(&tree, &options().threads(2).progress(stop)).write(Vec::new()), Err(Error::Cancelled)));
}
