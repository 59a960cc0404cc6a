//! The encoder: parses a block, and writes the parse as sections.

mod columns;
mod echo;
mod gain;
pub(crate) mod histogram;
mod lanes;
mod literals;
mod noise;
mod offset;
mod parse;
mod parser;
mod passes;
mod period;
pub(crate) mod price;
mod pricer;
mod score;
mod section;
mod sequence;
mod span;
mod sparing;
mod stream;
mod task;
mod tokens;

use hydra_model::{Cost, Lambda, Machine, Pricing, Work};
use hydra_search::{Block, Estimator, Level, Outline, Repeat, Trial};
use hydra_simd::Cpu;
use parser::BlockParser;
use price::Rates;
use pricer::Pricer;
use section::SectionWriter;
use stream::Output;

/// One thread's encoder. What it writes depends only on the blocks since [`Encoder::start_chunk`].
pub struct Encoder {
    cpu: Cpu,
    /// The latest rates, which take a while to work out, and what they are for.
    rates: Option<(Machine, Lambda, Rates)>,
    parser: BlockParser,
    writer: SectionWriter,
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
            parser: BlockParser::default(),
            writer: SectionWriter::default(),
            outline: Outline::default(),
        }
    }

    /// Announces a new chunk. Its blocks follow in order, though some may be left out.
    pub fn start_chunk(&mut self) {
        self.parser.start_chunk(&[]);
    }

    /// The same, for a chunk in which the long-range matcher has found these `repeats`.
    pub fn start_chunk_with(&mut self, repeats: &[Repeat]) {
        self.parser.start_chunk(repeats);
    }

    /// Appends the payload of `block` to `out`, and returns the work of decoding it. `level` is from 1 to 9.
    pub fn encode(&mut self, block: &Block<'_>, level: u8, pricing: Pricing<'_>, out: &mut Vec<u8>) -> Work {
        let level = Level::of(level);
        let pricer = &self.pricer(level, pricing, 1);
        let mut output = Output { bytes: std::mem::take(out), ..Output::default() };
        self.outline = Outline::default();
        for span in span::spans(block, self.parser.parse(block, level, pricer, &mut self.writer)) {
            let style = self.writer.prepare(block, &span, level, pricer);
            self.writer.write(&span, &style, level, pricer, &mut output, &mut self.outline);
        }
        *out = output.bytes;
        output.work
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
            let block = &Block { chunk: bytes, start, end, stride };
            for span in span::spans(block, self.parser.parse(block, level, pricer, &mut self.writer)) {
                let style = self.writer.prepare(block, &span, level, pricer);
                price += self.writer.estimate(&span, &style, level, pricer);
            }
        }
        pricing.cost(price.div_ceil(Rates::bytes(1)).min(u32::MAX.into()) as usize, &Work::NONE)
    }
}
