//! `--output-dir`: a second tree, in the shape of the inputs'.

use super::durable::Round;
use super::{folder_of, shown};
use crate::console::Console;
use anyhow::{Context, Result};
use std::fs::{self, DirBuilder};
use std::io;
use std::path::{Path, PathBuf};

#[derive(Clone, Copy)]
pub struct Mirror<'a> {
    pub root: &'a Path,
    /// Whether new folders must be on the disk before any input is removed.
    pub durable: bool,
}

impl Mirror<'_> {
    /// Where the last `depth` parts of `path` go.
    pub(super) fn place(&self, path: &Path, depth: usize) -> PathBuf {
        self.root.iter().chain(path.iter().skip(path.iter().count() - depth)).collect()
    }

    /// Makes the root, and a twin of each of `folders`, whose parents come before them.
    pub(super) fn create(&self, folders: &[(PathBuf, usize)], console: &Console) -> Result<()> {
        let cannot_make = |folder: &Path| format!("cannot make the folder {}", shown(folder));
        let is_missing = |folder: &&Path| !folder.as_os_str().is_empty() && !folder.exists();
        let mut made: Vec<PathBuf> = self.root.ancestors().take_while(is_missing).map(Into::into).collect();
        let original = folders.first().map(|(folder, _)| folder.as_path());
        // Without a last `.`, which the system finds only in a folder that exists.
        let root = self.root.components().as_path();
        let parents = root.parent().map_or(Ok(()), fs::create_dir_all);
        parents.and_then(|()| make(root, original)).map_err(name_obstacle).with_context(|| cannot_make(self.root))?;
        for (folder, depth) in folders {
            let twin = self.place(folder, *depth);
            match make(&twin, Some(folder)) {
                Ok(is_new) => made.extend(is_new.then_some(twin)),
                Err(error) => console.fail(cannot_make(&twin), name_obstacle(error).into()),
            }
        }
        let mut round = Round::of(made.len());
        made.iter().filter(|_| self.durable).map(|folder| folder_of(folder)).try_for_each(|parent| {
            round.sync_folder(parent).with_context(|| format!("cannot sync the folder {}", shown(parent)))
        })
    }
}

/// The system says "File exists", which sounds as if all were well.
fn name_obstacle(error: io::Error) -> io::Error {
    if error.kind() == io::ErrorKind::AlreadyExists {
        io::Error::other("a file or a link is in the way")
    } else {
        error
    }
}

/// Makes a folder that is open to no more people than `original`. False if it is there already.
#[cfg_attr(not(unix), expect(unused_variables))]
fn make(folder: &Path, original: Option<&Path>) -> io::Result<bool> {
    let builder = &mut DirBuilder::new();
    #[cfg(unix)]
    if let Some(original) = original {
        use std::os::unix::fs::{DirBuilderExt, MetadataExt};
        builder.mode(fs::metadata(original)?.mode() & 0o777 | 0o700);
    }
    match builder.create(folder) {
        Ok(()) => Ok(true),
        Err(_) if folder.is_dir() => Ok(false),
        Err(error) => Err(error),
    }
}
