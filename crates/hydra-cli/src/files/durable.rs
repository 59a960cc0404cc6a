//! Gets files and folders onto the disk with few waits.

use super::waiting::side_by_side;
use std::collections::HashSet;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

/// Below this many, syncing each costs less than waiting for all that other programs have written.
const MANY: usize = 8;

/// One round of syncs. All that it is given must have been written before it began.
pub(super) struct Round {
    many: bool,
    /// The file systems that were to be synced whole, and whether that worked.
    #[cfg(target_os = "linux")]
    devices: std::collections::HashMap<u64, bool>,
    folders: HashSet<PathBuf>,
}

impl Round {
    /// A round for `count` files or folders.
    pub fn of(count: usize) -> Self {
        Self {
            many: count >= MANY,
            #[cfg(target_os = "linux")]
            devices: Default::default(),
            folders: HashSet::new(),
        }
    }

    /// Syncs `files`, and returns the result for each.
    pub fn sync_files<'a>(&mut self, files: impl IntoIterator<Item = &'a File>) -> Vec<io::Result<()>> {
        let mut is_left = |file: &&File| !(self.many && self.sync_file_system(file));
        let left: Vec<Option<&File>> = files.into_iter().map(|file| Some(file).filter(&mut is_left)).collect();
        let sync = |file: &Option<&File>| file.map_or(Ok(()), File::sync_all);
        if left.iter().any(Option::is_some) { side_by_side(&left, sync) } else { left.iter().map(sync).collect() }
    }

    /// Syncs the names in `folder`. Windows has no call for that.
    pub fn sync_folder(&mut self, folder: &Path) -> io::Result<()> {
        if cfg!(unix) && !self.folders.contains(folder) {
            self.sync_files([&File::open(folder)?]).into_iter().collect::<io::Result<()>>()?;
            self.folders.insert(folder.into());
        }
        Ok(())
    }

    #[cfg(target_os = "linux")]
    fn sync_file_system(&mut self, file: &File) -> bool {
        use std::os::unix::fs::MetadataExt;
        let sync = || syncfs_is_reliable(file) && rustix::fs::syncfs(file).is_ok();
        file.metadata().is_ok_and(|metadata| *self.devices.entry(metadata.dev()).or_insert_with(sync))
    }

    #[cfg(not(target_os = "linux"))]
    fn sync_file_system(&mut self, _: &File) -> bool {
        false
    }
}

/// Before Linux 5.8 `syncfs` hides errors, and FUSE and network file systems need not pass it on.
#[cfg(target_os = "linux")]
fn syncfs_is_reliable(file: &File) -> bool {
    /// ext2 to ext4, XFS, Btrfs, F2FS and overlayfs.
    const LOCAL: [u32; 5] = [0xef53, 0x5846_5342, 0x9123_683e, 0xf2f5_2010, 0x794c_7630];
    let system = rustix::system::uname();
    let release = system.release().to_string_lossy();
    let version = release.split(|c: char| !c.is_ascii_digit()).map_while(|part| part.parse::<u32>().ok());
    version.ge([5, 8]) && rustix::fs::fstatfs(file).is_ok_and(|system| LOCAL.contains(&(system.f_type as u32)))
}
