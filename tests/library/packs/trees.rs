//! Packing from the disk.

use super::support::*;
use hydra::Error;
use hydra::pack::Builder;
use std::fs::{self, File};
use std::path::Path;
use std::time::{Duration, SystemTime};

fn write(root: &Path, name: &str, contents: &[u8]) {
    let (path, (folder, leaf)) = (root.join(name), name.rsplit_once('/').unwrap_or(("", name)));
    fs::create_dir_all(root.join(folder)).unwrap();
    if !leaf.is_empty() {
        fs::write(path, contents).unwrap();
    }
}

fn listed(root: &Path) -> Builder<'static> {
    let mut builder = Builder::new(&options()).shared_chunk_size(SHARED);
    builder.add_tree(root).unwrap();
    builder
}

#[test]
fn neither_times_nor_the_way_in_change_a_byte() {
    let (tree, root) = (tree(300, 14), tempfile::tempdir().unwrap());
    tree.iter().rev().for_each(|(name, contents)| write(root.path(), name, contents));
    let any = File::options().write(true).open(root.path().join(tree.keys().next_back().unwrap())).unwrap();
    any.set_modified(SystemTime::UNIX_EPOCH).unwrap();
    assert!(written(listed(root.path())).0 == packed(&tree));

    // As a machine of a farm gets its shard.
    let mut by_names = Builder::new(&options()).shared_chunk_size(SHARED);
    for name in listed(root.path()).shards(3).unwrap().concat() {
        by_names.add_path(&name, root.path().join(&name)).unwrap();
    }
    assert!(written(by_names).0 == packed(&tree));
}

#[test]
fn a_filter_leaves_out_files_and_folders() {
    let (root, mut builder) = (tempfile::tempdir().unwrap(), Builder::new(&options()));
    ["a", ".git/b", "c/.hidden"].into_iter().for_each(|name| write(root.path(), name, b"x"));
    builder.add_tree_if(root.path(), |path| !path.file_name().unwrap().as_encoded_bytes().starts_with(b".")).unwrap();
    assert!(tree_of(&written(builder).0).keys().eq(["a", "c/"]));
}

#[test]
fn a_file_that_changes_is_an_error() {
    let (root, then) = (tempfile::tempdir().unwrap(), SystemTime::UNIX_EPOCH + Duration::from_secs(1 << 30));
    let path = root.path().join("a");
    let set = |path: &Path, contents: &str, time| {
        fs::write(path, contents).unwrap();
        File::options().write(true).open(path).unwrap().set_modified(time).unwrap();
    };
    for (contents, time) in [("longer", then), ("sho", then), ("same", SystemTime::now())] {
        set(&path, "four", then);
        let mut builder = listed(root.path());
        set(&path, contents, time);
        assert_eq!(builder.write(Vec::new()).unwrap_err().to_string(), "a: it changed while it was being packed");
    }
    let mut builder = listed(root.path());
    fs::remove_file(&path).unwrap();
    assert!(matches!(builder.write(Vec::new()), Err(Error::Io(error)) if error.to_string().starts_with("a: ")));

    // It changes, with no sign of that, after it was found equal to another.
    [&path, &root.path().join("b")].into_iter().for_each(|path| set(path, "four", then));
    let mut builder = Builder::new(&options().progress(move |bytes| {
        if bytes == 4 {
            set(&path, "five", then);
        }
        std::ops::ControlFlow::Continue(())
    }));
    builder.add_tree(root.path()).unwrap();
    assert!(matches!(builder.write(Vec::new()), Err(Error::BadEntry { .. })));
}
