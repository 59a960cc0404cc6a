//! Choosing the form of a section's literals: plain or differences, in one stream or in lanes.

use super::columns::{PARTS, count_columns};
use super::histogram::Histogram;
use super::lanes::assign_lanes;
use super::price::{BIT, Price, Rates};
use super::pricer::Pricer;
use super::span::Span;
use crate::format::{MAX_LANES, MAX_PERIOD};
use crate::work;
use crate::work::STEP;
use hydra_model::Unit;
use hydra_search::Level;
use std::ops::Range;

/// Fewer literals do not repay a second table.
const FEWEST_IN_LANES: usize = 512;
/// Changes of table may save so many times what the [`PARTS`] show.
const SPLIT_DOUBT: Price = 2;
/// A sample has at least this many literals for each place in a record.
const LEAST_IN_COLUMN: usize = 256;

/// The form of a section's literals.
#[derive(Clone)]
pub struct LiteralStyle {
    /// Whether they are differences from the bytes at the last offset.
    pub difference: bool,
    /// How many lanes they are dealt into.
    pub lanes: usize,
    /// The lane of each place in a record.
    pub map: Vec<u8>,
}

impl LiteralStyle {
    fn together(difference: bool) -> Self {
        Self { difference, lanes: 1, map: vec![0] }
    }
}

/// A section's literals.
#[derive(Default)]
pub struct Literals {
    /// In order, followed by arbitrary bytes.
    gathered: Vec<u8>,
    /// The lanes, if there are several: each at a multiple of the number of literals.
    dealt: Vec<u8>,
    lanes: Vec<Range<usize>>,
    columns: Vec<Histogram>,
}

impl Literals {
    /// The style for the literals of `span`, and what it saves. Records may have one of the lengths in `periods`.
    pub fn choose(
        &mut self,
        chunk: &[u8],
        span: &Span<'_>,
        scale: usize,
        periods: [usize; 2],
        level: &Level,
        pricer: &Pricer,
    ) -> (LiteralStyle, Price) {
        if !level.styles || span.literal_count == 0 {
            return (LiteralStyle::together(false), 0);
        }
        let mut periods: Vec<usize> = periods.into_iter().filter(|period| (3..=MAX_PERIOD).contains(period)).collect();
        periods.dedup();
        // Fields of 2 and 4 bytes are so common that they are always worth a look.
        if periods.iter().all(|period| period % 4 != 0) {
            periods.push(4);
        }
        if span.literal_count * pricer.share < FEWEST_IN_LANES {
            periods = vec![1];
        }
        let mut waits = 0;
        for (_, len, offset) in span.literal_runs(scale) {
            work::count_waits(len, offset, |unit, count| waits += pricer.rates.of(unit, count));
        }
        let differing = waits + pricer.rates.of(Unit::LzDifferenceRun, span.sequences.len() + 1);

        let wanted =
            level.literal_sample.max(LEAST_IN_COLUMN * periods.iter().fold(1, |most, &period| period.max(most)));
        let sparseness = 1 << (span.literal_count / wanted).max(1).ilog2();
        let sampled = &Pricer { share: pricer.share * sparseness, ..pricer.clone() };
        self.columns.clear();
        let mut parts = [Histogram::EMPTY; PARTS];
        for &period in &periods {
            parts = [Histogram::EMPTY; PARTS];
            let first = self.columns.len();
            self.columns.resize(first + 2 * period, Histogram::EMPTY);
            count_columns(
                chunk,
                span,
                scale,
                sparseness,
                self.columns[first..].split_at_mut(period).into(),
                &mut parts,
            );
        }
        let count: usize = self.columns[..periods[0]].iter().map(|column| column.total).sum();
        let scaled = |price: Price, difference: bool| {
            price / count as Price * span.literal_count as Price + if difference { differing } else { 0 }
        };

        // Clustering is slow, so the options go in the order of what they could reach, and the hopeless ones not at all.
        let mut best = (Price::MAX, LiteralStyle::together(false));
        let mut plain = 0;
        let (mut options, mut rest) = (Vec::new(), &self.columns[..]);
        for (period, difference) in periods.iter().flat_map(|&period| [(period, false), (period, true)]) {
            let columns = rest.split_off(..period).unwrap_or_default();
            if period == periods[0] {
                let mut all = Histogram::EMPTY;
                columns.iter().for_each(|column| all.absorb(column));
                let together = scaled(sampled.price(&all), difference);
                plain = if difference { plain } else { together };
                if together < best.0 {
                    best = (together, LiteralStyle::together(difference));
                }
            }
            let labels = pricer.rates.of(Unit::LzLaneToken, span.sequences.len()) + Rates::bytes(1 + period / 2);
            let least = columns.iter().map(|column| sampled.least(column)).sum::<Price>();
            let least = least + count as Price * BIT / 40 + pricer.rates.of(Unit::LzLaneByte, 2 * count);
            options.push((scaled(least, difference) + labels, labels, difference, columns));
        }
        options.sort_by_key(|option| option.0);
        let mut rivals = vec![LiteralStyle::together(false)];
        rivals.extend(level.exhaustive.then(|| LiteralStyle::together(true)));
        for (least, labels, difference, columns) in options.into_iter().take(level.clusterings) {
            if (level.exhaustive || least + least / 256 < best.0) && columns.len() > 1 {
                let (price, lanes, map) = assign_lanes(columns, count, sampled);
                let (price, style) = (scaled(price, difference) + labels, LiteralStyle { difference, lanes, map });
                rivals.extend((level.exhaustive && lanes > 1).then(|| style.clone()));
                if lanes > 1 && price < best.0 {
                    best = (price, style);
                }
            }
        }
        // Those prices ignore that a stream may change its table. Where that matters, only the streams themselves tell.
        let (style, saving) = (best.1, plain - best.0);
        let by_parts = plain.saturating_sub(scaled(parts.iter().map(|part| sampled.price(part)).sum(), false));
        if !level.exhaustive {
            if saving == 0 || saving >= by_parts * SPLIT_DOUBT {
                return (style, saving);
            }
            rivals.push(style);
        }
        let price = |style: &LiteralStyle| {
            self.fill(chunk, span, scale, style);
            let labels = pricer.rates.of(Unit::LzLaneToken, span.sequences.len())
                + pricer.rates.of(Unit::LzLaneByte, style.lanes * span.literal_count);
            let work = if style.lanes > 1 { labels } else { 0 } + if style.difference { differing } else { 0 };
            work + self.lanes().map(|lane| pricer.price_stream(lane, level)).sum::<Price>()
        };
        let prices: Vec<Price> = rivals.iter().map(price).collect();
        let winner = (0..prices.len()).min_by_key(|&index| prices[index]).unwrap_or(0);
        (rivals.swap_remove(winner), prices[0] - prices[winner])
    }

