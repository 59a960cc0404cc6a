//! What literals and tokens cost by the odds so far, in bits and in cycles.

use crate::coder::{SYMBOLS, Slot, word};
use crate::tokens::{self, Class, ESCAPE, FAR, HUGE, MIN_MATCH, Step, UNCUED};
use hydra_model::{Pricing, Unit, Work};

/// A cost in 256ths of a bit.
pub type Price = u32;
pub const BIT: Price = 256;
/// No work is priced higher, so that sums stay far from overflowing.
const MAX_WORK: Price = 256 * BIT;

/// The price of a chance, by its highest 12 bits.
static OF_CHANCE: [u16; 4096] = {
    let (mut prices, mut index) = ([0; 4096], 0);
    while index < prices.len() {
        // Each squaring gives one more bit of the logarithm.
        let middle = 2 * index as u64 + 1;
        let (mut log, mut mantissa, mut step) = (middle.ilog2(), middle << (30 - middle.ilog2()), 0);
        while step < BIT.ilog2() {
            mantissa = (mantissa * mantissa) >> 30;
            let bit = (mantissa >> 31) as u32;
            (log, mantissa) = (2 * log + bit, mantissa >> bit);
            step += 1;
        }
        prices[index] = (13 * BIT - log) as u16;
        index += 1;
    }
    prices
};

/// The price of the mean of two chances in 32768ths, from their `sum`.
#[inline(always)]
pub fn of_chances(sum: u32) -> Price {
    OF_CHANCE[(sum >> 4) as usize % OF_CHANCE.len()].into()
}

/// The chance of `symbol` by `slot`, in 32768ths.
#[inline(always)]
pub fn chance(slot: &Slot, symbol: usize) -> u32 {
    use std::hint::select_unpredictable as select;
    select(symbol == SYMBOLS - 1, 32767, word(slot, symbol))
        - select(symbol == 0, 0, word(slot, symbol.wrapping_sub(1)))
}

/// The price of one `unit`.
fn of_work(pricing: Pricing<'_>, unit: Unit) -> Price {
    pricing.cost(0, &Work::of(&[(unit, 1)])).in_steps(8 * BIT).min(MAX_WORK.into()) as Price
}

pub struct Prices {
    symbols: [[u16; SYMBOLS]; UNCUED],
    scale: u32,
    /// The time that each takes.
    pub literal: Price,
    token: Price,
    offset: Price,
    far: Price,
}

impl Prices {
    /// Each token costs `doubt` more than it seems to.
    pub fn new(pricing: Pricing<'_>, scale: u32, doubt: Price) -> Self {
        let [literal, token, offset, far] =
            [Unit::DenseBlended, Unit::DenseToken, Unit::DenseOffset, Unit::DenseFarMatch]
                .map(|unit| of_work(pricing, unit));
        Self { symbols: [[0; SYMBOLS]; UNCUED], scale, literal, token: token + doubt, offset, far }
    }

    /// Takes over the odds of the tokens' `slots`.
    pub fn refresh(&mut self, slots: &[Slot]) {
        for (prices, slot) in self.symbols.iter_mut().zip(slots) {
            *prices = std::array::from_fn(|symbol| of_chances(2 * chance(slot, symbol)) as u16);
        }
    }

    #[inline(always)]
    fn symbol(&self, slot: usize, symbol: usize) -> Price {
        self.symbols[slot][symbol % SYMBOLS].into()
    }

    #[inline(always)]
    fn number(&self, slot: usize, tail: usize, number: u32) -> Price {
        let first = self.symbol(slot, number.min(ESCAPE) as usize);
        if number < ESCAPE {
            return first;
        }
        let (middle, last) = (((number - ESCAPE) / 16).min(ESCAPE) as usize, (number - ESCAPE) as usize);
        let rest = match number < HUGE {
            true => self.symbol(tokens::last_slot(tail, middle), last),
            false => (tokens::huge_bits(number).0 + 2) * BIT,
        };
        first + self.symbol(tail, middle) + rest
    }

    /// The length of a run of literals after a token of `class`.
    #[inline(always)]
    pub fn run(&self, class: Class, run: u32) -> Price {
        self.number(class.run_slot(), tokens::RUN_TAIL, run)
    }

    /// The kind of the match after such a run, and the time of a token.
    #[inline(always)]
    pub fn kind(&self, class: Class, run: u32, kind: usize) -> Price {
        self.symbol(class.kind_slot(run), kind) + self.token
    }

    /// The kind of a new `offset`, and the price of the rest of it.
    #[inline(always)]
    pub fn offset(&self, offset: u32) -> (usize, Price) {
        let step = Step::of((offset - 1) / self.scale);
        let remainder = self.symbol(tokens::REMAINDER + step.kind, ((offset - 1) % self.scale) as usize);
        let bits = self.symbol(tokens::STEP + step.kind, step.step) + step.span().1 * BIT;
        (
            step.kind,
            bits + Price::from(self.scale > 1) * remainder + self.offset + Price::from(offset >= FAR) * self.far,
        )
    }

    /// The length of a match of `kind` after `run`, and of an empty run after it.
    #[inline(always)]
    pub fn len(&self, run: u32, kind: usize, len: u32) -> Price {
        let empty_run = self.symbol(Class::of(run, kind, len).run_slot(), 0);
        self.number(tokens::len_slot(run, kind), tokens::len_tail(kind), len - MIN_MATCH) + empty_run
    }
}
