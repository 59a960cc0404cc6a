//! Finds the inputs that the names on the command line stand for.

use super::{Source, shown};
use crate::console::Console;
use anyhow::anyhow;
use std::path::{Path, PathBuf};
use walkdir::{DirEntry, WalkDir};

/// What was found, in a stable order. With each goes its depth: how many parts of its path a mirror keeps.
#[derive(Default)]
pub struct Found {
    pub sources: Vec<(Source, usize)>,
    pub(super) folders: Vec<(PathBuf, usize)>,
}

/// The inputs that `names` stand for. Folders yield the regular files that are `wanted`.
pub fn sources(names: &[PathBuf], recursive: bool, wanted: impl Fn(&Path) -> bool, console: &Console) -> Vec<Source> {
    search(names, recursive, wanted, None, console).sources.into_iter().map(|(source, _)| source).collect()
}

/// Like [`sources`], but leaves out the folder `skipped` where it is inside another.
pub fn search(
    names: &[PathBuf],
    recursive: bool,
    wanted: impl Fn(&Path) -> bool,
    skipped: Option<&Path>,
    console: &Console,
) -> Found {
    let mut found = Found::default();
    found.sources.extend(names.is_empty().then_some((Source::Stdin, 0)));
    let skipped = skipped.and_then(|folder| folder.canonicalize().ok());
    let is_skipped = |entry: &DirEntry| {
        skipped.is_some()
            && entry.depth() > 0
            && entry.file_type().is_dir()
            && entry.path().canonicalize().ok() == skipped
    };
    for name in names {
        match name.metadata() {
            _ if name.as_os_str() == "-" => found.sources.push((Source::Stdin, 0)),
            _ if super::is_windows_device(name) => found.sources.push((Source::Path(name.clone()), 1)),
            Err(error) => console.fail(shown(name), error.into()),
            Ok(metadata) if !metadata.is_dir() => found.sources.push((Source::Path(name.clone()), 1)),
            Ok(_) if !recursive => console.fail(shown(name), anyhow!("is a directory; use -r for the files in it")),
            Ok(_) => {
                // Sorting reads each folder whole, so none needs to stay open.
                let walk = WalkDir::new(name).max_open(1).sort_by_file_name();
                for entry in walk.into_iter().filter_entry(|entry| !is_skipped(entry)) {
                    match entry {
                        Ok(entry) => found.add(entry, &wanted),
                        Err(error) => {
                            let place = shown(error.path().unwrap_or(name));
                            console.fail(place, error.into_io_error().map_or(anyhow!("cannot be read"), Into::into));
                        }
                    }
                }
            }
        }
    }
    found
}

impl Found {
    fn add(&mut self, entry: DirEntry, wanted: impl Fn(&Path) -> bool) {
        let (depth, kind, path) = (entry.depth(), entry.file_type(), entry.into_path());
        if kind.is_file() && wanted(&path) {
            self.sources.push((Source::Path(path), depth));
        } else if kind.is_dir() || depth == 0 {
            self.folders.push((path, depth));
        }
    }
}