    /// Takes the literals of `span` in this `style`.
    pub fn fill(&mut self, chunk: &[u8], span: &Span<'_>, scale: usize, style: &LiteralStyle) {
        match style.difference {
            true => gather::<true>(chunk, span, scale, &mut self.gathered),
            false => gather::<false>(chunk, span, scale, &mut self.gathered),
        }
        self.lanes.clear();
        if style.lanes == 1 {
            return self.lanes.push(0..span.literal_count);
        }
        self.dealt.resize(self.dealt.len().max(style.lanes * span.literal_count), 0);
        let starts: [usize; MAX_LANES] = std::array::from_fn(|lane| lane * span.literal_count);
        let (mut ends, mut literals, dealt, map) = (starts, &self.gathered[..], &mut self.dealt[..], &style.map[..]);
        for (start, len, _) in span.literal_runs(1) {
            let mut place = ((start - span.start) as u32 % map.len() as u32) as usize;
            for &literal in literals.split_off(..len).unwrap_or_default() {
                let end = &mut ends[usize::from(map[place]) % MAX_LANES];
                dealt[*end] = literal;
                *end += 1;
                place = if place + 1 == map.len() { 0 } else { place + 1 };
            }
        }
        self.lanes.extend((0..style.lanes).map(|lane| starts[lane]..ends[lane]));
    }

    /// The bytes of each lane.
    pub fn lanes(&self) -> impl Iterator<Item = &[u8]> {
        let bytes = if self.lanes.len() == 1 { &self.gathered } else { &self.dealt };
        self.lanes.iter().map(|lane| &bytes[lane.clone()])
    }
}

/// Copies the literals of `span` to the start of `out`, less the bytes at the last offset if `DIFFERENCE`.
fn gather<const DIFFERENCE: bool>(chunk: &[u8], span: &Span<'_>, scale: usize, out: &mut Vec<u8>) {
    out.resize(out.len().max(span.literal_count + STEP), 0);
    let mut filled = 0;
    for (start, len, offset) in span.literal_runs(scale) {
        // Most runs are short, and a whole step is quicker to copy than an exact length.
        if len <= STEP && start + STEP <= chunk.len() && start >= offset {
            let out = &mut out[filled..filled + STEP];
            for ((out, byte), reference) in
                out.iter_mut().zip(&chunk[start..start + STEP]).zip(&chunk[start - offset..][..STEP])
            {
                *out = if DIFFERENCE { byte.wrapping_sub(*reference) } else { *byte };
            }
        } else {
            let out = &mut out[filled..filled + len];
            out.copy_from_slice(&chunk[start..start + len]);
            if DIFFERENCE {
                let referring = out.iter_mut().skip(offset.saturating_sub(start));
                referring
                    .zip(&chunk[start.saturating_sub(offset)..])
                    .for_each(|(out, reference)| *out = out.wrapping_sub(*reference));
            }
        }
        filled += len;
    }
}
