//! Bevy's paths, folders and errors, in terms of a pack's names.

use crate::{Error, Pack, PackReader, Result};
use bevy_asset::io::{AssetReader, AssetReaderError, AssetSourceBuilder, PathStream, Reader, VecReader};
use hydra::pack::Kind;
use std::collections::BTreeSet;
use std::io;
use std::path::{Component, Path};

/// A source that has the same files for Bevy's unprocessed and processed modes.
impl From<Pack> for AssetSourceBuilder {
    fn from(pack: Pack) -> Self {
        let processed = pack.clone();
        Self::new(move || Box::new(pack.clone())).with_processed_reader(move || Box::new(processed.clone()))
    }
}

impl AssetReader for Pack {
    async fn read<'a>(&'a self, path: &'a Path) -> Result<impl Reader + 'a, AssetReaderError> {
        self.at(path, PackReader::read).map(VecReader::new)
    }

    async fn read_meta<'a>(&'a self, path: &'a Path) -> Result<impl Reader + 'a, AssetReaderError> {
        self.at(&path.with_added_extension("meta"), PackReader::read).map(VecReader::new)
    }

    async fn read_directory<'a>(&'a self, path: &'a Path) -> Result<Box<PathStream>, AssetReaderError> {
        let paths: Vec<_> = self.at(path, children)?.into_iter().map(|child| path.join(child)).collect();
        Ok(Box::new(futures_lite::stream::iter(paths)))
    }

    async fn is_directory<'a>(&'a self, path: &'a Path) -> Result<bool, AssetReaderError> {
        self.at(path, is_folder)
    }
}

impl Pack {
    /// Does `work` with the name that `path` has in the pack.
    fn at<T>(&self, path: &Path, work: fn(&mut PackReader, &str) -> Result<T>) -> Result<T, AssetReaderError> {
        let not_found = || AssetReaderError::NotFound(path.into());
        let name = name_of(path).ok_or_else(not_found)?;
        self.with_reader(|reader| work(reader, &name)).map_err(|error| match error {
            Error::NotInPack { .. } => not_found(),
            other => io::Error::from(other).into(),
        })
    }
}

/// None if `path` leads out of the pack.
fn name_of(path: &Path) -> Option<String> {
    let mut parts = Vec::new();
    for component in path.components() {
        match component {
            Component::Normal(part) => parts.push(part.to_str()?),
            Component::CurDir => {}
            Component::ParentDir => _ = parts.pop()?,
            Component::RootDir | Component::Prefix(_) => return None,
        }
    }
    Some(parts.join("/"))
}

fn is_folder(reader: &mut PackReader, name: &str) -> Result<bool> {
    match reader.find(name)? {
        Some(entry) => Ok(entry.kind() == Kind::Folder),
        // Only an empty folder has an entry. The walk fails if nothing is inside this one.
        None => reader.for_each_in(name, |_, _| Ok(())).map(|()| true),
    }
}

/// What is directly inside `folder`. Like Bevy's reader of files, it lists neither hidden nor `.meta` files.
fn children(reader: &mut PackReader, folder: &str) -> Result<BTreeSet<String>> {
    let mut children = BTreeSet::new();
    reader.for_each_in(folder, |name, entry| {
        match name[folder.len()..].split('/').find(|part| !part.is_empty()) {
            Some(child) if is_listed(child) => _ = children.insert(child.to_owned()),
            None if entry.kind() != Kind::Folder => {
                return Err(io::Error::new(io::ErrorKind::NotADirectory, format!("{name:?} is not a folder")));
            }
            _ => {}
        }
        Ok(())
    })?;
    Ok(children)
}

fn is_listed(child: &str) -> bool {
    !child.starts_with('.') && !Path::new(child).extension().is_some_and(|end| end.eq_ignore_ascii_case("meta"))
}
