//! The model of tokens: a run of literals, then the kind, offset and length of a match.

use crate::coder::{Coder, SYMBOLS, Slot};
use crate::odds::{GOALS, Goals, blend, single};
use hydra_simd::Vectors;

/// The kinds below this name a recent offset, and each of the others a group of new ones.
pub const RECENT: usize = 5;
pub const MIN_MATCH: u32 = 2;
/// A number from this on is not its own symbol.
pub const ESCAPE: u32 = SYMBOLS as u32 - 1;
/// A number from this on is coded by its highest bit.
pub const HUGE: u32 = ESCAPE + ESCAPE * SYMBOLS as u32;
const HUGE_BITS: u32 = 5;
/// A match from this far back is likely to miss the caches.
pub const FAR: u32 = 512 << 10;

const CLASSES: usize = 16;
const CUES: usize = 256;
const TAIL: usize = 1 + SYMBOLS;

// Where each table starts among the slots.
pub const RUN: usize = 0;
pub const RUN_TAIL: usize = RUN + CLASSES;
pub const KIND: usize = RUN_TAIL + TAIL;
pub const STEP: usize = KIND + CLASSES;
pub const REMAINDER: usize = STEP + SYMBOLS;
pub const LEN: usize = REMAINDER + SYMBOLS;
pub const LEN_TAIL: usize = LEN + 2 * SYMBOLS;
/// The slots up to here are all that a parser needs.
pub const UNCUED: usize = LEN_TAIL + 2 * TAIL;
const CUED_RUN: usize = UNCUED;
const CUED_KIND: usize = CUED_RUN + CUES;
const CUED_LEN: usize = CUED_KIND + 2 * CUES;
pub const SLOTS: usize = CUED_LEN + 2 * CUES;

/// What the second context of each part of a token is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Cue {
    /// The lengths and kinds before. No token waits for the bytes of a match.
    #[default]
    Lengths,
    /// The byte before.
    Byte,
    /// The place in a record.
    Place,
}

impl Cue {
    pub const ALL: [Self; 3] = [Self::Lengths, Self::Byte, Self::Place];
}

/// The latest distinct offsets, the last first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Recent(pub [u32; RECENT]);

impl Recent {
    pub const FIRST: Self = Self([1, 2, 4, 8, 16]);

    /// After a match of `kind` from `offset` back.
    #[inline(always)]
    pub fn after(self, kind: usize, offset: u32) -> Self {
        let pick = |age: usize| core::hint::select_unpredictable(age <= kind, self.0[age - 1], self.0[age]);
        Self([offset, pick(1), pick(2), pick(3), pick(4)])
    }

    /// The kind of a match from `offset` back.
    #[cfg(feature = "encoder")]
    #[inline(always)]
    pub fn kind(&self, offset: u32, scale: u32) -> usize {
        self.0.iter().position(|&recent| recent == offset).unwrap_or_else(|| Step::of((offset - 1) / scale).kind)
    }
}

/// The highest bits of a new offset in units of the scale. Each kind has 16 steps.
#[derive(Clone, Copy)]
pub struct Step {
    pub kind: usize,
    pub step: usize,
}

impl Step {
    #[inline(always)]
    pub fn of(units: u32) -> Self {
        let bits = (units | 8).ilog2() - 3;
        let index = (8 * bits + (units >> bits)) as usize;
        Self { kind: RECENT + index / SYMBOLS, step: index % SYMBOLS }
    }

    /// The least number of units, and the plain bits that are added to it.
    #[inline(always)]
    pub fn span(self) -> (u32, u32) {
        let index = ((self.kind - RECENT) * SYMBOLS + self.step) as u32;
        let bits = (index / 8).saturating_sub(1);
        ((index - 8 * bits) << bits, bits)
    }
}

/// What the tokens so far leave as the next one's first context.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Class(u8);

impl Class {
    #[inline(always)]
    pub fn of(run: u32, kind: usize, len: u32) -> Self {
        const SORTS: [u8; SYMBOLS] = [0, 1, 1, 1, 1, 2, 2, 2, 2, 2, 3, 3, 3, 3, 3, 3];
        Self(SORTS[kind % SYMBOLS] | u8::from(run > 0) << 2 | u8::from(len > 7) << 3)
    }

    #[inline(always)]
    pub fn run_slot(self) -> usize {
        RUN + usize::from(self.0) % CLASSES
    }

    #[inline(always)]
    pub fn kind_slot(self, run: u32) -> usize {
        KIND + usize::from(self.0 & 3) + 4 * (run.min(2) as usize + usize::from(run > 4))
    }
}

#[inline(always)]
pub fn len_slot(run: u32, kind: usize) -> usize {
    LEN + kind % SYMBOLS + SYMBOLS * usize::from(run > 0)
}

#[inline(always)]
pub fn len_tail(kind: usize) -> usize {
    LEN_TAIL + TAIL * usize::from(kind >= RECENT)
}

/// The slot of the last nibble of a number whose middle one is `middle`, from the `tail` of its kind.
#[inline(always)]
pub fn last_slot(tail: usize, middle: usize) -> usize {
    tail + 1 + middle % SYMBOLS
}

