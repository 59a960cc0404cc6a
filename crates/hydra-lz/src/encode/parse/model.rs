//! The optimal parser's prices for one stretch of a block: a first guess, or those that the last parse led to.

use super::{BIT_SCORE, Score, offset_scores, score};
use crate::encode::histogram::{Histogram, Pricer};
use crate::encode::offset::Scale;
use crate::encode::price::{Price, Rates, log2, of_bits};
use crate::encode::section::{SectionWriter, Style, TOKEN_STREAMS, length_byte, token_of};
use crate::encode::span::Span;
use crate::format::{
    CONTINUED, LITERAL_BITS, LITERAL_SHIFT, LONG_LITERALS, LONG_MATCH, MATCH_BITS, RECENT_CODES, Reach,
};
use crate::work;
use hydra_model::Unit;
use hydra_search::Block;

/// Literal prices may change after each stretch of this many bytes.
const GRANULE: usize = 2 << 10;

type Table = [Score; 256];

/// The prices from `start` to `end` of a chunk.
pub struct Model {
    /// Where they start to hold.
    pub start: usize,
    /// Where they stop.
    pub end: usize,
    /// What the shorter offsets count in.
    pub scale: Scale,
    /// Whether literals are differences.
    pub difference: bool,
    streams: [Table; TOKEN_STREAMS],
    /// What a run of literals, up to the longest that a byte holds, adds to its token at the least.
    runs: Table,
    /// The work of fetching a match, by the highest bit of its offset.
    fetches: [Score; 32],
    literals: Vec<Table>,
    /// Which of `literals` holds: in each granule, or at each place of a record if `in_lanes`.
    literal_choices: Vec<u16>,
    in_lanes: bool,
    rates: Rates,
}

impl Model {
    /// A guess for a block that has not been parsed: typical tokens, and literals like all of its bytes.
    pub fn guess(block: &Block<'_>, pricer: &Pricer) -> Self {
        let flat = |bits: Score| [bits * BIT_SCORE; 256];
        let rising = |bits: f32| std::array::from_fn(|value| score(of_bits(bits + log2(value as f32 + 2.0))));
        let tokens = std::array::from_fn(|token| {
            let (has_literals, match_len) = (token as u8 & LITERAL_BITS != 0, token as u8 & MATCH_BITS);
            (5 + Score::from(has_literals)) * BIT_SCORE + Score::from(match_len) * BIT_SCORE / 8
        });
        let mut near = flat(8);
        near[..RECENT_CODES].fill(4 * BIT_SCORE);
        let streams = [tokens, rising(1.0), rising(0.0), near, rising(2.0), flat(8), rising(2.0), flat(8), flat(8)];
        let granules = block.chunk[block.start..block.end].chunks(GRANULE).map(Histogram::of);
        let mut model = Self::new(block.start..block.end, Scale::new(1), false, streams, pricer);
        model.price_granules(granules, pricer);
        model
    }

    /// The prices in the section that `writer` has just written for `span`.
    pub fn learn(span: &Span<'_>, style: &Style, writer: &SectionWriter, pricer: &Pricer) -> Self {
        let streams = writer.tokens.histograms().map(|stream| pricer.symbol_prices(&stream).map(score));
        let mut model = Self::new(span.start..span.end, style.scale, style.literals.difference, streams, pricer);
        if style.literals.lanes > 1 {
            let lanes = writer.literals.dealt(&style.literals).iter().map(|lane| Histogram::of(lane));
            let search = pricer.rates.of(Unit::LzLaneByte, style.literals.lanes);
            model.literals = lanes.map(|lane| literal_table(&lane, search, pricer)).collect();
            model.literal_choices = style.literals.map.iter().map(|&lane| lane.into()).collect();
            model.in_lanes = true;
            let labelling = score(pricer.rates.of(Unit::LzLaneToken, 1));
            model.streams[0].iter_mut().for_each(|token| *token += labelling);
        } else {
            let mut granules = vec![Histogram::EMPTY; (span.end - span.start).div_ceil(GRANULE)];
            let positions =
                span.literal_runs(1).flat_map(|(start, len, _)| start - span.start..start - span.start + len);
            for (position, &literal) in positions.zip(writer.literals.in_order(span, &style.literals)) {
                granules[position / GRANULE].push(literal);
            }
            model.price_granules(granules.into_iter(), pricer);
        }
        model
    }

