//! Listing a tree of files.

use super::input::{Input, Location, checked_name};
use crate::error::naming;
use crate::{Result, memory};
use hydra_format::pack::Kind;
use std::fs;
use std::path::Path;
use std::sync::Arc;

/// Adds to `inputs` the files and empty folders inside `root` whose paths `keep` accepts. It follows no link but `root`.
pub fn list(root: &Path, keep: &mut dyn FnMut(&Path) -> bool, inputs: &mut Vec<Input<'_>>) -> Result<()> {
    let (shared_root, mut folders) = (Arc::<Path>::from(root), vec![(root.to_owned(), String::new())]);
    while let Some((path, folder)) = folders.pop() {
        let (blame, mut is_empty) = (|error| naming(&path.to_string_lossy(), error), true);
        for entry in fs::read_dir(&path).map_err(blame)? {
            let entry = entry.map_err(blame)?;
            let path = entry.path();
            if !keep(&path) {
                continue;
            }
            is_empty = false;
            let slash = if folder.is_empty() { "" } else { "/" };
            let name = [folder.as_bytes(), slash.as_bytes(), entry.file_name().as_encoded_bytes()].concat();
            let name = checked_name(&name)?;
            // What Windows lists for a file can lag behind it.
            let metadata = if cfg!(windows) { path.symlink_metadata() } else { entry.metadata() };
            let metadata = metadata.map_err(|error| naming(name, error))?;
            if metadata.is_dir() {
                folders.push((path, name.into()));
            } else {
                memory::push(inputs, Input::from_disk(name, Location::InTree(shared_root.clone()), &metadata)?)?;
            }
        }
        if is_empty && !folder.is_empty() {
            memory::push(inputs, Input::from_bytes(&folder, Kind::Folder, Default::default())?)?;
        }
    }
    Ok(())
}
