//! Unpacking onto file systems that the tests' own may not be.

use super::folder::by_path::FolderPath;
use super::folder::{Folder, Found, SystemFolder};
use super::{UnpackOptions, suits_windows, unpack};
use crate::pack::{Builder, Reader};
use crate::{Options, Result};
use std::fs::{self, File};
use std::io::{self, Cursor};
use std::path::Path;

/// A file system that ignores case.
struct Folding<F>(F);

impl<F: Folder> Folder for Folding<F> {
    type Id = F::Id;

    fn open(path: &Path) -> io::Result<Self> {
        F::open(path).map(Self)
    }

    fn look(&self, name: &str) -> io::Result<(Found, F::Id)> {
        self.0.look(&name.to_lowercase())
    }

    fn enter(&self, name: &str) -> io::Result<Self> {
        self.0.enter(&name.to_lowercase()).map(Self)
    }

    fn make_folder(&self, name: &str) -> io::Result<()> {
        self.0.make_folder(&name.to_lowercase())
    }

    fn make_file(&self, name: &str, is_executable: bool) -> io::Result<File> {
        self.0.make_file(&name.to_lowercase(), is_executable)
    }

    fn rename(&self, from: &str, to: &str, replace: bool) -> io::Result<()> {
        self.0.rename(&from.to_lowercase(), &to.to_lowercase(), replace)
    }

    fn remove_file(&self, name: &str) -> io::Result<()> {
        self.0.remove_file(&name.to_lowercase())
    }
}

/// Each file holds its own name.
fn unpack_names<F: Folder>(names: &[&str], target: &Path, overwrite: bool) -> Result<u64> {
    let (mut builder, mut pack) = (Builder::new(&Options::default()), Vec::new());
    names.iter().try_for_each(|name| builder.add_bytes(name, name.as_bytes()))?;
    builder.write(&mut pack)?;
    unpack::<F>(&mut Reader::new(Cursor::new(pack))?.store, target, &UnpackOptions::default().overwrite(overwrite))
}

fn refuses_collisions<F: Folder>() {
    for names in [["Readme", "readme"], ["Maps/a", "maps/b"], ["Maps", "maps/b"], ["Maps/a", "maps"], ["É", "é"]] {
        for overwrite in [false, true] {
            let target = tempfile::tempdir().unwrap();
            let said = unpack_names::<Folding<F>>(&names, target.path(), overwrite).unwrap_err().to_string();
            assert!(said.contains("takes it for another name"), "{names:?}: {said}");
            assert_eq!(fs::read(target.path().join(names[0].to_lowercase())).unwrap(), names[0].as_bytes());
            assert_eq!(target.path().read_dir().unwrap().count(), 1);
        }
    }
    // A file that was there before is no collision.
    let target = tempfile::tempdir().unwrap();
    unpack_names::<Folding<F>>(&["maps/town"], target.path(), false).unwrap();
    unpack_names::<Folding<F>>(&["Maps/Town"], target.path(), false).unwrap_err();
    unpack_names::<Folding<F>>(&["Maps/Town"], target.path(), true).unwrap();
    assert_eq!(fs::read(target.path().join("maps/town")).unwrap(), b"Maps/Town");
}

#[test]
fn names_that_the_file_system_takes_for_the_same_are_an_error() {
    refuses_collisions::<SystemFolder>();
    refuses_collisions::<FolderPath>();
}

#[test]
#[cfg(unix)]
fn no_link_is_followed_by_paths_either() {
    let folder = tempfile::tempdir().unwrap();
    let [outside, target] = ["outside", "target"].map(|name| folder.path().join(name));
    [&outside, &target].into_iter().for_each(|path| fs::create_dir(path).unwrap());
    std::os::unix::fs::symlink(&outside, target.join("link")).unwrap();
    for name in ["link", "link/a"] {
        assert!(unpack_names::<FolderPath>(&[name], &target, true).unwrap_err().to_string().contains("is a link"));
    }
    assert_eq!(outside.read_dir().unwrap().count(), 0);
}

#[test]
fn windows_gets_no_stream_and_no_name_that_it_would_change() {
    assert!(["ab:c", "a./b", "a/b ", "what?", "a\tb"].iter().all(|name| !suits_windows(name)));
    assert!(suits_windows(".a b/ c.d"));
}
