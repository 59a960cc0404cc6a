//! Running jobs on several threads, with their results in order.
//!
//! A thread that cannot be started is done without: the calling thread can do all the work.

use crate::Result;
use std::collections::VecDeque;
use std::panic::resume_unwind;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender, SyncSender};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread::{self, JoinHandle};

/// Each thread holds whole chunks, so an absurd request must not be taken at its word.
const MAX_THREADS: usize = 256;

/// The threads to use when `requested` are asked for.
pub fn count(requested: usize) -> usize {
    static CORES: OnceLock<usize> = OnceLock::new();
    match requested {
        _ if !cfg!(feature = "threads") => 1,
        0 => *CORES.get_or_init(|| thread::available_parallelism().map_or(1, usize::from)),
        _ => requested,
    }
    .min(MAX_THREADS)
}

pub fn builder() -> Option<thread::Builder> {
    cfg!(feature = "threads").then(|| thread::Builder::new().name("hydra".into()))
}

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Maps `jobs` with one thread for each of `contexts`, the first on the calling thread. The earliest error wins.
pub fn try_map<C: Send, J, T: Send>(
    contexts: &mut [C],
    jobs: impl Iterator<Item = J> + Send,
    run: impl Fn(&mut C, J) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    try_map_then(contexts, jobs, run, |_| {})
}

/// The same, where each thread calls `retire` when no job is left for it.
pub fn try_map_then<C: Send, J, T: Send>(
    contexts: &mut [C],
    jobs: impl Iterator<Item = J> + Send,
    run: impl Fn(&mut C, J) -> Result<T> + Sync,
    retire: impl Fn(&mut C) + Sync,
) -> Result<Vec<T>> {
    let (jobs, failed) = (Mutex::new(jobs.enumerate()), AtomicBool::new(false));
    let next = || if failed.load(Ordering::Relaxed) { None } else { lock(&jobs).next() };
    let work = |context: &mut C| -> Vec<(usize, Result<T>)> {
        let run = |(index, job)| (index, run(context, job).inspect_err(|_| failed.store(true, Ordering::Relaxed)));
        let results = std::iter::from_fn(next).map(run).collect();
        retire(context);
        results
    };
    let Some((own, others)) = contexts.split_first_mut() else { return Ok(Vec::new()) };
    let mut results = thread::scope(|scope| {
        let spawn = |context| builder()?.spawn_scoped(scope, move || work(context)).ok();
        let spawned: Vec<_> = others.iter_mut().map_while(spawn).collect();
        let mut results = work(own);
        results
            .extend(spawned.into_iter().flat_map(|thread| thread.join().unwrap_or_else(|panic| resume_unwind(panic))));
        results
    });
    results.sort_unstable_by_key(|&(index, _)| index);
    results.into_iter().map(|(_, result)| result).collect()
}

/// Work that owns its buffers, and keeps its result in them.
pub trait Job: Send + 'static {
    /// What a thread reuses from job to job.
    type Context: Default + Send;

    fn run(&mut self, context: &mut Self::Context);

    /// What a worker does last, when no more jobs will come.
    fn retire(_: &mut Self::Context) {}
}

type Ticket<J> = (J, SyncSender<J>);

/// A queue whose jobs come out done, in the order that they went in. The caller bounds its length.
///
/// A lone job waits, and runs on the calling thread when it is taken out. Threads start only when a second one comes.
pub struct Pipeline<J: Job> {
    threads: usize,
    context: J::Context,
    /// The jobs that the workers have been given. They precede those that are waiting.
    running: VecDeque<Receiver<J>>,
    waiting: VecDeque<J>,
    workers: Option<Workers<J>>,
}

impl<J: Job> Pipeline<J> {
    pub fn new(requested_threads: usize) -> Self {
        let (running, waiting) = (VecDeque::new(), VecDeque::new());
        Self { threads: count(requested_threads), context: J::Context::default(), running, waiting, workers: None }
    }

    pub fn set_threads(&mut self, requested: usize) {
        self.threads = count(requested);
    }

