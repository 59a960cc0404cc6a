//! What `c`, `d` and `t` share: a list of jobs, run side by side on a fixed number of threads.

use crate::args::{Inputs, Outputs, UsageError};
use crate::console::Console;
use crate::files::{self, Destination, Input, Job, MAX_BATCH_FILES, Mirror, Mode, Output, Removals, Source};
use crate::system;
use anyhow::{Result, ensure};
use std::cmp::Reverse;
use std::sync::{Condvar, Mutex, PoisonError};

/// An input, an output, and two more while they are compared.
const DESCRIPTORS_PER_JOB: usize = 4;

/// The jobs that the arguments ask for. Without `-o` or `-c`, they go to `default` or to derived names.
pub fn jobs(
    inputs: &Inputs,
    outputs: &Outputs,
    mode: Mode,
    default: Option<Destination>,
    console: &Console,
) -> Result<Vec<Job>> {
    let named = outputs.output.as_deref().map(Destination::named);
    let mirror = outputs.output_dir.as_deref().map(|root| Mirror { root, durable: outputs.rm });
    let found =
        files::search(&inputs.files, inputs.recursive, |path| mode.takes(path), outputs.output_dir.as_deref(), console);
    let single = inputs.files.len() <= 1 && found.sources.len() <= 1;
    let all_named = found.sources.iter().all(|(source, _)| matches!(source, Source::Path(_)));
    ensure!(mirror.is_none() || all_named, UsageError("standard input has no name to use in --output-dir; use -o"));
    ensure!(named.is_none() || single, UsageError("-o takes one input; use -c to join several"));
    let destination = named.or(outputs.stdout.then_some(Destination::Stdout)).or(default);
    if outputs.rm && destination == Some(Destination::Stdout) {
        console.note("hydra: --rm is ignored, because the output is not a file");
    }
    let Some(destination) = destination else { return files::plan(found, mode, mirror, console) };
    Ok(found.sources.into_iter().map(|(source, _)| Job { source, destination: destination.clone() }).collect())
}

/// What a job is given when it runs.
pub struct Turn<'a> {
    pub index: usize,
    /// The threads that it may use.
    pub threads: usize,
    removals: Option<&'a Removals<'a>>,
}

impl Turn<'_> {
    /// Completes `output`, and removes `input` if that was asked for and once its content is safe in a file.
    pub fn complete(&self, input: Input, output: Output) -> Result<()> {
        match self.removals {
            Some(removals) => removals.add(input, output),
            None => Ok(output.commit()?),
        }
    }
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
    /// Whether outputs take the place of their inputs.
    pub removes: bool,
}

impl Schedule {
    /// The schedule for jobs that write, which cannot share a stream.
    pub fn for_writing(jobs: &[Job], outputs: &Outputs, threads: usize, bytes_per_thread: u64) -> Self {
        let ordered = jobs.iter().any(|job| job.destination == Destination::Stdout);
        Self { threads, bytes_per_thread, ordered, removes: outputs.rm }
    }

    /// How many jobs run at once, and how many may wait for their inputs' removal, with the descriptors that are free.
    fn share_descriptors(&self, jobs: usize) -> (usize, usize) {
        let workers = if self.ordered { 1 } else { self.threads.min(jobs) };
        let waiting = if self.removes { MAX_BATCH_FILES.min(jobs) } else { 0 };
        let free = system::free_descriptors(workers * DESCRIPTORS_PER_JOB + waiting);
        let workers = workers.min((free - waiting.min(free / 2)) / DESCRIPTORS_PER_JOB).max(1);
        (workers, waiting.min(free.saturating_sub(workers * DESCRIPTORS_PER_JOB)))
    }

    fn threads_for(&self, source: &Source, jobs: usize) -> usize {
        let Some(len) = source.stated_len().filter(|_| !self.ordered) else { return self.threads };
        let useful = len.div_ceil(self.bytes_per_thread).clamp(1, self.threads as u64) as usize;
        useful.max(self.threads / jobs)
    }

    /// Calls `work` with a worker's reusable context for each job. Failures are reported.
    pub fn run<C: Default>(
        &self,
        jobs: &[Job],
        console: &Console,
        work: impl Fn(&mut C, Turn<'_>) -> Result<()> + Sync,
    ) {
        let mut waiting: Vec<_> = jobs.iter().map(|job| self.threads_for(&job.source, jobs.len())).zip(0..).collect();
        waiting.sort_by_key(|&(threads, _)| Reverse(threads));
        let queue = Queue { state: Mutex::new((&waiting, self.threads)), freed: Condvar::new() };
        let (workers, batch_len) = self.share_descriptors(jobs.len());
        let removals = self.removes.then(|| Removals::new(batch_len, console));
        let worker = || {
            let mut context = C::default();
            while let Some(lease) = queue.take().filter(|_| !console.reader_left()) {
                let result =
                    work(&mut context, Turn { index: lease.job, threads: lease.threads, removals: removals.as_ref() });
                result.unwrap_or_else(|error| console.fail(&jobs[lease.job].source, error));
            }
        };
        std::thread::scope(|scope| {
            for _ in 1..workers {
                // The workers that did start can do all the work.
                let _ = std::thread::Builder::new().spawn_scoped(scope, worker);
            }
            worker();
        });
        removals.inspect(Removals::finish);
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
