//! Parsers: they cut a block into literals and matches, by prices in bits plus cycles.

mod gain;
mod greedy;
mod lazy;
mod model;
mod optimal;

pub use greedy::Greedy;
pub use lazy::Lazy;
pub use model::Model;
pub use optimal::Optimal;

use super::price::{BIT, Price, Rates};

/// A coarser [`Price`] that a parser adds up in 32 bits.
pub type Score = u32;

/// The score of a stored bit.
const BIT_SCORE: Score = 32;
/// No single item scores more, so sums stay far from overflowing.
const MAX_SCORE: Score = 1 << 20;

#[inline(always)]
fn score(price: Price) -> Score {
    const STEP: Price = BIT / BIT_SCORE as Price;
    ((price + STEP / 2) / STEP).min(MAX_SCORE.into()) as Score
}

/// The score of fetching a match, by the highest bit of its offset.
fn offset_scores(rates: &Rates) -> [Score; 32] {
    std::array::from_fn(|bit| {
        let mut price = 0;
        crate::work::count_offset(1 << bit, |unit, count| price += rates.of(unit, count));
        score(price)
    })
}
