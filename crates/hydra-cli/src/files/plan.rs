//! Gives each input its output.

use super::names::Names;
use super::search::Found;
use super::{Destination, Mirror, Source, is_among_devices, shown};
use crate::console::Console;
use anyhow::{Result, anyhow, ensure};
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

const SUFFIX: &str = "hyd";
const NAME_IT: &str = "name the output with -o, or use -c";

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
        if !has_suffix(input) {
            let unnamed = || anyhow!("the name does not end in .{SUFFIX}; {NAME_IT}");
            return Err(foreign_format(input).map_or_else(unnamed, Into::into));
        }
        let stem = input.file_stem().unwrap_or_default();
        ensure!(stem != "." && stem != "..", "without .{SUFFIX} it names a folder; {NAME_IT}");
        Ok(input.with_file_name(stem))
    }
}

fn has_suffix(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(SUFFIX))
}

/// The error that says which other format a regular file is in.
fn foreign_format(path: &Path) -> Option<hydra::Error> {
    let mut head = Vec::new();
    path.is_file().then(|| File::open(path)?.take(64).read_to_end(&mut head))?.ok()?;
    let is_foreign = |error: &_| {
        matches!(error, hydra::Error::NotHydra { offset: 0, looks_like: Some(_), .. } | hydra::Error::IsPack { .. })
    };
    hydra::decompressed_size(&head).err().filter(is_foreign)
}

/// One input and its output.
pub struct Job {
    pub source: Source,
    pub destination: Destination,
}

/// Pairs each source with the name that `mode` derives: beside it, or in `mirror`, whose folders this makes.
pub fn plan(found: Found, mode: Mode, mirror: Option<Mirror<'_>>, console: &Console) -> Result<Vec<Job>> {
    let Found { mut sources, folders } = found;
    let mut names = Names::default();
    sources.retain(|(source, _)| if let Source::Path(path) = source { names.claim_input(path) } else { true });
    let (mut jobs, mut clashed) = (Vec::new(), false);
    for (source, depth) in sources {
        let Source::Path(input) = &source else {
            jobs.push(Job { source, destination: Destination::Stdout });
            continue;
        };
        if mirror.is_none() && is_among_devices(input) {
            console.fail(&source, anyhow!("its folder is no place for a file; {NAME_IT}"));
            continue;
        }
        let Ok(beside) = mode.output_for(input).map_err(|error| console.fail(&source, error)) else { continue };
        let output = mirror.map(|mirror| mirror.place(&beside, depth)).unwrap_or(beside);
        if names.claim_output(&output) {
            jobs.push(Job { source, destination: Destination::Path(output) });
        } else {
            console.fail(source, clash(&output));
            clashed = true;
        }
    }
    let Some(mirror) = mirror else { return Ok(jobs) };
    for (folder, depth) in &folders {
        let twin = mirror.place(folder, *depth);
        if names.is_claimed(&twin) {
            console.fail(shown(folder), clash(&twin));
            clashed = true;
        }
    }
    ensure!(!clashed, "nothing was written to {}", shown(mirror.root));
    if !jobs.is_empty() || !folders.is_empty() {
        mirror.create(&folders, console)?;
    }
    Ok(jobs)
}

fn clash(output: &Path) -> anyhow::Error {
    anyhow!("its output {} is also the input or the output of another file", shown(output))
}
