//! Parses a block as its level says.

use super::gain::Gains;
use super::noise::is_evenly_spread;
use super::parse::Greedy;
use super::passes::Passes;
use super::pricer::Pricer;
use super::section::SectionWriter;
use super::sequence::Sequence;
use super::sparing::thin_out;
use super::task::Task;
use hydra_search::find::{Matches, RepeatsAhead, Rows, Tree};
use hydra_search::{Block, Level, Parser, Repeat};

/// Evenly spread bytes are noise if they have at most one match in so many.
const NOISE_GAP: usize = 4 << 10;

/// The match finders of a chunk, and reusable memory for parsing its blocks.
#[derive(Default)]
pub struct BlockParser {
    repeats: Vec<Repeat>,
    /// The level for which the chunk is being indexed, once it has begun.
    indexed_for: Option<u8>,
    /// Whether the greedy parser has been reset to probe this chunk for noise.
    is_probing: bool,
    greedy: Greedy,
    rows: Rows,
    tree: Tree,
    matches: Matches,
    passes: Passes,
    best: Vec<Sequence>,
    sure: Vec<Sequence>,
}

impl BlockParser {
    pub fn start_chunk(&mut self, repeats: &[Repeat]) {
        (self.indexed_for, self.is_probing) = (None, false);
        repeats.clone_into(&mut self.repeats);
    }

    /// The sequences of `block`. `writer` serves to price parses.
    pub fn parse(
        &mut self,
        block: &Block<'_>,
        level: &Level,
        pricer: &Pricer,
        writer: &mut SectionWriter,
    ) -> &[Sequence] {
        let (task, chunk_len) = (Task { block, level, pricer }, block.chunk.len());
        if self.indexed_for.replace(level.number) != Some(level.number) {
            match level.parser {
                Parser::Greedy => self.greedy.reset(chunk_len, level.hash_bits),
                Parser::Lazy => self.rows.reset(chunk_len, level),
                Parser::Optimal => self.tree.reset(chunk_len, level),
            }
        }
        match level.parser {
            Parser::Greedy => self.parse_greedily(task),
            Parser::Lazy => {
                task.parse_lazily(self.rows.finder(block, level), &self.repeats, &mut self.best, &mut self.sure);
                thin_out(task, &mut self.best, &self.sure, writer);
            }
            Parser::Optimal if self.is_noise(task) => {}
            Parser::Optimal => self.parse_optimally(task, writer),
        }
        &self.best
    }

    fn parse_greedily(&mut self, Task { block, level, pricer }: Task<'_>) {
        let (repeats, gains) = (RepeatsAhead::new(&self.repeats, block.start), &mut Gains::new(pricer));
        self.best.clear();
        pricer.cpu.run(
            #[inline(always)]
            || self.greedy.parse(block, level, repeats, gains, &mut self.best),
        );
    }

    /// Whether the block has nothing for a thorough search to find. If so, a greedy parse of it is left as the best.
    fn is_noise(&mut self, task: Task<'_>) -> bool {
        if !is_evenly_spread(task.block.bytes()) {
            return false;
        }
        let level = &Level { hash_bits: 19, key_len: 4, patience: 31, ..*task.level };
        if !std::mem::replace(&mut self.is_probing, true) {
            self.greedy.reset(task.block.chunk.len(), level.hash_bits);
        }
        self.parse_greedily(Task { level, ..task });
        self.best.len() <= task.block.bytes().len() / NOISE_GAP
    }

    fn parse_optimally(&mut self, task: Task<'_>, writer: &mut SectionWriter) {
        let Task { block, level, pricer } = task;
        pricer.cpu.run(
            #[inline(always)]
            || self.tree.index(block, &self.repeats, level, &mut Gains::new(pricer), &mut self.matches),
        );
        // Prices confirm the parse that they were learnt from, so the first one must not have too many matches.
        task.parse_lazily(&self.matches, &[], &mut self.best, &mut self.sure);
        thin_out(task, &mut self.best, &self.sure, writer);
        self.passes.improve(task, &self.matches, &mut self.best, writer);
    }
}
