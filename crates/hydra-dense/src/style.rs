//! Which model codes the literals, and where the statistics lie: the odds of tokens, a label, and then that model.

use crate::coder::Slot;
use crate::literals::blend::{Blend, slots_of};
use crate::literals::contexts::{ACTIVITY, CONTEXTS, Context, GUESS};
use crate::literals::guess::Guesser;
use crate::literals::mix::{FIRST_WEIGHT, Mix};
use crate::odds::FRESH;
use crate::tokens;
use hydra_simd::{Scratch, VECTOR};

/// The contexts of a blend, and of the two forms of a mix.
pub const PAIR: usize = 2;
pub const FEW: usize = 3;
pub const MANY: usize = 7;
pub const MOST_TABLE_BITS: u8 = 18;
/// A table of up to this many bits mostly stays in a core's own cache.
pub const CACHED_TABLE_BITS: u8 = 14;
/// The slots before those of literals.
pub const FRONT: usize = tokens::SLOTS + 1;
/// A guesser has one slot, of eight places, for so many of the mix's table.
const PER_GUESSER_SLOT: usize = 4;

/// The scratch that is enough for any payload: a little over 10 MiB.
pub const MAX_SCRATCH_LEN: usize = {
    let table = 1 << MOST_TABLE_BITS;
    Scratch::room_for(VECTOR * (FRONT + 2 * MANY + table + table / PER_GUESSER_SLOT))
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Style {
    /// The size of a mix's table, or 0 for a blend.
    pub table_bits: u8,
    pub count: u8,
    /// So many ids of [`CONTEXTS`], and then zeros.
    pub contexts: [u8; MANY],
}

impl Default for Style {
    fn default() -> Self {
        Self { table_bits: 0, count: PAIR as u8, contexts: [0; MANY] }
    }
}

impl Style {
    #[cfg(feature = "encoder")]
    pub fn of(ids: &[u8], table_bits: u8) -> Self {
        let mut style = Self { table_bits, count: ids.len() as u8, ..Self::default() };
        style.contexts[..ids.len()].copy_from_slice(ids);
        style
    }

    pub fn is_mix(&self) -> bool {
        self.table_bits != 0
    }

    pub fn ids(&self) -> &[u8] {
        &self.contexts[..self.count.into()]
    }

    fn context(&self, index: usize) -> &'static Context {
        &CONTEXTS[usize::from(self.contexts[index])]
    }

    /// Only a mix of many contexts has a guesser. To the others, every guess is 0.
    pub fn guesses(&self) -> bool {
        usize::from(self.count) == MANY && (0..MANY).any(|index| self.context(index).mask.deep & GUESS != 0)
    }

    pub fn needs_activity(&self) -> bool {
        (0..MANY).any(|index| self.context(index).mask.side & ACTIVITY != 0)
    }

    /// The slots of its model.
    pub fn slots(&self) -> usize {
        let table = 1 << self.table_bits;
        match self.is_mix() {
            true => 2 * self.ids().len() + table + if self.guesses() { table / PER_GUESSER_SLOT } else { 0 },
            false => slots_of(self.context(0)) + slots_of(self.context(1)),
        }
    }

    /// The same for equal styles only.
    pub fn label(&self) -> Slot {
        let mut label = Slot::default();
        (label[0], label[1]) = (self.table_bits, self.count);
        label[2..][..MANY].copy_from_slice(&self.contexts);
        label
    }

    /// Makes the [`slots`](Self::slots) know nothing.
    pub fn clear(&self, slots: &mut [Slot]) {
        if self.is_mix() {
            let (weights, rest) = slots.split_at_mut(2 * self.ids().len());
            weights.fill(FIRST_WEIGHT);
            rest.as_flattened_mut().fill(0);
        } else {
            slots.fill(FRESH);
        }
    }

    #[inline(always)]
    pub fn blend<'a>(&self, slots: &'a mut [Slot], pace: u8) -> (Blend<'a>, Guesser<'a>) {
        (Blend::new(slots, [self.context(0), self.context(1)], pace.into()), Guesser::new(&mut []))
    }

    #[inline(always)]
    pub fn mix<'a, const N: usize>(&self, slots: &'a mut [Slot], pace: u8) -> (Mix<'a, N>, Guesser<'a>) {
        let (mix, places) = slots.split_at_mut(2 * N + (1 << self.table_bits));
        let places = if N == MANY { places.as_flattened_mut().as_chunks_mut().0 } else { &mut [] };
        (Mix::new(mix, core::array::from_fn(|index| *self.context(index)), pace.into()), Guesser::new(places))
    }
}

/// Evaluates `$body` for the tier of `$simd`, with `$model` bound to the model and guesser of `$style` in `$slots`.
macro_rules! with_model {
    ($simd:expr, $style:expr, $slots:expr, $pace:expr, |$model:pat_param| $body:expr) => {
        match usize::from($style.count) {
            crate::style::FEW => with_model!(@ $simd, $model = $style.mix::<{ crate::style::FEW }>($slots, $pace), $body),
            crate::style::MANY => with_model!(@ $simd, $model = $style.mix::<{ crate::style::MANY }>($slots, $pace), $body),
            _ => with_model!(@ $simd, $model = $style.blend($slots, $pace), $body),
        }
    };
    (@ $simd:expr, $model:pat_param = $value:expr, $body:expr) => {
        hydra_simd::compiled_for!($simd, {
            let $model = $value;
            $body
        })
    };
}
pub(crate) use with_model;
