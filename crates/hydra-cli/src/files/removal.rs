//! `--rm`: an input goes only once its output, under its name, is on the disk.
//!
//! Each sync waits for the disk, so small files go through the steps in batches.

use super::durable::Round;
use super::input::Original;
use super::pending::Pending;
use super::{Destination, Input, Output, folder_of, shown};
use crate::console::Console;
use anyhow::{Context, Result};
use std::collections::HashSet;
use std::fs::File;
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
            self.settle(vec![swap]);
            return Ok(());
        }
        // Held while the batch settles, so that no second one takes descriptors.
        let mut batch = self.batch.lock().unwrap_or_else(PoisonError::into_inner);
        batch.swaps.push(swap);
        batch.bytes += bytes;
        let age = batch.started.get_or_insert_with(Instant::now).elapsed();
        if batch.swaps.len() >= self.max_files || batch.bytes >= MAX_BATCH_BYTES || age >= MAX_BATCH_AGE {
            self.settle(std::mem::take(&mut *batch).swaps);
        }
        Ok(())
    }

    /// Settles the last batch.
    pub fn finish(&self) {
        self.settle(std::mem::take(&mut *self.batch.lock().unwrap_or_else(PoisonError::into_inner)).swaps);
    }

    fn settle(&self, swaps: Vec<Swap>) {
        let mut round = Round::of(swaps.len());
        let name = |Swap { file, pending, original }| {
            let path = pending.path().to_owned();
            let synced = round.sync(&file).with_context(|| format!("cannot sync {}", shown(&path)));
            drop(file);
            let commit = |()| Ok(pending.commit().map_err(|error| Destination::Path(path.clone()).explain(error))?);
            self.reported(&original, synced.and_then(commit)).then_some((path, original))
        };
        let named: Vec<(PathBuf, Original)> = swaps.into_iter().filter_map(name).collect();

        let mut round = Round::of(named.iter().map(|(path, _)| folder_of(path)).collect::<HashSet<_>>().len());
        for (path, original) in named {
            let kept = || format!("not removed: {} is written, but cannot sync its folder", shown(&path));
            let synced = round.sync_folder(folder_of(&path)).with_context(kept);
            self.reported(&original, synced.and_then(|()| original.remove()));
        }
    }

    /// Whether `step` went well.
    fn reported(&self, original: &Original, step: Result<()>) -> bool {
        step.map_err(|error| self.console.fail(original, error)).is_ok()
    }
}
