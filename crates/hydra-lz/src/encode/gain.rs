//! The quick parsers' rules of thumb, above all what a match saves over literals, judged without a model of the tokens.

use super::score::{BIT_SCORE, Score, offset_scores, score};
use crate::encode::echo::echo;
use crate::encode::histogram::Histogram;
use crate::encode::pricer::Pricer;
use crate::encode::sequence::Sequence;
use hydra_model::Unit;
use hydra_search::find::Judge;

/// Literals are priced anew for each stretch of this many bytes.
pub const STRETCH: usize = 16 << 10;
/// The score of a token right after another, beside that of its offset.
const TOKEN: Score = 192;
/// What each doubling of the literals before it adds: the rarer matches are, the more it takes to say where one is.
const DOUBLING: Score = 32;
/// What it saves if it echoes those before it.
const ECHO_DISCOUNT: i64 = 160;
/// What an offset takes beyond the bits below its highest.
const OFFSET: Score = 48;
/// Tables that change along a stream beat the entropy of a stretch, so literals cost only so many 64ths of it.
const LITERAL_64THS: i64 = 62;

/// So many of the latest literals are recalled, and at most so many of one run.
const RECALLED: usize = 1 << 10;
const LONGEST_RECALLED: usize = 64;

/// Typical prices of matches.
pub struct Gains<'a> {
    pricer: &'a Pricer,
    /// The score of a match's token and work, by the bit length of its offset.
    tokens: [Score; 32],
    overlap: Score,
    /// The score of each literal in the current stretch, and their mean.
    literals: [Score; 256],
    per_byte: i64,
    /// The offset at which the current stretch echoes, or 0.
    echo: usize,
}

impl<'a> Gains<'a> {
    /// The prices for one block.
    pub fn new(pricer: &'a Pricer) -> Self {
        let rates = pricer.rates.expecting_surprises();
        let tokens = offset_scores(&rates).map(|fetch| TOKEN + fetch + score(rates.of(Unit::LzToken, 1)));
        let overlap = score(rates.of(Unit::LzOverlap, 1));
        Self { pricer, tokens, overlap, literals: [0; 256], per_byte: 0, echo: 0 }
    }

    /// Prices literals as those of `stretch`, from one in `sparseness` of its words.
    #[inline(always)]
    pub fn enter(&mut self, stretch: &[u8], sparseness: usize) {
        let mut sample = Histogram::EMPTY;
        let words = stretch.as_chunks::<8>().0;
        for word in words.iter().step_by(sparseness.min(words.len() / 64) | 1) {
            word.iter().for_each(|&byte| sample.push(byte));
        }
        self.literals = self.pricer.literal_prices(&sample, BIT_SCORE);
        let sum: Score = sample.counts.iter().zip(&self.literals).map(|(count, score)| count * score).sum();
        let mean = sum.checked_div(sample.total as Score).unwrap_or(8 * BIT_SCORE);
        self.per_byte = i64::from(mean) * LITERAL_64THS / 64;
    }

    /// Lowers the price of each byte that has been more common among the literals of `sequences` than in the stretch.
    ///
    /// Else noise between matches seems dearer than it is, and is taken for matches that it has by chance.
    pub fn recall(&mut self, chunk: &[u8], sequences: &[Sequence]) {
        let mut sample = Histogram::EMPTY;
        for pair in sequences.windows(2).rev() {
            let literals = &chunk[pair[0].end()..pair[1].start as usize];
            literals.iter().take(LONGEST_RECALLED).for_each(|&byte| sample.push(byte));
            if sample.total >= RECALLED {
                let prices = self.pricer.literal_prices(&sample, BIT_SCORE);
                return self.literals.iter_mut().zip(prices).for_each(|(known, price)| *known = price.min(*known));
            }
        }
    }

    /// The offset at which `stretch` echoes, if any. Its tokens are much alike, and from now on count as cheaper.
    #[inline(always)]
    pub fn expect_echo(&mut self, stretch: &[u8]) -> Option<usize> {
        let offset = echo(stretch);
        self.echo = offset.unwrap_or(0);
        offset
    }

    /// The mean score of a literal in the current stretch.
    #[inline(always)]
    pub fn per_byte(&self) -> i64 {
        self.per_byte
    }

    /// About what a match of `len` bytes from `offset` back saves. If it is `recent`, its offset is nearly free.
    #[inline(always)]
    pub fn of(&self, len: usize, offset: usize, recent: bool) -> i64 {
        len as i64 * self.per_byte - self.cost(len, offset, recent)
    }

    /// What `sequence` saves after the literals since `anchor`, going by its very bytes.
    #[inline(always)]
    pub fn exactly(&self, chunk: &[u8], anchor: usize, sequence: Sequence, recent: bool) -> i64 {
        let (start, len) = (sequence.start as usize, sequence.len as usize);
        let sum = |three: &[u8]| three[..3].iter().map(|&byte| self.literals[usize::from(byte)]).sum::<Score>();
        let ends = sum(&chunk[start..]) + sum(&chunk[start + len - 3..]);
        let place = DOUBLING * (start - anchor + 1).ilog2().min(8);
        i64::from(ends) * len as i64 * LITERAL_64THS / (6 * 64)
            - self.cost(len, sequence.offset as usize, recent)
            - i64::from(place)
    }

    #[inline(always)]
    fn cost(&self, len: usize, offset: usize, recent: bool) -> i64 {
        let offset_bits = (offset as u32 | 1).ilog2();
        let stored = if recent { 0 } else { offset_bits * BIT_SCORE + OFFSET };
        let overlap = if offset < len { self.overlap } else { 0 };
        i64::from(stored + self.tokens[offset_bits as usize % 32] + overlap)
            - if recent && offset == self.echo { ECHO_DISCOUNT } else { 0 }
    }
}

impl Judge for Gains<'_> {
    #[inline(always)]
    fn enter(&mut self, stretch: &[u8]) {
        Gains::enter(self, stretch, 3);
    }

    #[inline(always)]
    fn gain(&self, len: usize, offset: usize) -> i64 {
        self.of(len, offset, false)
    }
}

/// Offsets below this are near.
pub const NEAR: usize = 4 << 10;
/// The most bytes by which chance makes a far match start before a near one.
pub const LEAD: usize = 4;

/// Whether a match may owe its first bytes to chance, and the rest to something that is also found much nearer.
#[inline(always)]
pub fn may_be_chance(len: usize, offset: usize) -> bool {
    len >= 3 * LEAD && offset >= NEAR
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
    (literals >> patience) % 64
}
