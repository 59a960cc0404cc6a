//! An open folder, in which things are found and made one name at a time, and no link is followed.

use std::fs::File;
use std::hash::Hash;
use std::io;
use std::path::Path;

/// What a name in a folder is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Found {
    File,
    Folder,
    Link,
    Special,
}

pub trait Folder: Sized {
    /// What is the same for all names of one file.
    type Id: Eq + Hash;

    fn open(path: &Path) -> io::Result<Self>;
    fn look(&self, name: &str) -> io::Result<(Found, Self::Id)>;
    /// Opens what [`look`](Self::look) has found to be a folder.
    fn enter(&self, name: &str) -> io::Result<Self>;
    fn make_folder(&self, name: &str) -> io::Result<()>;
    /// Fails if anything has that name.
    fn make_file(&self, name: &str, is_executable: bool) -> io::Result<File>;
    fn rename(&self, from: &str, to: &str, replace: bool) -> io::Result<()>;
    fn remove_file(&self, name: &str) -> io::Result<()>;
}

#[cfg(unix)]
pub type SystemFolder = by_descriptor::Descriptor;
#[cfg(not(unix))]
pub type SystemFolder = by_path::FolderPath;

/// Also safe against a process that puts a link in place of a folder meanwhile.
#[cfg(unix)]
mod by_descriptor {
    use super::*;
    use rustix::fs::{self, AtFlags, FileType, Mode, OFlags};
    use std::os::fd::OwnedFd;

    const FOLDER: OFlags = OFlags::RDONLY.union(OFlags::DIRECTORY).union(OFlags::CLOEXEC);

    pub struct Descriptor(OwnedFd);

    impl Folder for Descriptor {
        type Id = (u64, u64);

        fn open(path: &Path) -> io::Result<Self> {
            Ok(Self(fs::open(path, FOLDER, Mode::empty())?))
        }

        #[allow(clippy::unnecessary_cast, reason = "the types differ between systems")]
        fn look(&self, name: &str) -> io::Result<(Found, Self::Id)> {
            let stat = fs::statat(&self.0, name, AtFlags::SYMLINK_NOFOLLOW)?;
            let found = match FileType::from_raw_mode(stat.st_mode as _) {
                FileType::RegularFile => Found::File,
                FileType::Directory => Found::Folder,
                FileType::Symlink => Found::Link,
                _ => Found::Special,
            };
            Ok((found, (stat.st_dev as u64, stat.st_ino as u64)))
        }

        fn enter(&self, name: &str) -> io::Result<Self> {
            Ok(Self(fs::openat(&self.0, name, FOLDER | OFlags::NOFOLLOW, Mode::empty())?))
        }

        fn make_folder(&self, name: &str) -> io::Result<()> {
            Ok(fs::mkdirat(&self.0, name, Mode::from_raw_mode(0o777))?)
        }

        fn make_file(&self, name: &str, is_executable: bool) -> io::Result<File> {
            let flags = OFlags::WRONLY | OFlags::CREATE | OFlags::EXCL | OFlags::CLOEXEC;
            Ok(fs::openat(&self.0, name, flags, Mode::from_raw_mode(if is_executable { 0o777 } else { 0o666 }))?.into())
        }

        fn rename(&self, from: &str, to: &str, replace: bool) -> io::Result<()> {
            // Not every file system can refuse to replace. There, the caller's own look has to do.
            #[cfg(any(target_os = "linux", target_vendor = "apple"))]
            if !replace
                && let done @ (Ok(()) | Err(rustix::io::Errno::EXIST)) =
                    fs::renameat_with(&self.0, from, &self.0, to, fs::RenameFlags::NOREPLACE)
            {
                return Ok(done?);
            }
            let _ = replace;
            Ok(fs::renameat(&self.0, from, &self.0, to)?)
        }

        fn remove_file(&self, name: &str) -> io::Result<()> {
            Ok(fs::unlinkat(&self.0, name, AtFlags::empty())?)
        }
    }
}

#[cfg(any(not(unix), test))]
pub mod by_path {
    use super::*;
    use std::fs;
    use std::path::PathBuf;

    pub struct FolderPath(PathBuf);

    /// On Windows this has the case that is on the disk, no short name and no limit on its length. WASI may have none.
    fn canonical(path: PathBuf) -> PathBuf {
        path.canonicalize().unwrap_or(path)
    }

    impl Folder for FolderPath {
        type Id = PathBuf;

        fn open(path: &Path) -> io::Result<Self> {
            path.read_dir().map(|_| Self(canonical(path.into())))
        }

        fn look(&self, name: &str) -> io::Result<(Found, Self::Id)> {
            let path = self.0.join(name);
            Ok(match path.symlink_metadata()?.file_type() {
                kind if kind.is_symlink() => (Found::Link, path),
                kind if kind.is_dir() => (Found::Folder, canonical(path)),
                kind if kind.is_file() => (Found::File, canonical(path)),
                _ => (Found::Special, path),
            })
        }

        fn enter(&self, name: &str) -> io::Result<Self> {
            Ok(Self(self.0.join(name)))
        }

        fn make_folder(&self, name: &str) -> io::Result<()> {
            fs::create_dir(self.0.join(name))
        }

        fn make_file(&self, name: &str, _: bool) -> io::Result<File> {
            File::create_new(self.0.join(name))
        }

        fn rename(&self, from: &str, to: &str, _: bool) -> io::Result<()> {
            fs::rename(self.0.join(from), self.0.join(to))
        }

        fn remove_file(&self, name: &str) -> io::Result<()> {
            fs::remove_file(self.0.join(name))
        }
    }
}
