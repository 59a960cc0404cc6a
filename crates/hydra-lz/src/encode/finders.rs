//! The part of encoding that must see a chunk's blocks in order.

use super::draft::{Draft, Found};
use super::gain::Gains;
use super::noise::is_evenly_spread;
use super::parse::Greedy;
use super::sequence::Sequence;
use super::task::Task;
use hydra_search::find::{RepeatsAhead, Rows, Tree};
use hydra_search::{Level, Parser, Repeat};

/// Evenly spread bytes are noise if they have at most one match in so many.
const NOISE_GAP: usize = 4 << 10;

/// The match finders of a chunk.
#[derive(Default)]
pub struct Finders {
    repeats: Vec<Repeat>,
    /// The level for which the chunk is being indexed, once it has begun.
    indexed_for: Option<u8>,
    /// Whether the greedy parser has been reset to probe this chunk for noise.
    is_probing: bool,
    greedy: Greedy,
    rows: Rows,
    tree: Tree,
}

impl Finders {
    pub fn start_chunk(&mut self, repeats: &[Repeat]) {
        (self.indexed_for, self.is_probing) = (None, false);
        repeats.clone_into(&mut self.repeats);
    }

    /// Indexes the block of `task`, which follows those before, and leaves what it has found in `draft`.
    pub fn search(&mut self, task: Task<'_>, draft: &mut Draft) {
        let (Task { block, level, pricer }, chunk_len) = (task, task.block.chunk.len());
        if draft.take_run(block) {
            return;
        }
        if self.indexed_for.replace(level.number) != Some(level.number) {
            match level.parser {
                Parser::Greedy => self.greedy.reset(chunk_len, level.hash_bits),
                Parser::Lazy => self.rows.reset(chunk_len, level),
                Parser::Optimal => self.tree.reset(chunk_len, level),
            }
        }
        draft.found = match level.parser {
            Parser::Greedy => {
                self.parse_greedily(task, &mut draft.best);
                Found::Parse
            }
            Parser::Lazy => {
                task.parse_lazily(self.rows.finder(block, level), &self.repeats, &mut draft.best, &mut draft.sure);
                Found::LazyParse
            }
            Parser::Optimal if self.is_noise(task, &mut draft.best) => Found::Parse,
            Parser::Optimal => {
                pricer.cpu.run(
                    #[inline(always)]
                    || self.tree.index(block, &self.repeats, level, &mut Gains::new(pricer), &mut draft.matches),
                );
                Found::Matches
            }
        };
    }

    fn parse_greedily(&mut self, Task { block, level, pricer }: Task<'_>, best: &mut Vec<Sequence>) {
        let (repeats, gains) = (RepeatsAhead::new(&self.repeats, block.start), &mut Gains::new(pricer));
        best.clear();
        pricer.cpu.run(
            #[inline(always)]
            || self.greedy.parse(block, level, repeats, gains, best),
        );
    }

    /// Whether the block has nothing for a thorough search to find. If so, a greedy parse of it is left in `best`.
    fn is_noise(&mut self, task: Task<'_>, best: &mut Vec<Sequence>) -> bool {
        if !is_evenly_spread(task.block.bytes()) {
            return false;
        }
        let level = &Level { hash_bits: 19, key_len: 4, patience: 31, ..*task.level };
        if !std::mem::replace(&mut self.is_probing, true) {
            self.greedy.reset(task.block.chunk.len(), level.hash_bits);
        }
        self.parse_greedily(Task { level, ..task }, best);
        best.len() <= task.block.bytes().len() / NOISE_GAP
    }
}
