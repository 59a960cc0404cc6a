//! Where bytes come from.

use super::{Stream, shown, temporary_file};
use anyhow::{Context, Result, ensure};
use same_file::Handle;
use std::fmt;
use std::fs::{self, File, Metadata};
use std::io::{self, IsTerminal, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// An input that is yet to be opened.
#[derive(Debug)]
pub enum Source {
    Stdin,
    Path(PathBuf),
    /// A stream that was copied to a nameless temporary file, so that it can be read again.
    Spooled {
        name: String,
        copy: File,
    },
}

impl Source {
    /// The source that an argument names, where `-` is standard input.
    pub fn named(path: &Path) -> Self {
        if path.as_os_str() == "-" { Self::Stdin } else { Self::Path(path.into()) }
    }

    /// The length of a regular file. It is a hint, since files grow and some misstate their size.
    pub fn stated_len(&self) -> Option<u64> {
        let metadata = match self {
            Source::Stdin => return None,
            Source::Path(path) if super::is_windows_device(path) => return None,
            Source::Path(path) => fs::metadata(path),
            Source::Spooled { copy, .. } => copy.metadata(),
        };
        metadata.ok().filter(Metadata::is_file).map(|metadata| metadata.len())
    }

    /// Makes sure that the input can be read more than once, and that it ends where it says.
    pub fn make_rereadable(&mut self) -> Result<Stamp> {
        let mut input = self.open()?;
        if input.stated_len().is_some_and(|len| ends_at(&input.file, len)) {
            return Ok(input.stamp());
        }
        if input.stated_len().is_some() {
            input = self.open()?;
        }
        let mut spool = || temporary_file().and_then(|mut copy| io::copy(&mut input.file, &mut copy).map(|_| copy));
        let copy = spool().context("cannot copy it to a temporary file")?;
        *self = Source::Spooled { name: self.to_string(), copy };
        Ok(self.open()?.stamp())
    }

    pub fn open(&self) -> Result<Input> {
        let file = match self {
            Source::Stdin => Stream::stdin()?,
            Source::Path(path) => Stream(File::open(path)?),
            Source::Spooled { copy, .. } => Stream(copy.try_clone().and_then(|mut file| file.rewind().map(|()| file))?),
        };
        let metadata = file.metadata()?;
        ensure!(!metadata.as_ref().is_some_and(Metadata::is_dir), "is a directory");
        let metadata = metadata.filter(Metadata::is_file);
        let path = match self {
            Source::Path(path) if metadata.is_some() => Some(path.clone()),
            _ => None,
        };
        Ok(Input { file, metadata, path })
    }

    /// Opens an input that nobody could type.
    pub fn open_compressed(&self) -> Result<Input> {
        let input = self.open()?;
        ensure!(!input.file.is_terminal(), "compressed data cannot come from a terminal; name a file or use a pipe");
        Ok(input)
    }
}

fn ends_at(mut file: &Stream, len: u64) -> bool {
    let last = file.seek(SeekFrom::Start(len.saturating_sub(1))).and_then(|_| file.read(&mut [0; 2]));
    last.is_ok_and(|read| read as u64 == len.min(1)) && file.seek(SeekFrom::End(0)).is_ok()
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Source::Stdin => f.write_str("standard input"),
            Source::Path(path) => f.write_str(&shown(path)),
            Source::Spooled { name, .. } => f.write_str(name),
        }
    }
}

/// What shows that a file has been written to.
#[derive(Default, PartialEq, Eq)]
pub struct Stamp(u64, Option<SystemTime>);

impl Stamp {
    fn of(metadata: &Metadata) -> Self {
        Self(metadata.len(), metadata.modified().ok())
    }
}

/// An open input.
pub struct Input {
    pub file: Stream,
    /// Set for a regular file.
    metadata: Option<Metadata>,
    /// Set for a regular file that was opened by name.
    path: Option<PathBuf>,
}

impl Input {
    /// The stated length of a regular file that was opened by name, which can also seek.
    pub fn stated_len(&self) -> Option<u64> {
        self.attributes().map(Metadata::len)
    }

    pub(super) fn is_regular(&self) -> bool {
        self.metadata.is_some()
    }

    /// Its state when it was opened.
    pub fn stamp(&self) -> Stamp {
        self.metadata.as_ref().map(Stamp::of).unwrap_or_default()
    }

    /// The permissions and times that the output inherits.
    pub(super) fn attributes(&self) -> Option<&Metadata> {
        self.path.as_ref().and(self.metadata.as_ref())
    }

    /// Whether `other` is this same regular file, under whichever name.
    pub(super) fn is(&self, other: &Handle) -> bool {
        self.is_regular() && self.file.try_clone().and_then(Handle::from_file).is_ok_and(|mine| mine == *other)
    }

    /// Closes it. Only a regular file that was opened by name is left to remove, and no link to one.
    pub(super) fn into_original(self) -> Option<Original> {
        let stamp = self.stamp();
        self.path.filter(|path| !path.is_symlink()).map(|path| Original { path, stamp })
    }
}

/// A file that has been read, as it was then.
pub(super) struct Original {
    path: PathBuf,
    stamp: Stamp,
}

impl Original {
    pub fn len(&self) -> u64 {
        self.stamp.0
    }

    /// Removes it, unless it now holds something other than what was read.
    pub fn remove(&self) -> Result<()> {
        let now = fs::symlink_metadata(&self.path).context("cannot remove it")?;
        ensure!(Stamp::of(&now) == self.stamp, "changed while it was being read, so it was not removed");
        let mut removed = fs::remove_file(&self.path);
        // Not every Windows removes a file that is marked read-only.
        if cfg!(windows) && removed.is_err() && now.permissions().readonly() {
            let mut writable = now.permissions();
            #[allow(clippy::permissions_set_readonly_false)]
            writable.set_readonly(false);
            removed = fs::set_permissions(&self.path, writable).and_then(|()| fs::remove_file(&self.path));
            if removed.is_err() {
                let _ = fs::set_permissions(&self.path, now.permissions());
            }
        }
        removed.context("cannot remove it")
    }
}

impl fmt::Display for Original {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&shown(&self.path))
    }
}
