//! `--rm`: an input goes only once its output, under its name, is on the disk.
//!
//! Each sync waits for the disk, so small files go through the steps in batches.

use super::durable::Round;
use super::input::Original;
use super::pending::Pending;
use super::waiting::side_by_side;
use super::{Destination, Input, Output, folder_of, shown};
use crate::console::Console;
use anyhow::{Context, Result};
use std::collections::HashSet;
use std::fs::File;
use std::io;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

/// The most files in a batch. Each holds a descriptor.
pub const MAX_BATCH_FILES: usize = crate::system::MAX_UNFINISHED / 2;
/// Bounds the room that inputs and outputs take side by side, and the work that Ctrl-C discards.
const MAX_BATCH_BYTES: u64 = 32 << 20;
const MAX_BATCH_AGE: Duration = Duration::from_secs(2);

/// A whole output under its temporary name, and the input that it replaces.
struct Swap {
    file: File,
    pending: Pending,
    original: Original,
}

#[derive(Default)]
struct Batch {
    swaps: Vec<Swap>,
    bytes: u64,
    started: Option<Instant>,
}

pub struct Removals<'a> {
    batch: Mutex<Batch>,
    max_files: usize,
    console: &'a Console,
}

impl<'a> Removals<'a> {
    pub fn new(max_files: usize, console: &'a Console) -> Self {
        Self { batch: Mutex::default(), max_files, console }
    }

    /// Completes `output` and removes `input`, now or with a later batch. Only a file gives way, and only to a file.
    pub fn add(&self, input: Input, output: Output) -> Result<()> {
        let Some(original) = input.into_original() else { return Ok(output.commit()?) };
        let Some((file, pending)) = output.finish()? else { return Ok(()) };
        let bytes = original.len().max(file.metadata()?.len());
        let swap = Swap { file, pending, original };
        if bytes >= MAX_BATCH_BYTES {
            self.remove(&self.secure(vec![swap]));
            return Ok(());
        }
        // Held while the batch is secured, so that no second one takes descriptors.
        let mut batch = self.batch.lock().unwrap_or_else(PoisonError::into_inner);
        batch.swaps.push(swap);
        batch.bytes += bytes;
        let age = batch.started.get_or_insert_with(Instant::now).elapsed();
        if batch.swaps.len() >= self.max_files || batch.bytes >= MAX_BATCH_BYTES || age >= MAX_BATCH_AGE {
            let replaced = self.secure(std::mem::take(&mut *batch).swaps);
            drop(batch);
            self.remove(&replaced);
        }
        Ok(())
    }

    /// Settles the last batch.
    pub fn finish(&self) {
        let last = std::mem::take(&mut *self.batch.lock().unwrap_or_else(PoisonError::into_inner));
        self.remove(&self.secure(last.swaps));
    }

    /// Gets the outputs and then their names onto the disk, and returns the inputs for which both worked.
    fn secure(&self, swaps: Vec<Swap>) -> Vec<Original> {
        let synced = Round::of(swaps.len()).sync_files(swaps.iter().map(|swap| &swap.file));
        let name = |(Swap { file, pending, original }, synced): (Swap, io::Result<()>)| {
            let path = pending.path().to_owned();
            let synced = synced.with_context(|| format!("cannot sync {}", shown(&path)));
            drop(file);
            let commit = |()| Ok(pending.commit().map_err(|error| Destination::Path(path.clone()).explain(error))?);
            self.reported(&original, synced.and_then(commit)).then_some((path, original))
        };
        let named: Vec<(PathBuf, Original)> = swaps.into_iter().zip(synced).filter_map(name).collect();

        let mut round = Round::of(named.iter().map(|(path, _)| folder_of(path)).collect::<HashSet<_>>().len());
        let sync_name = |(path, original): (PathBuf, Original)| {
            let kept = || format!("not removed: {} is written, but cannot sync its folder", shown(&path));
            self.reported(&original, round.sync_folder(folder_of(&path)).with_context(kept)).then_some(original)
        };
        named.into_iter().filter_map(sync_name).collect()
    }

    /// Each removal can wait for the disk too, as when the file system tells it at once which blocks are free.
    fn remove(&self, originals: &[Original]) {
        for (original, removed) in originals.iter().zip(side_by_side(originals, Original::remove)) {
            self.reported(original, removed);
        }
    }

    /// Whether `step` went well.
    fn reported(&self, original: &Original, step: Result<()>) -> bool {
        step.map_err(|error| self.console.fail(original, error)).is_ok()
    }
}
