//! The folder that a pack is unpacked into, and the rules for what may be written there.

use super::folder::{Folder, Found};
use super::options::UnpackOptions;
use crate::error::naming;
use crate::{Error, Result};
use std::any::Any;
use std::collections::HashMap;
use std::fs::File;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind, Write};
use std::path::Path;
use std::rc::Rc;

pub struct TargetFolder<'a, F: Folder> {
    path: &'a Path,
    options: &'a UnpackOptions,
    root: Rc<F>,
    /// The folder that was entered last, and its name.
    latest: (String, Rc<F>),
    /// For each folder that was entered and each file that was written, a hash of its name in the pack.
    ///
    /// Only the file system knows which names it takes for the same: by case, by normal form or by a short name.
    owners: HashMap<F::Id, u64>,
    hasher: RandomState,
}

/// A file that gets its name only once it is whole, and otherwise disappears.
pub struct Unfinished<F: Folder> {
    folder: Rc<F>,
    temporary: Option<String>,
    file: Option<File>,
    _notice: Option<Box<dyn Any>>,
}

impl<F: Folder> Unfinished<F> {
    pub fn write(&mut self, name: &str, bytes: &[u8]) -> Result<()> {
        Ok(self.file.as_mut().map_or(Ok(()), |file| file.write_all(bytes)).map_err(|error| naming(name, error))?)
    }
}

impl<F: Folder> Drop for Unfinished<F> {
    fn drop(&mut self) {
        self.file = None;
        self.temporary.take().map(|name| self.folder.remove_file(&name));
    }
}

fn split(name: &str) -> (&str, &str) {
    name.rsplit_once('/').unwrap_or(("", name))
}

impl<'a, F: Folder> TargetFolder<'a, F> {
    pub fn open(path: &'a Path, options: &'a UnpackOptions) -> io::Result<Self> {
        let root = Rc::new(F::open(path).map_err(|error| naming(&path.to_string_lossy(), error))?);
        Ok(Self {
            path,
            options,
            latest: (String::new(), root.clone()),
            root,
            owners: HashMap::new(),
            hasher: RandomState::new(),
        })
    }

    /// Refuses an entry that something is in the way of. It changes nothing.
    pub fn check(&mut self, name: &str, is_folder: bool) -> Result<()> {
        match self.enter(if is_folder { name } else { split(name).0 }, false)? {
            Some(folder) if !is_folder => self.check_free(&folder, name),
            _ => Ok(()),
        }
    }

    pub fn make_folder(&mut self, name: &str) -> Result<Rc<F>> {
        self.enter(name, true)?.ok_or_else(|| naming(name, ErrorKind::NotFound.into()).into())
    }

    pub fn start_file(&mut self, name: &str, is_executable: bool) -> Result<Unfinished<F>> {
        let folder = self.make_folder(split(name).0)?;
        let temporary = format!(".hydra-{:016x}", self.hasher.hash_one(name));
        let mut file = None;
        let mut create = || folder.make_file(&temporary, is_executable).map(|made| file = Some(made));
        let notice = match &self.options.on_temporary {
            Some(tell) => tell(&self.path.join(split(name).0).join(&temporary), &mut create).map(Some),
            None => create().map(|()| None),
        };
        Ok(Unfinished {
            _notice: notice.map_err(|error| naming(name, error))?,
            folder,
            temporary: Some(temporary),
            file,
        })
    }

    pub fn finish_file(&mut self, name: &str, mut file: Unfinished<F>) -> Result<()> {
        file.file = None;
        self.check_free(&file.folder, name)?;
        let (leaf, temporary) = (split(name).1, file.temporary.as_deref().unwrap_or_default());
        file.folder.rename(temporary, leaf, self.options.overwrite).map_err(|error| naming(name, error))?;
        file.temporary = None;
        if let Some((_, id)) = self.look(&file.folder, name)? {
            self.owners.insert(id, self.hasher.hash_one(name));
        }
        Ok(())
    }

    /// What has the last part of `name` in `folder`, which is neither a link nor another entry of the pack.
    fn look(&self, folder: &F, name: &str) -> Result<Option<(Found, F::Id)>> {
        match folder.look(split(name).1) {
            Ok((Found::Link, _)) => {
                Err(Error::bad_entry(name, "it is a link in the target, and no link is followed or replaced"))
            }
            Ok((_, id)) if self.owners.get(&id).is_some_and(|&owner| owner != self.hasher.hash_one(name)) => {
                Err(Error::bad_entry(name, "the target's file system takes it for another name in the pack"))
            }
            Ok(found) => Ok(Some(found)),
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            Err(error) => Err(naming(name, error).into()),
        }
    }

    fn check_free(&self, folder: &F, name: &str) -> Result<()> {
        match self.look(folder, name)? {
            None => Ok(()),
            Some((Found::File, _)) if self.options.overwrite => Ok(()),
            Some((Found::File, _)) => {
                Err(io::Error::new(ErrorKind::AlreadyExists, format!("{name} already exists")).into())
            }
            Some(_) => {
                Err(Error::bad_entry(name, "it is a folder or a special file in the target, and is never replaced"))
            }
        }
    }

    /// Opens the folder `name`. One that is missing is made, or else is `None`.
    fn enter(&mut self, name: &str, make: bool) -> Result<Option<Rc<F>>> {
        if name == self.latest.0 {
            return Ok(Some(self.latest.1.clone()));
        }
        let mut folder = self.root.clone();
        for end in name.match_indices('/').map(|(end, _)| end).chain([name.len()]).filter(|&end| end > 0) {
            let (name, part) = (&name[..end], split(&name[..end]).1);
            let mut found = self.look(&folder, name)?;
            if found.is_none() && make {
                // Another process may be filling the same target.
                let made = folder.make_folder(part);
                found = self.look(&folder, name)?;
                made.or_else(|error| if found.is_some() { Ok(()) } else { Err(naming(name, error)) })?;
            }
            match found {
                None => return Ok(None),
                Some((Found::Folder, id)) => self.owners.insert(id, self.hasher.hash_one(name)),
                Some(_) => {
                    return Err(Error::bad_entry(name, "it is a folder in the pack, and something else in the target"));
                }
            };
            folder = Rc::new(folder.enter(part).map_err(|error| naming(name, error))?);
        }
        self.latest = (name.into(), folder.clone());
        Ok(Some(folder))
    }
}
