//! Where bytes come from.

use super::{shown, standard_stream, temporary_file};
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
            Source::Stdin => standard_stream(Handle::stdin())?,
            Source::Path(path) => File::open(path)?,
            Source::Spooled { copy, .. } => copy.try_clone().and_then(|mut file| file.rewind().map(|()| file))?,
        };
        let metadata = file.metadata()?;
        ensure!(!metadata.is_dir(), "is a directory");
        let path = match self {
            Source::Path(path) if metadata.is_file() => Some(path.clone()),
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

fn ends_at(mut file: &File, len: u64) -> bool {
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
#[derive(PartialEq, Eq)]
pub struct Stamp(u64, Option<SystemTime>);

impl Stamp {
    fn of(metadata: &Metadata) -> Self {
        Self(metadata.len(), metadata.modified().ok())
    }
}

/// An open input.
pub struct Input {
    pub file: File,
    metadata: Metadata,
    /// Set for a regular file that was opened by name.
    path: Option<PathBuf>,
}

impl Input {
    /// The stated length of a regular file that was opened by name, which can also seek.
    pub fn stated_len(&self) -> Option<u64> {
        self.attributes().map(Metadata::len)
    }

    /// Its state when it was opened.
    pub fn stamp(&self) -> Stamp {
        Stamp::of(&self.metadata)
    }

    /// The permissions and times that the output inherits.
    pub(super) fn attributes(&self) -> Option<&Metadata> {
        self.path.as_ref().map(|_| &self.metadata)
    }

    /// Whether `other` is this same regular file, under whichever name.
    pub(super) fn is(&self, other: &Handle) -> bool {
        self.metadata.is_file() && self.file.try_clone().and_then(Handle::from_file).is_ok_and(|mine| mine == *other)
    }

    /// Removes a regular file, unless it now holds something other than what was read.
    pub fn remove(self) -> Result<()> {
        let Some(path) = &self.path else { return Ok(()) };
        let now = fs::metadata(path).context("cannot remove it")?;
        ensure!(Stamp::of(&now) == self.stamp(), "changed while it was being read, so it was not removed");
        drop(self.file);
        fs::remove_file(path).context("cannot remove it")
    }
}
