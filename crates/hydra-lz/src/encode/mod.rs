//! The encoder: parse a block, write it as sections, and at the higher levels do so again with what that taught.

mod find;
mod histogram;
mod literals;
mod offset;
mod parse;
mod price;
mod section;
mod sequence;
mod span;
mod stream;

pub(crate) use histogram::Histogram;
pub(crate) use price::{BIT, Price, Rates};

use find::{Rows, Tree};
use histogram::Pricer;
use hydra_model::{Cost, Pricing, Work};
use hydra_search::{Block, Estimator, Level, Parser, Trial};
use hydra_simd::Cpu;
use parse::{Greedy, Lazy, Model, Optimal};
use section::SectionWriter;
use sequence::Sequence;
use stream::Output;

/// A rough pass of the optimal parser takes a match this long at once.
const ROUGH_ENOUGH: usize = 48;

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
        let level = Level::of(level);
        let pricer = &Pricer { cpu: self.cpu, rates: Rates::new(pricing), coding: level.coding };
        if self.indexed_for.replace(level.number) != Some(level.number) {
            match level.parser {
                Parser::Greedy => self.greedy.reset(block.chunk.len(), level.hash_bits),
                Parser::Lazy => self.rows.reset(block.chunk.len(), level.hash_bits, level.key_len),
                Parser::Optimal => self.tree.reset(block.chunk.len()),
            }
        }
        self.best.bytes.clear();
        self.sequences.clear();
        let cpu = self.cpu;
        match level.parser {
            Parser::Greedy => cpu.run(
                #[inline(always)]
                || self.greedy.parse(block, level.key_len, level.patience, pricer, &mut self.sequences),
            ),
            Parser::Lazy => cpu.run(
                #[inline(always)]
                || Lazy(level).parse(&mut self.rows, block, pricer, &mut self.sequences),
            ),
            Parser::Optimal => {
                let &Level { depth, enough, paths: width, passes, .. } = level;
                self.tree.search(block.chunk, block.start, block.end, depth, enough);
                let mut models = vec![Model::guess(block, pricer)];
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
                    self.write(block, level, pricer, Some(&mut models));
                    self.sequences.clear();
                }
            }
        }
        // After the optimal parser no sequences are left, and the block competes as literals alone.
        self.write(block, level, pricer, None);
        out.extend_from_slice(&self.best.bytes);
        self.best.work.clone()
    }

    /// Writes the current parse, and keeps it if it is the cheapest so far. `models` learns its prices.
    fn write(&mut self, block: &Block<'_>, level: &Level, pricer: &Pricer, mut models: Option<&mut Vec<Model>>) {
        self.attempt.bytes.clear();
        self.attempt.work = Work::NONE;
        for span in span::spans(block, &self.sequences) {
            let style = self.writer.write(block, &span, level, pricer, &mut self.attempt);
            if let Some(models) = &mut models {
                models.push(Model::learn(&span, &style, &self.writer, pricer));
            }
        }
        let price = |output: &Output| pricer.rates.total(output.bytes.len(), &output.work);
        if self.best.bytes.is_empty() || price(&self.attempt) < price(&self.best) {
            std::mem::swap(&mut self.attempt, &mut self.best);
        }
    }
}

impl Estimator for Encoder {
    fn estimate(&mut self, &Trial { bytes, planes, stride, level, pricing }: &Trial<'_>) -> Cost {
        let (mut payload, mut work) = (Vec::new(), Work::NONE);
        self.start_chunk();
        for plane in 0..planes {
            let [start, end] = [plane, plane + 1].map(|plane| bytes.len() * plane / planes);
            work += &self.encode(&Block { chunk: bytes, start, end, stride }, level.number, pricing, &mut payload);
        }
        pricing.cost(payload.len(), &work)
    }
}
