//! Cumulative odds of a nibble, which follow the symbols that are coded with them.
//!
//! Word `s` of a slot is the chance of a symbol up to `s`, in 32768ths. The last symbol needs none, so the last word is
//! the rate of learning. One step moves it too: by itself, towards the least rate, which makes it fall as `1 / n`.

use crate::coder::{Coder, SYMBOLS, Slot, slot, word};
use hydra_simd::{Lanes, Vector, Vectors};

const RATE: usize = SYMBOLS - 1;

/// Even odds.
pub const FRESH: Slot = slot!(|lane| if lane == RATE { 8192 } else { 2048 * (lane + 1) });

/// The paces at which odds and weights may go on learning: the higher, the sooner they forget.
pub const PACES: usize = 4;

/// What each symbol moves a slot towards.
pub type Goals = [Slot; SYMBOLS];

/// The goals for each pace.
pub static GOALS: [Goals; PACES] = {
    const LEAST_RATES: [usize; PACES] = [64, 192, 512, 1280];
    let (mut goals, mut index) = ([[FRESH; SYMBOLS]; PACES], 0);
    while index < PACES * SYMBOLS {
        let (pace, symbol) = (index / SYMBOLS, index % SYMBOLS);
        goals[pace][symbol] = slot!(|lane| match lane {
            RATE => LEAST_RATES[pace],
            _ if lane < symbol => 0,
            _ => 32767,
        });
        index += 1;
    }
    goals
};

/// Defines a function that is inlined for native vectors. Plain arrays take so much code that one copy has to do.
macro_rules! step {
    ($(#[$doc:meta])* fn $name:ident($($arg:ident: $type:ty),*) -> usize $body:block) => {
        $(#[$doc])*
        #[inline(always)]
        pub fn $name<V: Vectors>($($arg: $type),*) -> usize {
            #[inline(never)]
            fn apart<V: Vectors>($($arg: $type),*) -> usize $body
            if V::NATIVE $body else { apart($($arg),*) }
        }
    };
}

step! {
    /// Codes a nibble by the mean of two slots, and teaches it to both.
    fn blend(simd: V, coder: &mut impl Coder, slots: [&mut Slot; 2], goals: &Goals, symbol: usize) -> usize {
        let symbol = coder.symbol(simd, [simd.load(slots[0]), simd.load(slots[1])], symbol);
        for slot in slots {
            learn(simd, slot, goals, symbol);
        }
        symbol
    }
}

step! {
    /// Codes a nibble by one slot, and teaches it to that.
    fn single(simd: V, coder: &mut impl Coder, slot: &mut Slot, goals: &Goals, symbol: usize) -> usize {
        let symbol = coder.symbol(simd, [simd.load(slot); 2], symbol);
        learn(simd, slot, goals, symbol);
        symbol
    }
}

#[inline(always)]
pub fn learn<V: Vectors>(simd: V, slot: &mut Slot, goals: &Goals, symbol: usize) {
    let (odds, rate) = (simd.load(slot), simd.splat::<2>(word(slot, RATE)));
    odds.add::<2>(simd.load(&goals[symbol % SYMBOLS]).sub::<2>(odds).mul_q15(rate)).store(slot);
}
