//! The encoder: parses a block, and writes the parse as sections.

mod columns;
mod crew;
mod draft;
mod echo;
mod finders;
mod gain;
pub(crate) mod histogram;
mod lanes;
mod literals;
mod noise;
mod offset;
mod parse;
mod passes;
mod period;
pub(crate) mod price;
mod pricer;
mod score;
mod section;
mod sequence;
mod span;
mod spare;
mod sparing;
mod stream;
mod task;
mod tokens;

use crew::{Crew, Finished};
use draft::Draft;
use finders::Finders;
use hydra_model::{Cost, Lambda, Machine, Pricing, Work};
use hydra_search::{Block, Estimator, Level, Outline, Repeat, Trial};
use hydra_simd::Cpu;
use price::Rates;
use pricer::Pricer;
pub use spare::SpareThreads;
use std::cmp::Reverse;
use task::Task;

/// One thread's encoder. What it writes depends only on the blocks since [`Encoder::start_chunk`].
pub struct Encoder {
    cpu: Cpu,
    /// The latest rates, which take a while to work out, and what they are for.
    rates: Option<(Machine, Lambda, Rates)>,
    finders: Finders,
    draft: Draft,
    /// The blocks that were encoded ahead, the next one last.
    ahead: Vec<Finished>,
    outline: Outline,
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
            rates: None,
            finders: Finders::default(),
            draft: Draft::default(),
            ahead: Vec::new(),
            outline: Outline::default(),
        }
    }

    /// Announces a new chunk. Its blocks follow in order, though some may be left out.
    pub fn start_chunk(&mut self) {
        self.start_chunk_with(&[]);
    }

    /// The same, for a chunk in which the long-range matcher has found these `repeats`.
    pub fn start_chunk_with(&mut self, repeats: &[Repeat]) {
        self.finders.start_chunk(repeats);
        self.ahead.clear();
    }

    /// Appends the payload of `block` to `out`, and returns the work of decoding it. `level` is from 1 to 9.
    pub fn encode(&mut self, block: &Block<'_>, level: u8, pricing: Pricing<'_>, out: &mut Vec<u8>) -> Work {
        let level = Level::of(level);
        if let Some(finished) = self.ahead.pop_if(|finished| finished.start == block.start) {
            out.extend_from_slice(&finished.payload);
            self.outline = finished.outline;
            return finished.work;
        }
        let task = Task { block, level, pricer: &self.pricer(level, pricing, 1) };
        self.finders.search(task, &mut self.draft);
        let work;
        (work, self.outline) = self.draft.write(task, out);
        work
    }

    /// Encodes all the `blocks` that are left of the chunk with the help of `spare` threads, for [`Self::encode`] to
    /// hand out in turn. `progress` is told the bytes done, and may end the chunk by returning false.
    pub fn encode_ahead(
        &mut self,
        blocks: &[Block<'_>],
        level: &Level,
        pricing: Pricing<'_>,
        spare: &SpareThreads,
        progress: &mut dyn FnMut(usize) -> bool,
    ) {
        let pricer = &self.pricer(level, pricing, 1);
        self.ahead = Crew::new(&mut self.finders, blocks, level, pricer).run(&mut self.draft, spare, progress);
        self.ahead.sort_unstable_by_key(|finished| Reverse(finished.start));
    }

    /// What the latest block was like.
    pub fn outline(&self) -> Outline {
        self.outline
    }

    fn pricer(&mut self, level: &Level, pricing: Pricing<'_>, share: usize) -> Pricer {
        self.rates.take_if(|(machine, lambda, _)| machine != pricing.machine || *lambda != pricing.lambda);
        let (.., rates) =
            self.rates.get_or_insert_with(|| (pricing.machine.clone(), pricing.lambda, Rates::new(pricing)));
        Pricer { cpu: self.cpu, rates: rates.clone(), coding: level.coding, share }
    }
}

impl Estimator for Encoder {
    fn estimate(&mut self, &Trial { bytes, planes, stride, share, level, pricing }: &Trial<'_>) -> Cost {
        let (pricer, mut price) = (&self.pricer(level, pricing, share), 0);
        self.start_chunk();
        for plane in 0..planes {
            let [start, end] = [plane, plane + 1].map(|plane| bytes.len() * plane / planes);
            let task = Task { block: &Block { chunk: bytes, start, end, stride }, level, pricer };
            self.finders.search(task, &mut self.draft);
            price += self.draft.estimate(task);
        }
        pricing.cost(price.div_ceil(Rates::bytes(1)).min(u32::MAX.into()) as usize, &Work::NONE)
    }
}
