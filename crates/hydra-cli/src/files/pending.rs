//! A file that gets its name only once it is whole, and otherwise disappears.

use super::folder_of;
use std::fs::{File, FileTimes, Metadata};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use tempfile::TempPath;

static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// The temporary files that exist. No new one is made while the guard is held.
pub(super) fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// An entry in [`unfinished`].
struct Listed(PathBuf);

impl Drop for Listed {
    fn drop(&mut self) {
        unfinished().retain(|path| *path != self.0);
    }
}

pub(super) struct Pending {
    // Fields drop in order: the file is removed before it leaves the list.
    temporary: TempPath,
    _listed: Listed,
    path: PathBuf,
    attributes: Option<Metadata>,
    replace: bool,
}

impl Pending {
    /// Starts the file `path`. With `attributes` to inherit it is private until then; without, the umask applies.
    pub fn create(path: &Path, attributes: Option<&Metadata>, replace: bool) -> io::Result<(File, Pending)> {
        let mut options = File::options();
        options.write(true).create_new(true);
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
            options.mode(attributes.map_or(0o666, |source| source.mode() & 0o600));
            super::signals::clean_up_on_termination();
        }
        let mut unfinished = unfinished();
        let created = tempfile::Builder::new().prefix(".hydra-").make_in(folder_of(path), |name| options.open(name));
        let (file, temporary) = created?.into_parts();
        unfinished.push(temporary.to_path_buf());
        let _listed = Listed(temporary.to_path_buf());
        Ok((file, Pending { temporary, _listed, path: path.into(), attributes: attributes.cloned(), replace }))
    }

    /// Gives the file its attributes and name. If `durable`, both are on the disk when this returns.
    pub fn commit(self, file: File, durable: bool) -> io::Result<()> {
        if let Some(source) = &self.attributes {
            inherit(&file, source);
        }
        if durable {
            file.sync_all()?;
        }
        drop(file);
        if self.replace {
            self.temporary.persist(&self.path)?;
        } else {
            self.temporary.persist_noclobber(&self.path)?;
        }
        #[cfg(unix)]
        if durable {
            File::open(folder_of(&self.path))?.sync_all()?;
        }
        Ok(())
    }
}

/// Copies what it can. Some file systems have no owners or modes, and the data matters more.
fn inherit(file: &File, source: &Metadata) {
    if let (Ok(accessed), Ok(modified)) = (source.accessed(), source.modified()) {
        let _ = file.set_times(FileTimes::new().set_accessed(accessed).set_modified(modified));
    }
    #[cfg(unix)]
    let permissions = {
        use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
        let owned = fchown(file, Some(source.uid()), Some(source.gid()));
        let same_group = owned.or_else(|_| fchown(file, None, Some(source.gid()))).is_ok();
        // Another group gets no more than everyone does.
        let group_bits = if same_group { 0o070 } else { (source.mode() & 0o007) << 3 };
        std::fs::Permissions::from_mode(source.mode() & (0o707 | group_bits))
    };
    #[cfg(not(unix))]
    let permissions = source.permissions();
    let _ = file.set_permissions(permissions);
}
