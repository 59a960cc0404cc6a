//! What goes into a pack, and reading it as it was when it was listed.

use crate::{Error, Result};
use hydra_format::pack::{Kind, check_name};
use sha2::{Digest, Sha256};
use std::borrow::Cow;
use std::fs::{File, Metadata};
use std::io::{self, Cursor, ErrorKind, Read, Seek};
use std::path::Path;
use std::sync::Arc;
use std::time::SystemTime;

/// The SHA-256 of a file.
pub type Hash = [u8; 32];

const HASH_READ_LEN: u64 = 256 << 10;

/// An entry of the pack that is being built.
pub struct Input<'a> {
    pub name: Box<str>,
    pub kind: Kind,
    pub len: u64,
    origin: Origin<'a>,
}

enum Origin<'a> {
    Bytes(Cow<'a, [u8]>),
    File(Location, Option<SystemTime>),
}

pub enum Location {
    At(Box<Path>),
    /// Under its own name in this folder.
    InTree(Arc<Path>),
}

impl Location {
    fn path(&self, name: &str) -> Cow<'_, Path> {
        match self {
            Self::At(path) => Cow::Borrowed(path),
            Self::InTree(root) => name.split('/').fold(root.to_path_buf(), |path, part| path.join(part)).into(),
        }
    }
}

/// `name`, if a pack can hold it.
pub fn checked_name(name: &[u8]) -> Result<&str> {
    check_name(name)
        .map_err(|rule| Error::bad_entry(&String::from_utf8_lossy(name), format_args!("it cannot be packed: {rule}")))
}

impl<'a> Input<'a> {
    pub fn from_bytes(name: &str, kind: Kind, bytes: Cow<'a, [u8]>) -> Result<Self> {
        Ok(Self {
            name: checked_name(name.as_bytes())?.into(),
            kind,
            len: bytes.len() as u64,
            origin: Origin::Bytes(bytes),
        })
    }

    /// The file or the empty folder that `metadata` describes.
    pub fn from_disk(name: &str, location: Location, metadata: &Metadata) -> Result<Self> {
        if metadata.is_dir() {
            return Self::from_bytes(name, Kind::Folder, Cow::default());
        }
        if !metadata.is_file() {
            let what = if metadata.is_symlink() { "a link" } else { "a special file" };
            return Err(Error::bad_entry(name, format_args!("it is {what}, and a pack holds only files and folders")));
        }
        #[cfg(unix)]
        let is_executable = std::os::unix::fs::MetadataExt::mode(metadata) & 0o100 != 0;
        #[cfg(not(unix))]
        let is_executable = false;
        let kind = if is_executable { Kind::Executable } else { Kind::File };
        let origin = Origin::File(location, metadata.modified().ok());
        Ok(Self { name: checked_name(name.as_bytes())?.into(), kind, len: metadata.len(), origin })
    }

    /// Its contents, with no check of them.
    pub fn open(&self) -> io::Result<Contents<'_>> {
        match &self.origin {
            Origin::Bytes(bytes) => Ok(Contents::Bytes(Cursor::new(Cow::Borrowed(bytes)))),
            Origin::File(location, _) => {
                File::open(location.path(&self.name)).map(Contents::File).map_err(|error| self.blame(error))
            }
        }
    }

    /// Starts to read it. Contents that turn out not to have the hash `expected` are an error.
    pub fn read(&self, expected: Option<Hash>) -> Result<Reading<'_>> {
        Ok(Reading {
            input: self,
            contents: self.open()?,
            left: self.len,
            hash: expected.map(|expected| (Sha256::new(), expected)),
        })
    }

    /// Whether `contents`, which have been read for its length, end there and have not been written to.
    fn is_as_listed(&self, contents: &mut Contents<'_>) -> io::Result<bool> {
        let (Origin::File(_, modified), Contents::File(file)) = (&self.origin, contents) else { return Ok(true) };
        Ok(file.read(&mut [0])? == 0 && file.metadata()?.modified().ok() == *modified)
    }

    /// `between_reads` can stop it.
    pub fn hash(&self, buffer: &mut Vec<u8>, between_reads: impl Fn() -> Result<()>) -> Result<Hash> {
        let (mut reading, mut hash) = (self.read(None)?, Sha256::new());
        while reading.left > 0 {
            buffer.clear();
            reading.append(HASH_READ_LEN, buffer).and_then(|()| between_reads())?;
            hash.update(&buffer);
        }
        Ok(hash.finalize().into())
    }

    fn blame(&self, error: io::Error) -> io::Error {
        crate::error::naming(&self.name, error)
    }

    fn changed(&self) -> Error {
        Error::bad_entry(&self.name, "it changed while it was being packed")
    }
}

pub enum Contents<'i> {
    Bytes(Cursor<Cow<'i, [u8]>>),
    File(File),
}

impl Read for Contents<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::Bytes(bytes) => bytes.read(out),
            Self::File(file) => file.read(out),
        }
    }
}

impl Seek for Contents<'_> {
    fn seek(&mut self, to: io::SeekFrom) -> io::Result<u64> {
        match self {
            Self::Bytes(bytes) => bytes.seek(to),
            Self::File(file) => file.seek(to),
        }
    }
}

/// An input that is being read.
pub struct Reading<'i> {
    input: &'i Input<'i>,
    contents: Contents<'i>,
    pub left: u64,
    hash: Option<(Sha256, Hash)>,
}

impl Reading<'_> {
    /// Appends the next bytes to `out`: `most`, or all that are left. With the last it checks that nothing has changed.
    pub fn append(&mut self, most: u64, out: &mut Vec<u8>) -> Result<()> {
        let (start, len) = (out.len(), most.min(self.left) as usize);
        out.try_reserve(len).map_err(|_| Error::OutOfMemory)?;
        out.resize(start + len, 0);
        self.left -= len as u64;
        let read = self.contents.read_exact(&mut out[start..]);
        match read.and_then(|()| Ok(self.left > 0 || self.input.is_as_listed(&mut self.contents)?)) {
            Ok(true) => {}
            Err(error) if error.kind() != ErrorKind::UnexpectedEof => return Err(self.input.blame(error).into()),
            _ => return Err(self.input.changed()),
        }
        if let Some((hash, expected)) = &mut self.hash {
            hash.update(&out[start..]);
            if self.left == 0 && Hash::from(hash.finalize_reset()) != *expected {
                return Err(self.input.changed());
            }
        }
        Ok(())
    }
}
