//! A sample of a block's literals, on which their models are compared.

use super::emit::{Emitter, Sequence};
use super::price::{chance, of_chances};
use super::writer::{Meter, Silent, Writer};
use crate::coder::{Coder, SYMBOLS};
use crate::header::Header;
use crate::literals::Model;
use crate::literals::blend::{GROUP, Gather, slots_of};
use crate::literals::clues::{Clues, Hits, Neighbours};
use crate::literals::contexts::{CONTEXTS, Context, NARROW};
use crate::literals::guess::Guesser;
use crate::odds::{FRESH, GOALS, learn};
use crate::style::{Style, with_model};
use hydra_search::Block;
use hydra_simd::{Vectors, compiled_for};

const SLABS: usize = 8;
const LEAST: usize = 4 << 10;
const SHARE: usize = 6;

pub struct Sample<V> {
    simd: V,
    literals: Vec<(Clues, u8)>,
    /// The literals of the whole block.
    total: usize,
}

/// Only collects.
impl Model for Vec<(Clues, u8)> {
    #[inline(always)]
    fn code<V: Vectors>(&mut self, _: V, _: &mut impl Coder, clues: Clues, literal: u8) -> u8 {
        self.push((clues, literal));
        literal
    }
}

impl<V: Vectors> Sample<V> {
    /// A share of the literals of `sequences`, and about `most` at most.
    pub fn take(simd: V, block: &Block<'_>, header: &Header, sequences: &[Sequence], most: usize) -> Self {
        let total: usize = sequences.iter().map(|sequence| sequence.run as usize).sum();
        let most = most.min(LEAST + total / SHARE);
        let period = total.div_ceil(SLABS);
        let (slab, mut emitter) = (period.min(most / SLABS), Emitter::new(block.chunk, block.start, header));
        emitter.neighbours = Neighbours::new(header.stretches(), block.start, true);
        let mut places = vec![[0; 4]; (slab * SLABS).next_power_of_two().max(2)];
        let mut model = (Vec::with_capacity(slab * SLABS), Guesser::new(&mut places));
        let (mut at, mut seen, mut offset) = (block.start, 0, 1);
        for sequence in sequences {
            let end = at + sequence.run as usize;
            while at < end {
                let phase = seen % period;
                let len = (end - at).min(if phase < slab { slab } else { period } - phase);
                if phase < slab {
                    model.1.interrupt();
                    emitter.literals(simd, &mut Silent, &mut model, at..at + len, (offset, Hits::AFTER_MATCH));
                }
                (at, seen) = (at + len, seen + len);
            }
            (at, offset) = (end + sequence.len as usize, sequence.offset);
        }
        Self { simd, literals: model.0, total }
    }

    /// About the bits that the block's literals would take in `style`.
    pub fn bits(&self, style: &Style, pace: u8) -> u64 {
        let (mut slots, meter, simd) = (style.fresh(), &mut Writer::<Meter>::default(), self.simd);
        with_model!(simd, style, &mut slots, pace, |(mut model, _)| for &(clues, literal) in &self.literals {
            model.code(simd, meter, clues, literal);
        });
        meter.sink.0 * self.total as u64 / self.literals.len().max(1) as u64
    }

    /// The two narrow contexts that blend best.
    pub fn best_pair(&self) -> [u8; 2] {
        let all: Vec<_> = CONTEXTS[..NARROW].iter().map(|context| self.chances(context)).collect();
        let price = |first: usize, second: usize| -> u64 {
            let pairs = all[first].as_flattened().iter().zip(all[second].as_flattened());
            pairs.map(|(&first, &second)| u64::from(of_chances(u32::from(first) + u32::from(second)))).sum()
        };
        let best = |price: &dyn Fn(usize) -> u64| (0..NARROW).min_by_key(|&id| price(id)).expect("some are narrow");
        let first = best(&|id| price(id, id));
        let second = best(&|id| price(first, id));
        let first = best(&|id| price(id, second));
        [first.min(second) as u8, first.max(second) as u8]
    }

    /// The chances that `context` alone gives to the two nibbles of each literal.
    fn chances(&self, context: &Context) -> Vec<[u16; 2]> {
        let (mut slots, mut chances) = (vec![FRESH; slots_of(context)], vec![[0; 2]; self.literals.len()]);
        let (groups, gather, goals) = (slots.as_chunks_mut::<GROUP>().0, Gather::of(context), &GOALS[1]);
        compiled_for!(self.simd, {
            for (chances, &(clues, literal)) in chances.iter_mut().zip(&self.literals) {
                let group = &mut groups[gather.index(clues)];
                let (high, low) = (usize::from(literal >> 4), usize::from(literal & 15));
                *chances = [chance(&group[SYMBOLS], high) as u16, chance(&group[high], low) as u16];
                learn(self.simd, &mut group[SYMBOLS], goals, high);
                learn(self.simd, &mut group[high], goals, low);
            }
        });
        chances
    }
}
