//! The optimal parser's prices for one stretch of a block: those that the last parse led to.

use super::arrivals::LengthScores;
use crate::encode::histogram::Histogram;
use crate::encode::offset::Scale;
use crate::encode::price::{Price, Rates, log2};
use crate::encode::pricer::Pricer;
use crate::encode::score::{BIT_SCORE, Score, offset_scores, score};
use crate::encode::section::{SectionWriter, Style};
use crate::encode::span::Span;
use crate::encode::tokens::{TOKEN_STREAMS, length_byte, token_of};
use crate::format::{
    CONTINUED, LITERAL_BITS, LITERAL_SHIFT, LONG_LITERALS, LONG_MATCH, MATCH_BITS, RECENT_CODES, Reach,
};
use crate::work;
use hydra_model::Unit;

/// Literal prices may change after each stretch of this many bytes.
const GRANULE: usize = 2 << 10;

/// After a quick parse no token scores more than this, nor does a recent offset more than half of it.
const HOPEFUL: Score = 320;

/// The parser picks the matches that look cheapest, so on the whole they cost this much more than they seem to.
const RELUCTANCE: Score = 24;

/// A score that changes by more than this from pass to pass is not expected to go on at that rate.
const STEEPEST: i32 = 64;

type Table = [Score; 256];

/// The prices from `start` to `end` of a chunk.
#[derive(Clone)]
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
    /// The same with a typical token after it.
    outlooks: Table,
    /// What a literal waits for the byte that it differs from, by the last offset.
    waits: Table,
    /// What a match adds if it overlaps its output.
    pub overlap: Score,
    /// The work of fetching a match, by the highest bit of its offset.
    fetches: [Score; 32],
    literals: Vec<Table>,
    /// Which of `literals` holds: in each granule, or at each place of a record if there are lanes.
    literal_choices: Vec<u16>,
    lane_period: Option<Scale>,
    rates: Rates,
}

impl Model {
    /// The prices in the section that `writer` has prepared for `span`.
    pub fn learn(span: &Span<'_>, style: &Style, writer: &SectionWriter, pricer: &Pricer) -> Self {
        let streams = writer.tokens.histograms().map(|stream| pricer.symbol_prices(&stream).map(score));
        let mut model = Self::new(span.start..span.end, style.scale, style.literals.difference, streams, pricer);
        if style.literals.lanes > 1 {
            let lanes = writer.literals.lanes().map(Histogram::of);
            let search = pricer.rates.of(Unit::LzLaneByte, style.literals.lanes);
            model.literals = lanes.map(|lane| literal_table(&lane, search, pricer)).collect();
            model.literal_choices = style.literals.map.iter().map(|&lane| lane.into()).collect();
            model.lane_period = Some(Scale::new(style.literals.map.len()));
            let labelling = score(pricer.rates.of(Unit::LzLaneToken, 1));
            model.streams[0].iter_mut().for_each(|token| *token += labelling);
        } else {
            let mut granules = vec![Histogram::EMPTY; (span.end - span.start).div_ceil(GRANULE)];
            let mut literals = writer.literals.lanes().next().unwrap_or_default();
            for (start, len, _) in span.literal_runs(1) {
                let (mut at, mut run) = (start - span.start, literals.split_off(..len).unwrap_or_default());
                while let Some(part @ [_, ..]) = run.split_off(..run.len().min(GRANULE - at % GRANULE)) {
                    let granule = &mut granules[at / GRANULE];
                    part.iter().for_each(|&literal| granule.counts[usize::from(literal)] += 1);
                    (granule.total, at) = (granule.total + part.len(), at + part.len());
                }
            }
            model.price_granules(granules.into_iter(), pricer);
        }
        model.foresee_tokens();
        model
    }

    /// The same with a chance for the short and recent matches, which a quick parse never tries.
    pub fn hopeful(&self) -> Self {
        let mut model = self.clone();
        for (token, score) in model.streams[0].iter_mut().enumerate() {
            if token as u8 & MATCH_BITS < 4 {
                *score = HOPEFUL.min(*score);
            }
        }
        model.streams[3][..RECENT_CODES].iter_mut().for_each(|score| *score = (HOPEFUL / 2).min(*score));
        model.foresee_tokens();
        model
    }

