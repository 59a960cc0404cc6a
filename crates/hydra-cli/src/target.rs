//! `hydra c` with a target: the search for the sstb, whose last pass becomes the output.

use crate::console::Console;
use crate::files::{Input, Job, Output, Source, Stamp, Stream, temporary_file};
use crate::system;
use anyhow::{Result, bail, ensure};
use hydra::{Budget, Options, Target};
use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::sync::{Mutex, PoisonError};

const WRITE_LEN: usize = 256 << 10;

/// What a search has found.
pub struct Found {
    pub budget: Budget,
    /// The frames of all jobs, if there was room for them.
    frames: Option<Mutex<File>>,
    /// The state of each job's input before the search.
    stamps: Vec<Stamp>,
}

/// Spares a long search whose result could not be written anywhere.
pub fn check_outputs(jobs: &[Job], replace: bool, console: &Console) -> Result<()> {
    let refusals: Vec<_> = jobs.iter().map_while(|job| job.destination.check_free(replace).err()).collect();
    if !jobs.is_empty() && refusals.len() == jobs.len() {
        jobs.iter().zip(refusals).for_each(|(job, refusal)| console.fail(&job.source, refusal));
        bail!("no output can be written, so no sstb was searched for");
    }
    Ok(())
}

/// Finds the sstb that meets `target` over the jobs that can be read, and drops the others.
pub fn search(jobs: &mut Vec<Job>, target: Target, options: &Options, console: &Console) -> Result<Found> {
    let mut stamps = Vec::new();
    jobs.retain_mut(|job| {
        let stamp = job.source.make_rereadable().map_err(|error| console.fail(&job.source, error));
        stamp.map(|stamp| stamps.push(stamp)).is_ok()
    });
    ensure!(!jobs.is_empty(), "there is no input to meet the target with");
    console.start_bytes("searching", || None);
    let create = || Ok(BufWriter::with_capacity(WRITE_LEN, Spool(temporary_file().ok())));
    let (budget, spool) = hydra::compress_to_target(jobs, |job| Named::open(&job.source), create, target, options)?;
    Ok(Found { budget, frames: spool.into_parts().0.0.map(Mutex::new), stamps })
}

impl Found {
    /// Writes the frame of job number `index`. False if it was not kept, and has to be made again.
    pub fn write(&self, index: usize, input: &Input, output: &mut Output) -> Result<bool> {
        ensure!(input.stamp() == self.stamps[index], "changed during the search for the target");
        let Some(frames) = &self.frames else { return Ok(false) };
        let ends = &self.budget.frame_ends;
        let (mut at, end) = (index.checked_sub(1).map_or(0, |before| ends[before]), ends[index]);
        let mut buffer = Vec::new();
        while at < end {
            buffer.resize((end - at).min(WRITE_LEN as u64) as usize, 0);
            let mut frames = frames.lock().unwrap_or_else(PoisonError::into_inner);
            frames.seek(SeekFrom::Start(at)).and_then(|_| frames.read_exact(&mut buffer))?;
            drop(frames);
            output.write_all(&buffer)?;
            at += buffer.len() as u64;
        }
        Ok(true)
    }
}

/// A nameless temporary file that is given up when it fails, since it only saves time.
struct Spool(Option<File>);

impl Write for Spool {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.take_if(|file| file.write_all(bytes).is_err());
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// An input whose errors say which it is.
struct Named<'a>(&'a Source, Stream);

impl<'a> Named<'a> {
    fn open(source: &'a Source) -> io::Result<Self> {
        let advised = |error: anyhow::Error| format!("{error}{}", error.downcast_ref().map_or("", system::advice));
        source.open().map(|input| Self(source, input.file)).map_err(|error| blame(source, advised(error)))
    }
}

fn blame(source: &Source, error: impl std::fmt::Display) -> io::Error {
    io::Error::other(format!("{source}: {error}"))
}

impl Read for Named<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.1.read(out).map_err(|error| io::Error::new(error.kind(), blame(self.0, error)))
    }
}

impl Seek for Named<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.1.seek(to).map_err(|error| blame(self.0, error))
    }
}