    pub fn threads(&self) -> usize {
        self.threads
    }

    pub fn len(&self) -> usize {
        self.running.len() + self.waiting.len()
    }

    pub fn push(&mut self, job: J) {
        self.waiting.push_back(job);
        let wanted = self.threads.min(self.len());
        self.dispatch(if wanted > 1 { wanted } else { 0 });
    }

    /// Starts workers until there are `wanted`, and gives them the waiting jobs if there are any.
    fn dispatch(&mut self, wanted: usize) {
        if wanted > 0 {
            let started = self.workers.get_or_insert_with(Workers::new).grow(wanted);
            if started < wanted {
                // Jobs for threads that do not exist would only take memory, which is likely to be what is short.
                self.threads = started.max(1);
            }
        }
        if let Some(workers) = self.workers.as_ref().filter(|workers| !workers.threads.is_empty()) {
            self.running.extend(self.waiting.drain(..).map(|job| workers.submit(job)));
        }
    }

    /// The oldest job, unless a worker is still at it. This is for a caller that will push more, so a lone job starts.
    #[cfg(feature = "encoder")]
    pub fn pop_if_done(&mut self) -> Option<J> {
        if self.threads > 1 && !self.waiting.is_empty() {
            self.dispatch(1);
        }
        match self.running.front().map(Receiver::try_recv) {
            Some(Ok(job)) => self.running.pop_front().map(|_| job),
            Some(Err(mpsc::TryRecvError::Empty)) => None,
            Some(Err(mpsc::TryRecvError::Disconnected)) | None => self.pop(),
        }
    }

    /// Promises to push no more, so that each worker retires when it is done. Gives up the threads that were never needed.
    #[cfg(feature = "encoder")]
    pub fn close(&mut self) -> usize {
        let started = self.workers.as_mut().map_or(0, |workers| {
            workers.tickets = None;
            workers.threads.len()
        });
        std::mem::replace(&mut self.threads, started.max(1)).saturating_sub(self.threads)
    }

    /// The oldest job, once it is done.
    pub fn pop(&mut self) -> Option<J> {
        if let Some(done) = self.running.pop_front() {
            return Some(done.recv().expect("a worker thread panicked"));
        }
        let mut job = self.waiting.pop_front()?;
        job.run(&mut self.context);
        Some(job)
    }
}

struct Workers<J> {
    tickets: Option<Sender<Ticket<J>>>,
    /// Emptied on drop, so that queued jobs are abandoned.
    queue: Arc<Mutex<Option<Receiver<Ticket<J>>>>>,
    threads: Vec<JoinHandle<()>>,
}

impl<J: Job> Workers<J> {
    fn new() -> Self {
        let (tickets, queue) = mpsc::channel();
        Self { tickets: Some(tickets), queue: Arc::new(Mutex::new(Some(queue))), threads: Vec::new() }
    }

    /// Returns how many threads there are then.
    fn grow(&mut self, wanted: usize) -> usize {
        let spawn = |_| {
            let queue = Arc::clone(&self.queue);
            let next = move || lock(&queue).as_ref()?.recv().ok();
            let work = move || {
                let mut context = J::Context::default();
                while let Some((mut job, done)) = next() {
                    job.run(&mut context);
                    // Nobody waits for the jobs of a pipeline that was dropped.
                    done.send(job).ok();
                }
                J::retire(&mut context);
            };
            builder()?.spawn(work).ok()
        };
        self.threads.extend((self.threads.len()..wanted).map_while(spawn));
        self.threads.len()
    }

    fn submit(&self, job: J) -> Receiver<J> {
        let (done, result) = mpsc::sync_channel(1);
        if let Some(tickets) = &self.tickets {
            tickets.send((job, done)).ok();
        }
        result
    }
}

impl<J> Drop for Workers<J> {
    fn drop(&mut self) {
        // An idle worker holds the lock until the channel closes.
        self.tickets = None;
        *lock(&self.queue) = None;
        // A worker's panic has been raised by `pop`, if its job mattered.
        self.threads.drain(..).for_each(|thread| drop(thread.join()));
    }
}