    /// Takes the tokens' prices so many `eighths` further along their way from the `earlier` ones.
    ///
    /// What is cheap is used more, and so gets cheaper. This saves some of the passes that it takes to settle.
    pub fn anticipate(&mut self, earlier: &[Self], eighths: i32) {
        let before = earlier.get(earlier.partition_point(|before| before.end <= self.start.midpoint(self.end)));
        let Some(before) = before.filter(|before| before.scale.unit == self.scale.unit) else { return };
        for (score, &before) in self.streams.as_flattened_mut().iter_mut().zip(before.streams.as_flattened()) {
            let trend = (*score as i32 - before as i32).clamp(-STEEPEST, STEEPEST);
            *score = score.saturating_add_signed(trend * eighths / 8);
        }
        self.foresee_tokens();
    }

    fn foresee_tokens(&mut self) {
        let typical: [Score; LONG_LITERALS + 1] = std::array::from_fn(|run| self.typical_token(run));
        self.outlooks = std::array::from_fn(|run| self.runs[run] + typical[run.min(LONG_LITERALS)]);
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
        let waits = std::array::from_fn(|offset| {
            const TYPICAL_RUN: usize = 8;
            let mut price = 0;
            if difference && offset > 0 {
                work::count_waits(TYPICAL_RUN, offset, |unit, count| price += rates.of(unit, count));
            }
            score(price / TYPICAL_RUN as Price)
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
            outlooks: runs,
            waits,
            overlap: score(rates.of(Unit::LzOverlap, 1)),
            fetches,
            literals,
            literal_choices,
            lane_period: None,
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
        let choice = match self.lane_period {
            Some(period) => period.remainder(index),
            None => index / GRANULE as u32,
        };
        &self.literals[usize::from(self.literal_choices[choice as usize])]
    }

    /// What a run of `len` literals adds to the token that ends it.
    #[inline(always)]
    pub fn run(&self, len: usize) -> Score {
        self.runs[usize::from(length_byte(len))]
    }

    /// The same, with about the least that such a token scores.
    #[inline(always)]
    pub fn outlook(&self, len: usize) -> Score {
        self.outlooks[usize::from(length_byte(len))]
    }

    /// What each literal after a match from `offset` back adds by waiting for the byte that it differs from.
    #[inline(always)]
    pub fn wait(&self, offset: u32) -> Score {
        self.waits[usize::from(length_byte(offset as usize))]
    }

    /// Fills `scores` for each literal length up to the long ones, and for each reach in turn.
    pub fn token_scores(&self, scores: &mut Vec<LengthScores>) {
        let plainest = LengthScores::new(|len| self.token(0, len, Reach::Last));
        scores.clear();
        for run in 0..=LONG_LITERALS {
            for reach in [Reach::Last, Reach::Near, Reach::Middle, Reach::Far] {
                // The long lengths share one token.
                scores.push(plainest.varied(LONG_MATCH, |len| self.token(run, len, reach)));
            }
        }
    }

    /// The score of the token for these lengths and this reach, with the rest of its match length and the copying.
    #[inline(always)]
    pub fn token(&self, literal_len: usize, match_len: usize, reach: Reach) -> Score {
        let long = if match_len >= LONG_MATCH { self.streams[2][usize::from(length_byte(match_len))] } else { 0 };
        let excess = Rates::bytes(usize::from(match_len >= CONTINUED.into()));
        let mut price = excess + self.rates.of(Unit::LzMatchByte, match_len);
        work::count_length(match_len, |unit, count| price += self.rates.of(unit, count));
        self.streams[0][usize::from(token_of(literal_len, match_len, reach))] + long + score(price) + RELUCTANCE
    }

    /// About the least that a token scores after `literal_len` literals.
    fn typical_token(&self, literal_len: usize) -> Score {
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
}

fn literal_table(histogram: &Histogram, extra: Price, pricer: &Pricer) -> Table {
    pricer.symbol_prices(histogram).map(|price| score(price + extra + pricer.rates.of(Unit::LzLiteral, 1)))
}
