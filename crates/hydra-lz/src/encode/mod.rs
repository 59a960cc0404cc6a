//! The encoder: parse a block, write it as sections, and at the higher levels do so again with what that taught.

mod effort;
mod find;
mod histogram;
mod literals;
mod offset;
mod parse;
mod price;
mod section;
mod stream;

pub(crate) use histogram::Histogram;
pub(crate) use price::{BIT, Price, Rates};

use effort::{Effort, Parser};
use find::{Rows, Tree};
use histogram::Estimator;
use hydra_cpu::Cpu;
use hydra_model::{Pricing, Work};
use parse::{Greedy, Model, Optimal};
use section::SectionWriter;
use stream::Output;

/// A rough pass of the optimal parser takes a match this long at once.
const ROUGH_ENOUGH: usize = 48;

/// A block to encode.
#[derive(Clone, Copy, Debug)]
pub struct Block<'a> {
    /// The whole chunk. What precedes the block is its history.
    pub chunk: &'a [u8],
    /// Where the block starts.
    pub start: usize,
    /// Where it ends, after `start`.
    pub end: usize,
    /// The length of the records that it seems to hold, or 1.
    pub stride: usize,
}

/// A match in a parse. The bytes between two are literals.
#[derive(Clone, Copy, Debug)]
struct Sequence {
    start: u32,
    len: u32,
    offset: u32,
}

impl Sequence {
    #[inline(always)]
    fn end(self) -> usize {
        (self.start + self.len) as usize
    }
}

/// One thread's encoder. What it writes depends only on the blocks since [`Encoder::start_chunk`].
pub struct Encoder {
    cpu: Cpu,
    /// The level for which the chunk is being indexed, once it has begun.
    indexed_for: Option<u8>,
    greedy: Greedy,
    rows: Rows,
    tree: Tree,
    optimal: Optimal,
    sequences: Vec<Sequence>,
    writer: SectionWriter,
    attempt: Output,
    best: Output,
}

impl Default for Encoder {
    fn default() -> Self {
        Self::new(Cpu::best())
    }
}

impl Encoder {
    /// An encoder that runs on the instructions of `cpu`, which change nothing that it writes.
    pub fn new(cpu: Cpu) -> Self {
        Self {
            cpu,
            indexed_for: None,
            greedy: Greedy::default(),
            rows: Rows::default(),
            tree: Tree::default(),
            optimal: Optimal::default(),
            sequences: Vec::new(),
            writer: SectionWriter::default(),
            attempt: Output::default(),
            best: Output::default(),
        }
    }

    /// Announces a new chunk. Its blocks follow in order, though some may be left out.
    pub fn start_chunk(&mut self) {
        self.indexed_for = None;
    }

    /// Appends the payload of `block` to `out`, and returns the work of decoding it. `level` is from 1 to 9.
    pub fn encode(&mut self, block: &Block<'_>, level: u8, pricing: Pricing<'_>, out: &mut Vec<u8>) -> Work {
        let effort = Effort::of_level(level);
        let estimator = &Estimator { cpu: self.cpu, rates: Rates::new(pricing), coding: effort.coding };
        if self.indexed_for.replace(level) != Some(level) {
            match effort.parser {
                Parser::Greedy { bits, .. } => self.greedy.reset(block.chunk.len(), bits),
                Parser::Lazy { bits, key_len, .. } => self.rows.reset(block.chunk.len(), bits, key_len),
                Parser::Optimal { .. } => self.tree.reset(block.chunk.len()),
            }
        }
        self.best.bytes.clear();
        self.sequences.clear();
        let cpu = self.cpu;
        match effort.parser {
            Parser::Greedy { key_len, patience, .. } => cpu.run(
                #[inline(always)]
                || self.greedy.parse(block, key_len, patience, estimator, &mut self.sequences),
            ),
            Parser::Lazy { lazy, .. } => cpu.run(
                #[inline(always)]
                || lazy.parse(&mut self.rows, block, estimator, &mut self.sequences),
            ),
            Parser::Optimal { depth, enough, width, passes } => {
                self.tree.search(block.chunk, block.start, block.end, depth, enough);
                let mut models = vec![Model::guess(block, estimator)];
                for later_passes in (0..passes).rev() {
                    // The early passes only serve to learn prices, which a rough parse does nearly as well.
                    let (width, enough) =
                        if later_passes > 0 { (1, enough.min(ROUGH_ENOUGH)) } else { (width, enough) };
                    cpu.run(
                        #[inline(always)]
                        || self.optimal.parse(block, &self.tree, &models, width, enough, &mut self.sequences),
                    );
                    if self.sequences.is_empty() {
                        break;
                    }
                    models.clear();
                    self.write(block, &effort, estimator, Some(&mut models));
                    self.sequences.clear();
                }
            }
        }
        // After the optimal parser no sequences are left, and the block competes as literals alone.
        self.write(block, &effort, estimator, None);
        out.extend_from_slice(&self.best.bytes);
        self.best.work.clone()
    }

    /// Writes the current parse, and keeps it if it is the cheapest so far. `models` learns its prices.
    fn write(
        &mut self,
        block: &Block<'_>,
        effort: &Effort,
        estimator: &Estimator,
        mut models: Option<&mut Vec<Model>>,
    ) {
        self.attempt.bytes.clear();
        self.attempt.work = Work::NONE;
        for span in section::spans(block, &self.sequences) {
            let style = self.writer.write(block, &span, effort, estimator, &mut self.attempt);
            if let Some(models) = &mut models {
                models.push(Model::learn(&span, &style, &self.writer, estimator));
            }
        }
        let price = |output: &Output| estimator.rates.total(output.bytes.len(), &output.work);
        if self.best.bytes.is_empty() || price(&self.attempt) < price(&self.best) {
            std::mem::swap(&mut self.attempt, &mut self.best);
        }
    }
}
