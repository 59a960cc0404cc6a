//! A block to parse, and the prices of its parses.

use super::gain::Gains;
use super::parse::{Lazy, Model};
use super::price::Price;
use super::pricer::Pricer;
use super::section::SectionWriter;
use super::sequence::Sequence;
use super::span::spans;
use hydra_search::find::{Finder, RepeatsAhead};
use hydra_search::{Block, Level, Repeat};

/// What a parse is made for.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub block: &'a Block<'a>,
    pub level: &'a Level,
    pub pricer: &'a Pricer,
}

impl Task<'_> {
    /// Fills `sequences`, and `sure` with those that pay even if the prices are far out.
    pub fn parse_lazily(
        self,
        finder: impl Finder,
        repeats: &[Repeat],
        sequences: &mut Vec<Sequence>,
        sure: &mut Vec<Sequence>,
    ) {
        let (repeats, gains) = (RepeatsAhead::new(repeats, self.block.start), &mut Gains::new(self.pricer));
        sequences.clear();
        sure.clear();
        self.pricer.cpu.run(
            #[inline(always)]
            || Lazy { level: self.level, finder, repeats, gains }.parse(self.block, sequences, sure),
        );
    }

    /// About the price of `sequences`, and the prices of their parts.
    pub fn learn(self, sequences: &[Sequence], writer: &mut SectionWriter) -> (Price, Vec<Model>) {
        let mut models = Vec::new();
        (self.estimate(sequences, writer, Some(&mut models)), models)
    }

    /// About the price of `sequences`. The prices of their parts are added to `models`, if given.
    pub fn estimate(
        self,
        sequences: &[Sequence],
        writer: &mut SectionWriter,
        mut models: Option<&mut Vec<Model>>,
    ) -> Price {
        let Self { block, level, pricer } = self;
        let price = |span| {
            let style = writer.prepare(block, &span, level, pricer);
            if let Some(models) = &mut models {
                models.push(Model::learn(&span, &style, writer, pricer));
            }
            writer.estimate(&span, &style, level, pricer)
        };
        spans(block, sequences).map(price).sum()
    }
}
