//! Hostile packs and hostile targets. Every name and link points into a folder that the test has made.

use super::support::*;
use hydra::pack::{Reader, UnpackOptions};
use hydra::{Error, Result};
use hydra_tests::forge::{RUN, chunk, last_block};
use hydra_tests::forge_pack::{Parts, empty, file};
use std::fs;
use std::io::Cursor;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

/// A folder with room for names that climb out of the target.
struct Yard(tempfile::TempDir);

impl Yard {
    fn new() -> Self {
        let yard = Self(tempfile::tempdir().unwrap());
        [yard.target(), yard.outside()].into_iter().for_each(|folder| fs::create_dir_all(folder).unwrap());
        yard
    }

    fn target(&self) -> PathBuf {
        self.0.path().join("one/two/target")
    }

    fn outside(&self) -> PathBuf {
        self.0.path().join("one/two/outside")
    }

    fn unpack(&self, pack: &[u8], options: &UnpackOptions) -> Result<u64> {
        Reader::new(Cursor::new(pack))?.unpack(self.target(), options)
    }

    fn all(&self) -> Tree {
        tree_at(self.0.path())
    }
}

fn tree_at(root: &Path) -> Tree {
    let mut tree = Tree::new();
    for entry in root.read_dir().unwrap().map(std::io::Result::unwrap) {
        let (name, kind) = (entry.file_name().into_string().unwrap(), entry.file_type().unwrap());
        if kind.is_dir() {
            let inside = Some(tree_at(&entry.path())).filter(|inside| !inside.is_empty());
            tree.extend(
                inside
                    .unwrap_or([Default::default()].into())
                    .into_iter()
                    .map(|(rest, raw)| (format!("{name}/{rest}"), raw)),
            );
        } else {
            tree.insert(name, if kind.is_file() { fs::read(entry.path()).unwrap() } else { b"no file".into() });
        }
    }
    tree
}

fn forced() -> UnpackOptions {
    UnpackOptions::default().overwrite(true)
}

#[test]
fn a_tree_comes_back_whole_or_in_part() {
    let (yard, tree) = (Yard::new(), tree(1200, 15));
    let pack = packed(&tree);
    assert_eq!(yard.unpack(&pack, &UnpackOptions::default().only([""; 0])).unwrap(), 0);
    yard.unpack(&pack, &UnpackOptions::default().only(["zone1/part2", "zone1", "zone1"]).threads(1)).unwrap();
    assert!(tree_at(&yard.target()).iter().eq(tree.iter().filter(|(name, _)| name.starts_with("zone1/"))));
    assert_eq!(yard.unpack(&pack, &forced().threads(3)).unwrap(), tree.len() as u64);
    assert!(tree_at(&yard.target()) == tree);
}

#[test]
fn a_hostile_name_writes_nothing_at_all() {
    let yard = Yard::new();
    let (before, absolute) = (yard.all(), yard.outside().join("a").into_os_string().into_string().unwrap());
    let names = ["../outside/a", "b/../../outside/a", "..", ".", "..\\outside\\a", &absolute, "b//c", "b/", "+/c"];
    for name in names {
        // The innocent name comes first.
        let pack = Parts::of_names(&["+", name]).seal();
        for options in [forced(), forced().only([name]), forced().only([".."])] {
            assert!(yard.unpack(&pack, &options).is_err(), "{name}");
        }
        assert_eq!(yard.all(), before, "{name}");
    }
}

#[test]
#[cfg(unix)]
fn no_link_in_the_target_is_followed_or_written_through() {
    use std::os::unix::fs::symlink;
    let yard = Yard::new();
    fs::write(yard.outside().join("file"), "mine").unwrap();
    fs::create_dir(yard.target().join("deep")).unwrap();
    for (link, to) in [("folder", ""), ("deep/folder", ""), ("file", "file"), ("dangling", "new")] {
        symlink(yard.outside().join(to), yard.target().join(link)).unwrap();
    }
    let before = yard.all();
    for name in ["folder/file", "deep/folder/a/b", "folder", "file", "dangling", "dangling/a"] {
        for pack in [Parts::of_names(&["+", name]), Parts::new(&[], &[vec![empty(name, 2)]])] {
            assert!(yard.unpack(&pack.seal(), &forced()).unwrap_err().to_string().contains("it is a link"), "{name}");
        }
    }
    assert_eq!(yard.all(), before);

    fs::hard_link(yard.outside().join("file"), yard.target().join("hard")).unwrap();
    yard.unpack(&Parts::of_names(&["hard"]).seal(), &forced()).unwrap();
    assert_eq!(tree_at(&yard.outside()), [("file".into(), b"mine".into())].into());

    // A link that comes after the target was checked.
    let (link, outside) = (yard.target().join("late"), yard.outside());
    let plant = move |_| {
        let _ = symlink(&outside, &link);
        ControlFlow::Continue(())
    };
    assert!(yard.unpack(&Parts::of_names(&["early", "late/a"]).seal(), &forced().progress(plant)).is_err());
    assert_eq!(tree_at(&yard.outside()).len(), 1);
}

#[test]
fn only_a_file_is_replaced_and_only_when_asked() {
    let yard = Yard::new();
    fs::write(yard.target().join("file"), "mine").unwrap();
    fs::create_dir(yard.target().join("folder")).unwrap();
    let before = yard.all();
    for (name, overwrite) in [("file", false), ("file/a", true), ("folder", true)] {
        assert!(yard.unpack(&Parts::of_names(&["+", name]).seal(), &forced().overwrite(overwrite)).is_err());
        assert_eq!(yard.all(), before);
    }
    yard.unpack(&Parts::of_names(&["file", "folder/a"]).seal(), &forced()).unwrap();
    assert_eq!(tree_at(&yard.target()), [("file".into(), b"hi".into()), ("folder/a".into(), b"hi".into())].into());
}

#[test]
fn a_failure_leaves_the_old_file_and_no_partial_one() {
    let (yard, large) = (Yard::new(), hydra_samples::Rng::new(1).bytes(20 * SHARED));
    let mut pack = packed(&[("large".into(), large)].into());
    fs::write(yard.target().join("large"), "mine").unwrap();
    let before = yard.all();
    assert!(matches!(yard.unpack(&pack, &forced().progress(|_| ControlFlow::Break(()))), Err(Error::Cancelled)));
    pack[19 * SHARED] ^= 1;
    assert!(matches!(yard.unpack(&pack, &forced()), Err(Error::Checksum { .. })));
    assert_eq!(yard.all(), before);
}

#[test]
fn a_bomb_is_refused_before_anything_is_written() {
    let (yard, zeros) = (Yard::new(), [vec![chunk(1 << 26, &last_block(RUN, &[0]))]]);
    let before = yard.all();
    let copies = (100..400).map(|number| file(number.to_string(), 0, 0, 1 << 26)).collect();
    let deep = (10..20).map(|number| empty(format!("{number}{}", "/a".repeat(2000)), 2)).collect();
    for (rows, options) in [(copies, forced()), (deep, forced().limit(1 << 20))] {
        assert!(matches!(yard.unpack(&Parts::new(&zeros, &[rows]).seal(), &options), Err(Error::UnpackLimit { .. })));
    }
    assert_eq!(yard.all(), before);
}
