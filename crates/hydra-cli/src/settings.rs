//! Turns arguments into the library's options.

use crate::args::{Encoding, MachineFile, Run, Targets, Tradeoff};
use crate::console::Console;
use crate::files::shown;
use crate::system;
use anyhow::{Context, Result, anyhow, ensure};
use hydra::{Machine, Options, Target};
use std::fs::File;
use std::io::Read;
use std::path::Path;

/// Far above any real profile, and little to hold in memory if the wrong file is named.
const MAX_PROFILE_LEN: u64 = 1 << 20;

/// What a thread takes: a default chunk, stored and raw, with a stack and scratch memory.
pub const DECODING_MEMORY: u64 = 24 << 20;

/// One for each core.
pub fn all_threads() -> usize {
    std::thread::available_parallelism().map_or(1, Into::into)
}

impl Run {
    /// The threads that were asked for, or as many as there is memory for.
    pub fn threads(&self, memory_per_thread: u64, console: &Console) -> usize {
        let wanted = if self.threads == 0 { all_threads() } else { self.threads.into() };
        let threads = system::threads_that_fit(wanted, memory_per_thread);
        if threads < wanted && self.verbose {
            console.note(format_args!("hydra: there is memory for {threads} of {wanted} threads"));
        }
        threads
    }
}

impl Tradeoff {
    pub fn sstb(&self) -> u32 {
        self.disk_speed.map_or(self.sstb, hydra::sstb_for_disk_speed)
    }
}

impl Targets {
    pub fn target(&self) -> Option<Target> {
        self.target_speed.map(Target::Speed).or(self.target_size.map(Target::Size))
    }
}

impl Encoding {
    pub fn options(&self, machine: &Machine) -> Options {
        let options = Options::default()
            .level(self.level)
            .codecs(self.codecs.unwrap_or_default())
            .filters(self.filters.unwrap_or_default())
            .compat(self.compat.unwrap_or_default())
            .machine(machine.clone());
        let options = self.content.into_iter().fold(options, Options::content);
        match self.chunk_size {
            Some(size) => options.chunk_size(size),
            None => options,
        }
    }
}

impl MachineFile {
    pub fn load(&self) -> Result<Machine> {
        let Some(path) = &self.path else { return Ok(Machine::default()) };
        // A folder is no profile, and `wasm` or `arm64` is a likely name for one.
        let is_file = path.metadata().is_ok_and(|found| !found.is_dir());
        let as_name = path.to_str().filter(|_| !is_file).map(str::parse::<Machine>);
        match as_name {
            Some(Ok(machine)) => Ok(machine),
            Some(Err(error)) if !looks_like_a_path(path) => Err(anyhow!("{}: no such file, and {error}", shown(path))),
            _ => read_text(path).and_then(|text| Ok(text.parse()?)).with_context(|| shown(path)),
        }
    }
}

fn looks_like_a_path(path: &Path) -> bool {
    let has_extension = path.extension().is_some_and(|end| end.as_encoded_bytes().iter().all(u8::is_ascii_alphabetic));
    has_extension || path.components().count() > 1 || path.is_dir()
}

/// Reads UTF-8, or the UTF-16 that Notepad and PowerShell write. Other bytes can only be valid in comments.
fn read_text(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    File::open(path)?.take(MAX_PROFILE_LEN + 1).read_to_end(&mut bytes)?;
    ensure!(bytes.len() as u64 <= MAX_PROFILE_LEN, "too large to be a machine profile");
    let unit_of = match bytes[..] {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, ..] => return Err(anyhow!("not UTF-8 or UTF-16 text; save it as UTF-8")),
        [0xFF, 0xFE, ..] | [_, 0, ..] => u16::from_le_bytes,
        [0xFE, 0xFF, ..] | [0, _, ..] => u16::from_be_bytes,
        _ => return Ok(String::from_utf8_lossy(&bytes).into_owned()),
    };
    let units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit_of).collect();
    Ok(String::from_utf16_lossy(&units))
}
