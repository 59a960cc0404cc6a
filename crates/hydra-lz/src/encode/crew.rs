//! Encodes the blocks of one chunk on several threads.
//!
//! They take turns at the chunk's finders, in the order of the blocks, and each finishes the block that it has searched.
//! So every payload is the one that a single thread would write, and a helper needs no finders of its own.

use super::draft::Draft;
use super::finders::Finders;
use super::pricer::Pricer;
use super::spare::SpareThreads;
use super::task::Task;
use hydra_model::Work;
use hydra_search::{Block, Level, Outline};
use std::panic::resume_unwind;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;

/// A block that has been encoded.
pub struct Finished {
    pub start: usize,
    pub payload: Vec<u8>,
    pub work: Work,
    pub outline: Outline,
}

/// What the threads share.
pub struct Crew<'a> {
    /// The finders, and the blocks that they have not searched.
    turn: Mutex<(&'a mut Finders, &'a [Block<'a>])>,
    /// How many those are, for a thread that does not want a turn.
    left: AtomicUsize,
    level: &'a Level,
    pricer: &'a Pricer,
    /// The bytes that are finished and not yet reported.
    unreported: AtomicUsize,
}

impl<'a> Crew<'a> {
    pub fn new(finders: &'a mut Finders, blocks: &'a [Block<'a>], level: &'a Level, pricer: &'a Pricer) -> Self {
        Self {
            turn: Mutex::new((finders, blocks)),
            left: AtomicUsize::new(blocks.len()),
            level,
            pricer,
            unreported: AtomicUsize::new(0),
        }
    }

    /// The blocks in any order, or only some if `progress` says to stop. It is called on this thread alone.
    pub fn run(
        &self,
        draft: &mut Draft,
        spare: &SpareThreads,
        progress: &mut dyn FnMut(usize) -> bool,
    ) -> Vec<Finished> {
        let help = || {
            let mut draft = Draft::default();
            let finished: Vec<_> = std::iter::from_fn(|| self.encode_next(&mut draft)).collect();
            drop(draft);
            spare.add(1);
            finished
        };
        thread::scope(|scope| {
            let (mut finished, mut helpers, mut goes_on) = (Vec::new(), Vec::new(), true);
            while goes_on {
                // A thread that cannot be started is done without.
                while helpers.len() + 1 < self.left.load(Relaxed) && spare.take() {
                    helpers.extend(thread::Builder::new().name("hydra".into()).spawn_scoped(scope, help));
                }
                let Some(block) = self.encode_next(draft) else { break };
                finished.push(block);
                goes_on = progress(self.unreported.swap(0, Relaxed));
            }
            if let Ok(mut turn) = self.turn.lock() {
                turn.1 = &[];
            }
            finished.extend(
                helpers.into_iter().flat_map(|helper| helper.join().unwrap_or_else(|panic| resume_unwind(panic))),
            );
            if goes_on {
                progress(self.unreported.swap(0, Relaxed));
            }
            finished
        })
    }

    fn encode_next(&self, draft: &mut Draft) -> Option<Finished> {
        // Once a thread has panicked in its turn, the others stop.
        let mut turn = self.turn.lock().ok()?;
        let task = Task { block: turn.1.split_off_first()?, level: self.level, pricer: self.pricer };
        self.left.store(turn.1.len(), Relaxed);
        turn.0.search(task, draft);
        drop(turn);
        let mut payload = Vec::new();
        let (work, outline) = draft.write(task, &mut payload);
        payload.shrink_to_fit();
        self.unreported.fetch_add(task.block.bytes().len(), Relaxed);
        Some(Finished { start: task.block.start, payload, work, outline })
    }
}
