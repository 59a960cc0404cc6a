//! What `c`, `d` and `t` share: a list of jobs, run side by side on a fixed number of threads.

use crate::args::{Inputs, Outputs, UsageError};
use crate::console::Console;
use crate::files::{self, Destination, Input, Job, Mode, Output, Source};
use anyhow::{Result, ensure};
use std::cmp::Reverse;
use std::sync::{Condvar, Mutex, PoisonError};

/// The jobs that the arguments ask for. Without `-o` or `-c`, they go to `default` or to derived names.
pub fn jobs(
    inputs: &Inputs,
    outputs: &Outputs,
    mode: Mode,
    default: Option<Destination>,
    console: &Console,
) -> Result<Vec<Job>> {
    let named = outputs.output.as_deref().map(Destination::named);
    let sources = files::sources(&inputs.files, inputs.recursive, |path| mode.takes(path), console);
    let single = inputs.files.len() <= 1 && sources.len() <= 1;
    ensure!(named.is_none() || single, UsageError("-o takes one input; use -c to join several"));
    let destination = named.or(outputs.stdout.then_some(Destination::Stdout)).or(default);
    if outputs.rm && destination == Some(Destination::Stdout) {
        console.note("hydra: --rm is ignored, because the output is not a file");
    }
    Ok(files::plan(sources, mode, destination, console))
}

/// Completes `output`, and then removes `input` if that was asked for and its content is safe in a file.
pub fn complete(input: Input, output: Output, outputs: &Outputs) -> Result<()> {
    let remove = outputs.rm && output.is_kept();
    output.commit(remove)?;
    if remove { input.remove() } else { Ok(()) }
}

/// The bytes to read, if every job's length is known.
pub fn total_len(jobs: &[Job]) -> Option<u64> {
    jobs.iter().map(|job| job.source.stated_len()).sum()
}

/// How to share threads between jobs.
pub struct Schedule {
    pub threads: usize,
    /// The input bytes that keep one thread busy: about a chunk.
    pub bytes_per_thread: u64,
    /// Whether jobs must run one after another, in order.
    pub ordered: bool,
}

impl Schedule {
    /// The schedule for jobs that write, which cannot share a stream.
    pub fn for_writing(jobs: &[Job], threads: usize, bytes_per_thread: u64) -> Self {
        Self { threads, bytes_per_thread, ordered: jobs.iter().any(|job| job.destination == Destination::Stdout) }
    }

    fn threads_for(&self, source: &Source, jobs: usize) -> usize {
        let Some(len) = source.stated_len().filter(|_| !self.ordered) else { return self.threads };
        let useful = len.div_ceil(self.bytes_per_thread).clamp(1, self.threads as u64) as usize;
        useful.max(self.threads / jobs)
    }

    /// Calls `work` with a worker's reusable context, a job's number and the threads it may use. Failures are reported.
    pub fn run<C: Default>(
        &self,
        jobs: &[Job],
        console: &Console,
        work: impl Fn(&mut C, usize, usize) -> Result<()> + Sync,
    ) {
        let mut waiting: Vec<_> = jobs.iter().map(|job| self.threads_for(&job.source, jobs.len())).zip(0..).collect();
        waiting.sort_by_key(|&(threads, _)| Reverse(threads));
        let queue = Queue { state: Mutex::new((&waiting, self.threads)), freed: Condvar::new() };
        let worker = || {
            let mut context = C::default();
            while let Some(lease) = queue.take().filter(|_| !console.reader_left()) {
                let result = work(&mut context, lease.job, lease.threads);
                result.unwrap_or_else(|error| console.fail(&jobs[lease.job].source, error));
            }
        };
        std::thread::scope(|scope| {
            for _ in 1..if self.ordered { 1 } else { self.threads.min(jobs.len()) } {
                // The workers that did start can do all the work.
                let _ = std::thread::Builder::new().spawn_scoped(scope, worker);
            }
            worker();
        });
    }
}

/// Hands out each job once the threads that it needs are free.
struct Queue<'a> {
    /// The needs and the numbers of the waiting jobs, and the free threads.
    state: Mutex<(&'a [(usize, usize)], usize)>,
    freed: Condvar,
}

/// A running job, whose threads go back to the queue on drop.
struct Lease<'q, 'a> {
    queue: &'q Queue<'a>,
    job: usize,
    threads: usize,
}

impl<'a> Queue<'a> {
    fn take(&self) -> Option<Lease<'_, 'a>> {
        let must_wait =
            |(waiting, free): &mut (&[(usize, usize)], usize)| waiting.first().is_some_and(|job| job.0 > *free);
        let mut state = self.freed.wait_while(self.state.lock().ok()?, must_wait).ok()?;
        let &(threads, job) = state.0.split_off_first()?;
        state.1 -= threads;
        Some(Lease { queue: self, job, threads })
    }
}

impl Drop for Lease<'_, '_> {
    fn drop(&mut self) {
        self.queue.state.lock().unwrap_or_else(PoisonError::into_inner).1 += self.threads;
        self.queue.freed.notify_all();
    }
}
