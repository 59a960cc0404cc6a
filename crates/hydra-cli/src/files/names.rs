//! Tells when two paths are one directory entry, however they are spelt.

use super::folder_of;
use super::pending::Pending;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

/// The entries that the jobs read or write. Jobs run side by side and may remove their inputs, so none may share one.
#[derive(Default)]
pub(super) struct Names {
    real_folders: HashMap<PathBuf, PathBuf>,
    /// The claimed paths, under their lower-case form.
    claimed: HashMap<String, Vec<PathBuf>>,
    ignore_case: HashMap<PathBuf, bool>,
}

impl Names {
    /// False if this input has been named before.
    pub fn claim_input(&mut self, path: &Path) -> bool {
        let is_same = |other: &Path| path.is_file() && same_file::is_same_file(path, other).unwrap_or(false);
        self.claim(path, is_same)
    }

    /// False if the entry is an input or another output.
    pub fn claim_output(&mut self, path: &Path) -> bool {
        self.claim(path, |_| true)
    }

    pub fn is_claimed(&mut self, path: &Path) -> bool {
        let real = self.real(path);
        self.holds(&real, |_| true)
    }

    fn claim(&mut self, path: &Path, may_be: impl Fn(&Path) -> bool) -> bool {
        let real = self.real(path);
        let is_free = !self.holds(&real, may_be);
        if is_free {
            self.claimed.entry(lower_case(&real)).or_default().push(real);
        }
        is_free
    }

    /// Whether `real` is claimed as it is, or in another case that `may_be` the same entry.
    fn holds(&mut self, real: &Path, may_be: impl Fn(&Path) -> bool) -> bool {
        let Some(others) = self.claimed.get(&lower_case(real)) else { return false };
        let mut case_is_ignored = || {
            let folder = real.ancestors().skip(1).find(|folder| folder.is_dir()).unwrap_or(Path::new("."));
            *self.ignore_case.entry(folder.into()).or_insert_with(|| ignores_case(folder))
        };
        others.iter().any(|other| other == real || (may_be(other) && case_is_ignored()))
    }

    /// `path` with its folder resolved, as far as that exists.
    fn real(&mut self, path: &Path) -> PathBuf {
        let (folder, Some(name)) = (folder_of(path), path.file_name()) else { return path.into() };
        if !self.real_folders.contains_key(folder) {
            let real = folder.canonicalize().unwrap_or_else(|_| self.real(folder));
            self.real_folders.insert(folder.into(), real);
        }
        self.real_folders[folder].join(name)
    }
}

fn lower_case(path: &Path) -> String {
    path.to_string_lossy().to_lowercase()
}

/// Tries it out, since every system can mount file systems of both kinds.
fn ignores_case(folder: &Path) -> bool {
    let Ok((_, probe)) = Pending::create(&folder.join("probe"), None, false) else {
        return cfg!(any(windows, target_vendor = "apple"));
    };
    probe.temporary_path().file_name().is_some_and(|name| folder.join(name.to_ascii_uppercase()).exists())
}