    fn new(
        range: std::ops::Range<usize>,
        scale: Scale,
        difference: bool,
        streams: [Table; TOKEN_STREAMS],
        pricer: &Pricer,
    ) -> Self {
        let rates = pricer.rates.expecting_surprises();
        let runs = std::array::from_fn(|len| {
            let mut price = if len == CONTINUED.into() { Rates::bytes(1) } else { 0 };
            work::count_literals(len, difference.then_some(usize::MAX), |unit, count| price += rates.of(unit, count));
            score(price) + if len >= LONG_LITERALS { streams[1][len] } else { 0 }
        });
        let fetches = offset_scores(&rates);
        let (literals, literal_choices) = (Vec::new(), Vec::new());
        Self {
            start: range.start,
            end: range.end,
            scale,
            difference,
            streams,
            runs,
            fetches,
            literals,
            literal_choices,
            in_lanes: false,
            rates,
        }
    }

    fn price_granules(&mut self, granules: impl Iterator<Item = Histogram>, pricer: &Pricer) {
        for (count, histogram) in pricer.join_neighbours(granules) {
            self.literal_choices.extend(std::iter::repeat_n(self.literals.len() as u16, count));
            self.literals.push(literal_table(&histogram, 0, pricer));
        }
    }

    /// The score of each literal value at `at`.
    #[inline(always)]
    pub fn literals_at(&self, at: usize) -> &Table {
        let index = (at - self.start) as u32;
        let choice = if self.in_lanes { index % self.literal_choices.len() as u32 } else { index / GRANULE as u32 };
        &self.literals[usize::from(self.literal_choices[choice as usize])]
    }

    /// What a run of `len` literals after a match from `last_offset` adds to the token that ends it.
    #[inline(always)]
    pub fn run(&self, len: usize, last_offset: usize) -> Score {
        let mut waits = 0;
        if self.difference {
            work::count_waits(len, last_offset, |unit, count| waits += self.rates.of(unit, count));
        }
        self.runs[usize::from(length_byte(len))] + score(waits)
    }

    /// The score of the token for these lengths and this reach, with the rest of its match length and the copying.
    pub fn token(&self, literal_len: usize, match_len: usize, reach: Reach) -> Score {
        let long = if match_len >= LONG_MATCH { self.streams[2][usize::from(length_byte(match_len))] } else { 0 };
        let excess = Rates::bytes(usize::from(match_len >= CONTINUED.into()));
        let mut price = excess + self.rates.of(Unit::LzMatchByte, match_len);
        work::count_length(match_len, |unit, count| price += self.rates.of(unit, count));
        self.streams[0][usize::from(token_of(literal_len, match_len, reach))] + long + score(price)
    }

    /// About the least that a token scores after `literal_len` literals.
    pub fn typical_token(&self, literal_len: usize) -> Score {
        let is_due =
            |token: &usize| (*token as u8 & LITERAL_BITS) >> LITERAL_SHIFT == literal_len.min(LONG_LITERALS) as u8;
        // The chance of any such token, from their scores, by halving for each whole bit and a straight line between.
        let chance = |score: Score| {
            (2.0 - (score % BIT_SCORE) as f32 / BIT_SCORE as f32) / (2u64 << (score / BIT_SCORE).min(60)) as f32
        };
        let sum: f32 = (0..256).filter(is_due).map(|token| chance(self.streams[0][token])).sum();
        (-log2(sum) * BIT_SCORE as f32) as Score
    }

    /// The score of an offset's stored bytes, and of fetching from that far back.
    #[inline(always)]
    pub fn offset(&self, offset: u32, (reach, value): (Reach, u32)) -> Score {
        let [low, middle, high, _] = value.to_le_bytes().map(usize::from);
        let [_, _, _, near, middle_high, middle_low, far_high, far_middle, far_low] = &self.streams;
        self.fetches[(offset | 1).ilog2() as usize]
            + match reach {
                Reach::Last => 0,
                Reach::Near => near[low],
                Reach::Middle => middle_high[middle] + middle_low[low],
                Reach::Far => far_high[high] + far_middle[middle] + far_low[low],
            }
    }

    /// What a match adds if it overlaps its output.
    pub fn overlap(&self) -> Score {
        score(self.rates.of(Unit::LzOverlap, 1))
    }
}

fn literal_table(histogram: &Histogram, extra: Price, pricer: &Pricer) -> Table {
    pricer.symbol_prices(histogram).map(|price| score(price + extra + pricer.rates.of(Unit::LzLiteral, 1)))
}
