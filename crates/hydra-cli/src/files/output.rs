//! Where bytes go.

use super::pending::Pending;
use super::sparse::Holes;
use super::{Input, Stream, is_among_devices, is_windows_device, shown};
use crate::system;
use anyhow::{Result, ensure};
use same_file::Handle;
use std::fmt;
use std::fs::{self, File};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf, is_separator};

/// An output that is yet to be opened.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Destination {
    Stdout,
    Path(PathBuf),
}

impl Destination {
    /// The destination that an option names, where `-` is standard output.
    pub fn named(path: &Path) -> Self {
        if path.as_os_str() == "-" { Self::Stdout } else { Self::Path(path.into()) }
    }

    /// Opens the output for what is made from `input`. Only with `replace` may it take the place of a file.
    pub fn open(&self, input: Option<&Input>, replace: bool) -> Result<Output> {
        let failed = |error| self.explain(error);
        let exists = self.exists()?;
        input.filter(|_| exists).map(|input| self.check_distinct_from(input)).transpose()?;
        let (file, pending) = match self {
            Self::Stdout => (Stream::stdout().map_err(failed)?, None),
            Self::Path(path) if exists && is_special(path) => {
                (Stream(File::options().write(true).append(cfg!(unix)).open(path).map_err(failed)?), None)
            }
            Self::Path(path) => {
                if exists {
                    self.check_free(replace)?;
                }
                let last = path.as_os_str().as_encoded_bytes().last();
                ensure!(!last.is_some_and(|&last| is_separator(last.into())), "the output {self} names a directory");
                let attributes = input.and_then(Input::attributes);
                let (file, pending) = Pending::create(path, attributes, replace).map_err(failed)?;
                (Stream(file), Some(pending))
            }
        };
        Ok(Output { file, pending, holes: None, destination: self.clone() })
    }

    fn exists(&self) -> io::Result<bool> {
        let Self::Path(path) = self else { return Ok(true) };
        if is_windows_device(path) {
            return Ok(true);
        }
        match fs::symlink_metadata(path) {
            Ok(_) => Ok(true),
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(false),
            Err(error) => Err(self.explain(error)),
        }
    }

    /// Refuses to take the place of a directory, or without `replace` of a file.
    pub fn check_free(&self, replace: bool) -> Result<()> {
        if let Self::Path(path) = self
            && self.exists()?
            && !is_special(path)
        {
            ensure!(!path.is_dir(), "the output {self} is a directory");
            ensure!(replace, "{self} already exists; use -f to replace it");
        }
        Ok(())
    }

    /// Refuses to be `input` under any name.
    pub fn check_distinct_from(&self, input: &Input) -> Result<()> {
        let existing = match self {
            Self::Stdout => Handle::stdout().ok(),
            // Opening a FIFO to look at it would block.
            Self::Path(path) => {
                (!is_windows_device(path) && path.is_file()).then(|| Handle::from_path(path).ok()).flatten()
            }
        };
        ensure!(!existing.is_some_and(|handle| input.is(&handle)), "the output ({self}) is the same file as the input");
        Ok(())
    }

    pub(super) fn explain(&self, error: io::Error) -> io::Error {
        // Only the reader of standard output may leave early without that being a failure.
        let is_cut_off = error.kind() == io::ErrorKind::BrokenPipe && *self != Self::Stdout;
        let kind = if is_cut_off { io::ErrorKind::Other } else { error.kind() };
        io::Error::new(kind, format!("cannot write {self}: {error}{}", system::advice(&error)))
    }
}

/// Whether `path` is a device, a FIFO or the name of an open descriptor, which are written to and never replaced.
fn is_special(path: &Path) -> bool {
    is_windows_device(path)
        || fs::metadata(path)
            .is_ok_and(|metadata| !metadata.is_dir() && (!metadata.is_file() || is_among_devices(path)))
}

impl fmt::Display for Destination {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Stdout => f.write_str("standard output"),
            Self::Path(path) => f.write_str(&shown(path)),
        }
    }
}

/// An open, unbuffered output. Dropping it without [`Output::commit`] leaves no file behind.
pub struct Output {
    file: Stream,
    pending: Option<Pending>,
    holes: Option<Holes>,
    destination: Destination,
}

impl Output {
    /// Refuses to be a terminal, unless forced.
    pub fn check_takes_compressed(&self, force: bool) -> Result<()> {
        ensure!(
            force || !self.file.is_terminal(),
            "compressed data is not written to a terminal; redirect it, or use -f"
        );
        Ok(())
    }

    /// Makes holes of long runs of zeros, if it can. Those at the end wait for a flush or the commit.
    pub fn make_sparse(&mut self) {
        self.holes = Holes::for_file(&self.file);
    }

    /// Completes the output.
    pub fn commit(self) -> io::Result<()> {
        let destination = self.destination.clone();
        let Some((file, pending)) = self.finish()? else { return Ok(()) };
        drop(file);
        pending.commit().map_err(|error| destination.explain(error))
    }

    /// Completes a stream or a device. A file of ours is returned, and lacks only its name.
    pub(super) fn finish(mut self) -> io::Result<Option<(File, Pending)>> {
        self.flush()?;
        Ok(self.pending.inspect(|pending| pending.seal(&self.file)).map(|pending| (self.file.0, pending)))
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = match &mut self.holes {
            Some(holes) => holes.write(&self.file, bytes),
            None => (&self.file).write(bytes),
        };
        written.map_err(|error| self.destination.explain(error))
    }

    fn flush(&mut self) -> io::Result<()> {
        let finished = self.holes.as_mut().map_or(Ok(()), |holes| holes.finish(&self.file));
        finished.map_err(|error| self.destination.explain(error))
    }
}