/// The plain bits of a `number` from [`HUGE`] on, and what they are the low bits of.
#[inline(always)]
pub fn huge_bits(number: u32) -> (u32, u32) {
    let biased = number.saturating_sub(HUGE) + (1 << HUGE_BITS);
    (biased.ilog2(), biased)
}

/// The odds of tokens, and what the tokens before have left.
pub struct Tokens<'a> {
    pub slots: &'a mut [Slot; SLOTS],
    goals: &'static Goals,
    scale: u32,
    pub recent: Recent,
    pub class: Class,
    /// The latest symbols of each part.
    last_run: u8,
    last_kind: u8,
    last_len: u8,
}

impl<'a> Tokens<'a> {
    #[inline(always)]
    pub fn new(slots: &'a mut [Slot; SLOTS], scale: u32, pace: usize) -> Self {
        let (goals, recent, class) = (&GOALS[pace], Recent::FIRST, Class::default());
        Self { slots, goals, scale, recent, class, last_run: 0, last_kind: 0, last_len: 0 }
    }

    /// Codes the length of a `run` of literals. Without a `cue`, the lengths before stand for one.
    #[inline(always)]
    pub fn run<V: Vectors>(&mut self, simd: V, coder: &mut impl Coder, cue: Option<u8>, run: u32) -> u32 {
        let cue = usize::from(cue.unwrap_or(self.last_run << 4 | self.last_len));
        let run = self.number(simd, coder, [self.class.run_slot(), CUED_RUN + cue], RUN_TAIL, run);
        self.last_run = run.min(ESCAPE) as u8;
        run
    }

    /// Codes the kind and the offset of the match after `run`.
    #[inline(always)]
    pub fn offset<V: Vectors>(
        &mut self,
        simd: V,
        coder: &mut impl Coder,
        cue: Option<u8>,
        run: u32,
        (kind, offset): (usize, u32),
    ) -> (usize, u32) {
        let cue = usize::from(cue.unwrap_or(self.last_kind << 4 | self.last_len)) + CUES * usize::from(run > 0);
        let kind = self.pair(simd, coder, [self.class.kind_slot(run), CUED_KIND + cue], kind) % SYMBOLS;
        let offset = if kind < RECENT {
            self.recent.0[kind]
        } else {
            let (units, remainder) = ((offset - 1) / self.scale, (offset - 1) % self.scale);
            let step = single(simd, coder, &mut self.slots[STEP + kind], self.goals, Step::of(units).step);
            let (least, bits) = Step { kind, step }.span();
            let mut offset = (least + coder.bits(bits, units.wrapping_sub(least))) * self.scale + 1;
            if self.scale > 1 {
                offset += single(simd, coder, &mut self.slots[REMAINDER + kind], self.goals, remainder as usize) as u32;
            }
            offset
        };
        (self.recent, self.last_kind) = (self.recent.after(kind, offset), kind as u8);
        (kind, offset)
    }

    /// Codes the length of that match.
    #[inline(always)]
    pub fn len<V: Vectors>(&mut self, simd: V, coder: &mut impl Coder, cue: Option<u8>, run: u32, len: u32) -> u32 {
        let kind = usize::from(self.last_kind);
        let cue = usize::from(cue.unwrap_or(self.last_run << 4 | self.last_len)) + CUES * usize::from(kind >= RECENT);
        let excess = self.number(simd, coder, [len_slot(run, kind), CUED_LEN + cue], len_tail(kind), len - MIN_MATCH);
        (self.class, self.last_len) = (Class::of(run, kind, excess + MIN_MATCH), excess.min(ESCAPE) as u8);
        excess + MIN_MATCH
    }

    #[inline(always)]
    fn pair<V: Vectors>(&mut self, simd: V, coder: &mut impl Coder, at: [usize; 2], symbol: usize) -> usize {
        let (uncued, cued) = self.slots.split_at_mut(UNCUED);
        blend(simd, coder, [&mut uncued[at[0]], &mut cued[at[1] - UNCUED]], self.goals, symbol)
    }

    #[inline(always)]
    fn number<V: Vectors>(&mut self, simd: V, coder: &mut impl Coder, at: [usize; 2], tail: usize, number: u32) -> u32 {
        let first = self.pair(simd, coder, at, number.min(ESCAPE) as usize) as u32;
        if first < ESCAPE {
            return first;
        }
        let (rest, (bits, biased)) = (number.wrapping_sub(ESCAPE), huge_bits(number));
        let middle = single(simd, coder, &mut self.slots[tail], self.goals, (rest / 16).min(ESCAPE) as usize);
        let is_huge = middle as u32 == ESCAPE;
        let last = if is_huge { bits - HUGE_BITS } else { rest % 16 };
        let last = single(simd, coder, &mut self.slots[last_slot(tail, middle)], self.goals, last as usize) as u32;
        if !is_huge {
            return ESCAPE + 16 * middle as u32 + last;
        }
        let bits = HUGE_BITS + last;
        HUGE + (1 << bits) - (1 << HUGE_BITS) + coder.bits(bits, biased.wrapping_sub(1 << bits))
    }
}
