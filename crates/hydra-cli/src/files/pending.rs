//! A file that gets its name only once it is whole, and otherwise disappears.

use super::folder_of;
use crate::system::Listed;
use std::fs::{self, File, FileTimes, Metadata};
use std::io;
use std::path::{Path, PathBuf};
use tempfile::{PathPersistError, TempPath};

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
        }
        // The system's own error is kept, since the wrapped one names a file that the user has never heard of.
        let mut code = None;
        let create = |name: &Path| Listed::create(name, || options.open(name).inspect_err(|e| code = e.raw_os_error()));
        let created = tempfile::Builder::new().prefix(".hydra-").make_in(folder_of(&unlimited(path)?), create);
        let created = created.map_err(|error| code.map_or(error, io::Error::from_raw_os_error));
        let ((file, _listed), temporary) = created?.into_parts();
        Ok((file, Pending { temporary, _listed, path: path.into(), attributes: attributes.cloned(), replace }))
    }

    /// The name that it will get.
    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn temporary_path(&self) -> &Path {
        &self.temporary
    }

    /// Gives the file its attributes, once it is written.
    pub fn seal(&self, file: &File) {
        self.attributes.as_ref().inspect(|source| inherit(file, source));
    }

    /// Gives the file its name.
    pub fn commit(self) -> io::Result<()> {
        let path = unlimited(&self.path)?;
        // Windows replaces no read-only file, and the renaming clears that mark on ours.
        let old = (cfg!(windows) && self.replace).then(|| fs::symlink_metadata(&path).ok()).flatten();
        let lifted = old.filter(|old| old.is_file() && old.permissions().readonly()).map(|old| old.permissions());
        if lifted.is_some() {
            fs::set_permissions(&path, fs::metadata(&self.temporary)?.permissions())?;
        }
        let renamed = match self.replace {
            true => self.temporary.persist(&path),
            false => self.temporary.persist_noclobber(&path).or_else(|refusal| rename_if_free(refusal, &path)),
        };
        let inherited =
            self.attributes.map(|source| source.permissions()).filter(|mark| cfg!(windows) && mark.readonly());
        if let Some(permissions) = if renamed.is_ok() { inherited } else { lifted } {
            let _ = fs::set_permissions(&path, permissions);
        }
        Ok(renamed?)
    }
}

/// For a file system that can neither rename without replacing nor make a hard link, like many over FUSE.
fn rename_if_free(refusal: PathPersistError, path: &Path) -> Result<(), PathPersistError> {
    let is_free = fs::symlink_metadata(path).is_err_and(|error| error.kind() == io::ErrorKind::NotFound);
    if is_free { refusal.path.persist(path) } else { Err(refusal) }
}

/// `path` in a form of any length. Windows renames nothing beyond 260 characters, unless it starts with `\\?\`.
fn unlimited(path: &Path) -> io::Result<PathBuf> {
    if !cfg!(windows) {
        return Ok(path.into());
    }
    let path = std::path::absolute(path)?;
    Ok(folder_of(&path)
        .canonicalize()
        .ok()
        .zip(path.file_name())
        .map_or(path.clone(), |(folder, name)| folder.join(name)))
}

/// Copies what it can. Some file systems have no owners or modes, and the data matters more.
fn inherit(file: &File, source: &Metadata) {
    if let (Ok(accessed), Ok(modified)) = (source.accessed(), source.modified()) {
        let _ = file.set_times(FileTimes::new().set_accessed(accessed).set_modified(modified));
    }
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
        let owned = fchown(file, Some(source.uid()), Some(source.gid()));
        let same_group = owned.or_else(|_| fchown(file, None, Some(source.gid()))).is_ok();
        // Another group gets no more than everyone does.
        let group_bits = if same_group { 0o070 } else { (source.mode() & 0o007) << 3 };
        let _ = file.set_permissions(fs::Permissions::from_mode(source.mode() & (0o707 | group_bits)));
    }
}

#[test]
fn without_hard_links_a_file_gets_its_name_only_if_that_is_free() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a");
    let rename = |contents| {
        let temporary = tempfile::NamedTempFile::new_in(&folder).unwrap().into_temp_path();
        fs::write(&temporary, contents).unwrap();
        rename_if_free(PathPersistError { error: io::ErrorKind::PermissionDenied.into(), path: temporary }, &path)
            .is_ok()
    };
    assert!(rename("first") && !rename("second"));
    assert_eq!((fs::read_to_string(&path).unwrap(), folder.path().read_dir().unwrap().count()), ("first".into(), 1));
}
