//! Where bytes come from.

use super::{shown, standard_stream};
use anyhow::{Context, Result, bail, ensure};
use same_file::Handle;
use std::fmt;
use std::fs::{self, File, Metadata};
use std::io::{self, IsTerminal, Seek};
use std::path::{Path, PathBuf};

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

    /// Makes sure that the input can be read, and more than once.
    pub fn make_rereadable(&mut self) -> Result<()> {
        let mut input = self.open()?;
        if self.stated_len().is_none() {
            let mut spool =
                || tempfile::tempfile().and_then(|mut copy| io::copy(&mut input.file, &mut copy).map(|_| copy));
            let copy = spool().context("cannot copy it to a temporary file")?;
            *self = Source::Spooled { name: self.to_string(), copy };
        }
        Ok(())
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

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Source::Stdin => f.write_str("standard input"),
            Source::Path(path) => f.write_str(&shown(path)),
            Source::Spooled { name, .. } => f.write_str(name),
        }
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
        if now.len() != self.metadata.len() || now.modified().ok() != self.metadata.modified().ok() {
            bail!("changed while it was being read, so it was not removed");
        }
        drop(self.file);
        fs::remove_file(path).context("cannot remove it")
    }
}
