//! The part of encoding that a block can go through on its own, once it has been searched.

use super::passes::Passes;
use super::price::Price;
use super::section::SectionWriter;
use super::sequence::Sequence;
use super::span::spans;
use super::sparing::thin_out;
use super::stream::Output;
use super::task::Task;
use hydra_model::Work;
use hydra_search::find::{Matches, common_len};
use hydra_search::{Block, Outline};

/// What the search has left in a [`Draft`].
#[derive(Clone, Copy, Default)]
pub enum Found {
    /// The final parse.
    #[default]
    Parse,
    /// A parse, and those of its matches that are sure to pay.
    LazyParse,
    /// The matches at every position.
    Matches,
}

/// A block on its way, and one thread's reusable memory for finishing it.
#[derive(Default)]
pub struct Draft {
    pub found: Found,
    pub best: Vec<Sequence>,
    pub sure: Vec<Sequence>,
    pub matches: Matches,
    passes: Passes,
    writer: SectionWriter,
}

impl Draft {
    /// Parses `block` if it is a long run of one byte, which needs no search.
    pub fn take_run(&mut self, block: &Block<'_>) -> bool {
        const LONG: usize = 4 << 10;
        let len = block.bytes().len().saturating_sub(1);
        let is_run = len >= LONG && common_len(block.bytes(), 0, 1) == len;
        if is_run {
            self.found = Found::Parse;
            self.best.clear();
            self.best.push(Sequence { start: block.start as u32 + 1, len: len as u32, offset: 1 });
        }
        is_run
    }

    /// Appends the payload to `out`. Returns the work of decoding it, and what the block is like.
    pub fn write(&mut self, task: Task<'_>, out: &mut Vec<u8>) -> (Work, Outline) {
        self.finish_parse(task);
        let Task { block, level, pricer } = task;
        let (mut output, mut outline) =
            (Output { bytes: std::mem::take(out), ..Output::default() }, Outline::default());
        for span in spans(block, &self.best) {
            let style = self.writer.prepare(block, &span, level, pricer);
            self.writer.write(&span, &style, level, pricer, &mut output, &mut outline);
        }
        *out = output.bytes;
        (output.work, outline)
    }

    /// About the price of the payload.
    pub fn estimate(&mut self, task: Task<'_>) -> Price {
        self.finish_parse(task);
        task.estimate(&self.best, &mut self.writer, None)
    }

    fn finish_parse(&mut self, task: Task<'_>) {
        match self.found {
            Found::Parse => {}
            Found::LazyParse => thin_out(task, &mut self.best, &self.sure, &mut self.writer),
            Found::Matches => {
                // Prices confirm the parse that they were learnt from, so the first one must not have too many matches.
                task.parse_lazily(&self.matches, &[], &mut self.best, &mut self.sure);
                thin_out(task, &mut self.best, &self.sure, &mut self.writer);
                self.passes.improve(task, &self.matches, &mut self.best, &mut self.writer);
            }
        }
    }
}
