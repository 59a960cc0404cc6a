//! The quick model of literals: the mean of the odds in two small contexts.

use super::Model;
use super::clues::Clues;
use super::contexts::Context;
use crate::coder::{Coder, SYMBOLS, Slot};
use crate::odds::{GOALS, Goals, blend};
use hydra_simd::Vectors;

/// The slots of one value of a context: one for the high nibble, and one for the low after each.
pub type Group = [Slot; GROUP];
pub const GROUP: usize = 1 + SYMBOLS;

/// Brings the bits of a narrow context, which lie in two runs, together.
#[derive(Clone, Copy)]
pub struct Gather([(u32, usize); 2]);

impl Gather {
    pub fn of(context: &Context) -> Self {
        let context = context.mask.side;
        let shift = context.trailing_zeros() % u64::BITS;
        let bits = (context >> shift).trailing_ones();
        let rest = context >> shift >> bits;
        let gap = rest.trailing_zeros() % u64::BITS;
        Self([(shift, (1 << bits) - 1), (shift + gap, ((rest >> gap) << bits) as usize)])
    }

    #[inline(always)]
    pub fn index(self, clues: Clues) -> usize {
        let [(first, low), (second, high)] = self.0;
        (clues.side >> first) as usize & low | (clues.side >> second) as usize & high
    }
}

/// The slots that `context` takes.
pub fn slots_of(context: &Context) -> usize {
    GROUP << context.mask.side.count_ones()
}

pub struct Blend<'a> {
    pub tables: [(Gather, &'a mut [Group]); 2],
    goals: &'static Goals,
}

impl<'a> Blend<'a> {
    #[inline(always)]
    pub fn new(slots: &'a mut [Slot], contexts: [&Context; 2], pace: usize) -> Self {
        let (first, second) = slots.split_at_mut(slots_of(contexts[0]));
        let tables =
            [(Gather::of(contexts[0]), first.as_chunks_mut().0), (Gather::of(contexts[1]), second.as_chunks_mut().0)];
        Self { tables, goals: &GOALS[pace] }
    }
}

impl Model for Blend<'_> {
    #[inline(always)]
    fn code<V: Vectors>(&mut self, simd: V, coder: &mut impl Coder, clues: Clues, literal: u8) -> u8 {
        let [(gather, first), (other, second)] = &mut self.tables;
        let (first, second) = (&mut first[gather.index(clues)], &mut second[other.index(clues)]);
        let high =
            blend(simd, coder, [&mut first[SYMBOLS], &mut second[SYMBOLS]], self.goals, usize::from(literal >> 4))
                % SYMBOLS;
        let low = blend(simd, coder, [&mut first[high], &mut second[high]], self.goals, usize::from(literal & 15));
        (high << 4 | low) as u8
    }
}
