//! Cutting a parse into the parts that sections hold.

use super::sequence::Sequence;
use crate::format::{MAX_LITERALS, MAX_TOKENS};
use hydra_search::Block;

/// The part of a parse that one section holds.
pub struct Span<'a> {
    /// Where it starts in the chunk.
    pub start: usize,
    /// Where it ends, after any literals that follow its last sequence.
    pub end: usize,
    /// Its sequences.
    pub sequences: &'a [Sequence],
    /// How many literals it has.
    pub literal_count: usize,
}

impl Span<'_> {
    /// The start and length of each run of literals, and the offset before it, which is `scale` at first.
    #[inline(always)]
    pub fn literal_runs(&self, scale: usize) -> impl Iterator<Item = (usize, usize, usize)> {
        let closing = Sequence { start: self.end as u32, len: 0, offset: 0 };
        let (mut at, mut last_offset) = (self.start, scale);
        self.sequences.iter().copied().chain([closing]).map(move |sequence| {
            let run = (at, sequence.start as usize - at, last_offset);
            (at, last_offset) = (sequence.end(), sequence.offset as usize);
            run
        })
    }
}

/// Cuts the parse of `block` into spans that are as long as a section can be.
pub fn spans<'a>(block: &Block<'_>, mut sequences: &'a [Sequence]) -> impl Iterator<Item = Span<'a>> {
    let (mut at, block_end) = (block.start, block.end);
    std::iter::from_fn(move || {
        let (start, mut count, mut literal_count) = (at, 0, 0);
        while count < MAX_TOKENS && at < block_end {
            let next = sequences.get(count);
            let run = next.map_or(block_end, |next| next.start as usize) - at;
            let taken = run.min(MAX_LITERALS - literal_count);
            (at, literal_count) = (at + taken, literal_count + taken);
            let Some(next) = next.filter(|_| taken == run) else { break };
            (at, count) = (next.end(), count + 1);
        }
        let sequences = sequences.split_off(..count)?;
        (at > start).then_some(Span { start, end: at, sequences, literal_count })
    })
}
