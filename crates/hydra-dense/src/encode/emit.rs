//! Passes a parse through the models, in the decoder's order.

use crate::coder::Coder;
use crate::header::{Counts, Header};
use crate::literals::Model;
use crate::literals::clues::{Hits, Neighbours, latest};
use crate::literals::guess::Guesser;
use crate::tokens::{Cue, Tokens};
use hydra_simd::Vectors;
use std::ops::Range;

/// A run of literals and the match after it. Only a block's last may have no match, and then has a length of 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sequence {
    pub run: u32,
    pub len: u32,
    pub offset: u32,
}

/// A place in a block, and what the models need to go on from it.
pub struct Emitter<'a> {
    chunk: &'a [u8],
    pub at: usize,
    pub neighbours: Neighbours<'a>,
    cue: Cue,
    scale: u32,
    pub counts: Counts,
}

impl<'a> Emitter<'a> {
    pub fn new(chunk: &'a [u8], start: usize, header: &'a Header) -> Self {
        let neighbours = Neighbours::new(header.stretches(), start, header.style.needs_activity());
        Self { chunk, at: start, neighbours, cue: header.cue, scale: header.scale.into(), counts: Counts::default() }
    }

    /// Codes the literals of `range`, after a match from `offset` back and these `hits` since.
    #[inline(always)]
    pub fn literals<V: Vectors>(
        &mut self,
        simd: V,
        coder: &mut impl Coder,
        (model, guesser): &mut (impl Model, Guesser<'_>),
        range: Range<usize>,
        (offset, mut hits): (u32, Hits),
    ) {
        for at in range {
            let (past, literal) = (&self.chunk[..at], self.chunk[at]);
            let clues = self.neighbours.clues(past, latest(past), offset, hits, guesser.guess(past, latest(past)));
            model.code(simd, coder, clues, literal);
            hits = hits.after(clues, literal);
        }
    }

    /// Codes the next `sequence`, with its literals if there is a model for them.
    #[inline(always)]
    pub fn sequence<V: Vectors>(
        &mut self,
        simd: V,
        coder: &mut impl Coder,
        tokens: &mut Tokens<'_>,
        literals: Option<&mut (impl Model, Guesser<'_>)>,
        Sequence { run, len, offset }: Sequence,
    ) {
        tokens.run(simd, coder, self.cue.after(&self.chunk[..self.at], &mut self.neighbours), run);
        let range = self.at..self.at + run as usize;
        (self.at, self.counts.literals) = (range.end, self.counts.literals + run);
        if let Some(literals) = literals {
            literals.1.interrupt();
            self.literals(simd, coder, literals, range, (tokens.recent.0[0], Hits::AFTER_MATCH));
        }
        if len > 0 {
            let (past, kind) = (&self.chunk[..self.at], tokens.recent.kind(offset, self.scale));
            let before = self.cue.after(past, &mut self.neighbours);
            tokens.offset(simd, coder, before, run, (kind, offset));
            tokens.len(simd, coder, self.cue.of_len(before, past, offset), run, len);
            self.at += len as usize;
            self.counts.add_match(kind, offset);
        }
    }
}

/// For [`Emitter::sequence`], to code tokens alone.
pub const NO_LITERALS: Option<&mut (crate::literals::blend::Blend<'_>, Guesser<'_>)> = None;
