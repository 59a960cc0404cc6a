//! Parses a block as its level says: once, or again and again with the prices that the last parse led to.

use super::gain::Gains;
use super::noise::is_evenly_spread;
use super::parse::{Greedy, Model, Optimal};
use super::price::Price;
use super::pricer::Pricer;
use super::section::SectionWriter;
use super::sequence::Sequence;
use super::sparing::{is_in_doubt, thin_out};
use super::task::Task;
use hydra_search::find::{Matches, RepeatsAhead, Rows, Tree};
use hydra_search::{Block, Level, Parser, Repeat};

/// A rough pass of the optimal parser takes a match this long at once.
const ROUGH_ENOUGH: usize = 48;
/// A thorough pass is repeated for a gain that is so many times smaller than a rough one's.
const THOROUGH_SETTLED: Price = 3;
/// A rough pass is fruitless if it gains so many times less than one that has settled.
const FRUITLESS: Price = 16;
/// A parse is sparse if it has less than one match in so many bytes.
const SPARSE: usize = 64;
/// A match this long pays however cheap literals are.
const LONG: u32 = 512;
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
    optimal: Optimal,
    best: Vec<Sequence>,
    attempt: Vec<Sequence>,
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
                task.parse_lazily(self.rows.finder(block, level), &self.repeats, &mut self.best, &mut self.attempt);
                thin_out(task, &mut self.best, &self.attempt, writer);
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
        task.parse_lazily(&self.matches, &[], &mut self.best, &mut self.attempt);
        thin_out(task, &mut self.best, &self.attempt, writer);
        let (mut least, mut models) = task.learn(&self.best, writer);
        models.iter_mut().for_each(Model::hope);
        let (first_price, mut rough_price) = (least, 0);
        // The early passes only serve to learn prices, which a rough parse does nearly as well.
        for _ in 1..level.passes {
            self.attempt_path::<1>(task, &models, level.enough.min(ROUGH_ENOUGH));
            let price;
            (price, models) = task.learn(&self.attempt, writer);
            rough_price = price;
            let settled = price + price / level.settled as Price > least;
            if !self.keep_if_below(price, &mut least) {
                models = task.learn(&self.best, writer).1;
            }
            if settled {
                break;
            }
        }
        let is_sparse = self.best.len() < block.bytes().len() / SPARSE;
        // Where a rough pass cannot beat the lazy one, a thorough one has little to find.
        let is_fruitless = rough_price > first_price - first_price / (FRUITLESS * level.settled as Price);
        let thorough_passes = if is_sparse && is_fruitless { 0 } else { level.passes - 1 };
        for later_passes in (0..thorough_passes).rev() {
            match level.paths {
                ..=1 => self.attempt_path::<1>(task, &models, level.enough),
                2 => self.attempt_path::<2>(task, &models, level.enough),
                3.. => self.attempt_path::<4>(task, &models, level.enough),
            }
            let price = task.estimate(&self.attempt, writer, None);
            let settled = price + price / (THOROUGH_SETTLED * level.settled as Price) > least;
            if !self.keep_if_below(price, &mut least) || settled || later_passes == 0 {
                break;
            }
            models = task.learn(&self.best, writer).1;
        }
        // A prefix code gains from long runs of literals in ways that no price of a single one shows.
        self.attempt.clear();
        self.attempt.extend(self.best.iter().filter(|sequence| sequence.len >= LONG));
        if !self.best.is_empty() && is_in_doubt(block.bytes().len(), &self.best, &self.attempt) {
            self.keep_if_below(task.estimate(&self.attempt, writer, None), &mut least);
        }
    }

    fn attempt_path<const PATHS: usize>(&mut self, task: Task<'_>, models: &[Model], enough: usize) {
        self.attempt.clear();
        task.pricer.cpu.run(
            #[inline(always)]
            || self.optimal.parse::<PATHS>(task.block, &self.matches, models, enough, &mut self.attempt),
        );
    }

    /// Makes the attempt the best if its `price` is below the `least` so far.
    fn keep_if_below(&mut self, price: Price, least: &mut Price) -> bool {
        let is_below = price < *least;
        if is_below {
            *least = price;
            std::mem::swap(&mut self.attempt, &mut self.best);
        }
        is_below
    }
}
