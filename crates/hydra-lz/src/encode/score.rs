//! The coarse prices that parsers add up.

use crate::encode::price::{BIT, Price, Rates};

/// A coarser [`Price`] that a parser adds up in 32 bits.
pub type Score = u32;

/// The score of a stored bit.
pub const BIT_SCORE: Score = 32;
/// No single item scores more, so sums stay far from overflowing.
const MAX_SCORE: Score = 1 << 15;

#[inline(always)]
pub fn score(price: Price) -> Score {
    const STEP: Price = BIT / BIT_SCORE as Price;
    ((price + STEP / 2) / STEP).min(MAX_SCORE.into()) as Score
}

/// The score of fetching a match, by the highest bit of its offset.
pub fn offset_scores(rates: &Rates) -> [Score; 32] {
    std::array::from_fn(|bit| {
        let mut price = 0;
        crate::work::count_offset(1 << bit, |unit, count| price += rates.of(unit, count));
        score(price)
    })
}
