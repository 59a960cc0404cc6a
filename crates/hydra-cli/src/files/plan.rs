//! Turns the names on the command line into jobs.

use super::{Destination, Source, folder_of, shown};
use crate::console::Console;
use anyhow::{Result, anyhow, bail, ensure};
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

const SUFFIX: &str = "hyd";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Compress,
    Decompress,
}

impl Mode {
    /// Whether a file that is found in a folder is for this mode.
    pub fn takes(self, path: &Path) -> bool {
        has_suffix(path) == (self == Mode::Decompress)
    }

    fn output_for(self, input: &Path) -> Result<PathBuf> {
        if self == Mode::Compress {
            return Ok(input.with_added_extension(SUFFIX));
        }
        ensure!(has_suffix(input), "the name does not end in .{SUFFIX}; name the output with -o, or use -c");
        Ok(input.with_file_name(input.file_stem().unwrap_or_default()))
    }
}

fn has_suffix(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(SUFFIX))
}

/// One input and its output.
pub struct Job {
    pub source: Source,
    pub destination: Destination,
}

/// The inputs that `names` stand for, in a stable order. Folders yield the regular files that are `wanted`.
pub fn sources(names: &[PathBuf], recursive: bool, wanted: impl Fn(&Path) -> bool, console: &Console) -> Vec<Source> {
    let mut found = if names.is_empty() { vec![Source::Stdin] } else { Vec::new() };
    for name in names {
        match name.metadata() {
            _ if name.as_os_str() == "-" => found.push(Source::Stdin),
            Err(error) => console.fail(shown(name), error.into()),
            Ok(metadata) if !metadata.is_dir() => found.push(Source::Path(name.clone())),
            Ok(_) if !recursive => console.fail(shown(name), anyhow!("is a directory; use -r for the files in it")),
            Ok(_) => {
                for entry in walkdir::WalkDir::new(name).sort_by_file_name() {
                    match entry {
                        Ok(file) if file.file_type().is_file() && wanted(file.path()) => {
                            found.push(Source::Path(file.into_path()));
                        }
                        Ok(_) => {}
                        Err(error) => {
                            let place = shown(error.path().unwrap_or(name));
                            console.fail(place, error.into_io_error().map_or(anyhow!("cannot be read"), Into::into));
                        }
                    }
                }
            }
        }
    }
    found
}

/// Pairs each source with `destination`, or with the name that `mode` derives.
pub fn plan(mut sources: Vec<Source>, mode: Mode, destination: Option<Destination>, console: &Console) -> Vec<Job> {
    if let Some(destination) = destination {
        return sources.into_iter().map(|source| Job { source, destination: destination.clone() }).collect();
    }
    // Jobs run side by side and may remove their sources, so no two may touch one name.
    let mut names = Names::default();
    sources.retain(|source| if let Source::Path(path) = source { names.claim(path) } else { true });
    let mut derive = |source: &Source| {
        let Source::Path(input) = source else { return Ok(Destination::Stdout) };
        let output = mode.output_for(input)?;
        if !names.claim(&output) {
            bail!("its output {} is also the input or the output of another file", shown(&output));
        }
        Ok(Destination::Path(output))
    };
    let job = |source| match derive(&source) {
        Ok(destination) => Some(Job { source, destination }),
        Err(error) => {
            console.fail(source, error);
            None
        }
    };
    sources.into_iter().filter_map(job).collect()
}

/// A set of directory entries, however their paths are spelt.
#[derive(Default)]
struct Names {
    real_folders: HashMap<PathBuf, PathBuf>,
    claimed: HashSet<PathBuf>,
}

impl Names {
    /// False if the entry was claimed before.
    fn claim(&mut self, path: &Path) -> bool {
        let folder = self.real_folders.entry(folder_of(path).into());
        let folder = folder.or_insert_with_key(|folder| folder.canonicalize().unwrap_or_else(|_| folder.clone()));
        self.claimed.insert(folder.join(path.file_name().unwrap_or_default()))
    }
}
