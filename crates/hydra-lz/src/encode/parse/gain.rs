//! The quick parsers' rules of thumb, above all what a match saves over literals, judged without a model of the tokens.

use super::{BIT_SCORE, Score, offset_scores, score};
use crate::encode::histogram::{Histogram, Pricer};
use crate::encode::price::{BIT, Rates};
use crate::encode::{find, sequence::Sequence};
use hydra_model::Unit;

/// The price of a literal is judged anew for each stretch of this many bytes.
pub const STRETCH: usize = 16 << 10;
/// The bits of a token, beside those of its offset.
const TOKEN_BITS: Score = 5;

/// Typical prices of matches.
pub struct Gains<'a> {
    pricer: &'a Pricer,
    /// The score of a match's work, by the bit length of its offset.
    work: [Score; 32],
    overlap: Score,
    /// What a matched byte saves in the current stretch.
    per_byte: i64,
}

impl<'a> Gains<'a> {
    /// The prices for one block.
    pub fn new(pricer: &'a Pricer) -> Self {
        let rates = pricer.rates.expecting_surprises();
        let work = offset_scores(&rates).map(|fetch| fetch + score(rates.of(Unit::LzToken, 1)));
        Self { pricer, work, overlap: score(rates.of(Unit::LzOverlap, 1)), per_byte: 0 }
    }

    /// Prices literals as those of `stretch`, from one in `sparseness` of its words.
    pub fn enter(&mut self, stretch: &[u8], sparseness: usize) {
        let mut sample = Histogram::EMPTY;
        for word in stretch.as_chunks::<{ find::WORD }>().0.iter().step_by(sparseness) {
            word.iter().for_each(|&byte| sample.push(byte));
        }
        // Matches take away the commonest bytes, so those that are left cost more than the average.
        let literal = self.pricer.price_per_byte(&sample);
        self.per_byte = score((literal + BIT).min(Rates::bytes(1))).into();
    }

    /// What a match of `len` bytes from `offset` back saves. If it is `recent`, its offset is nearly free.
    #[inline(always)]
    pub fn of(&self, len: usize, offset: usize, recent: bool) -> i64 {
        let offset_bits = (offset as u32 | 1).ilog2();
        let stored = (TOKEN_BITS + if recent { 0 } else { offset_bits + 3 }) * BIT_SCORE;
        let overlap = if offset < len { self.overlap } else { 0 };
        len as i64 * self.per_byte - i64::from(stored + self.work[offset_bits as usize % 32] + overlap)
    }
}

/// The match of `len` bytes at `at`, grown backwards as far as `earliest`.
#[inline(always)]
pub fn grow_back(chunk: &[u8], earliest: usize, at: usize, len: usize, offset: usize) -> Sequence {
    let mut start = at;
    while start > earliest.max(offset) && chunk[start - 1] == chunk[start - 1 - offset] {
        start -= 1;
    }
    Sequence { start: start as u32, len: (at + len - start) as u32, offset: offset as u32 }
}

/// The positions to skip after `literals` bytes without a match: one more for each `1 << patience` of them.
///
/// It starts over now and then, so that the search notices when the data changes, and meets repeats at every phase.
#[inline(always)]
pub fn haste(literals: usize, patience: u32) -> usize {
    (literals >> patience) % 256
}
