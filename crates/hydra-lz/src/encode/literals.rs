//! Choosing the form of a section's literals: plain or differences, in one stream or in lanes.

use super::histogram::{Histogram, Pricer};
use super::price::{Price, Rates};
use super::span::Span;
use crate::format::{MAX_LANES, MAX_PERIOD};
use crate::work;
use crate::work::STEP;
use hydra_model::Unit;
use hydra_search::Level;

/// Fewer literals do not repay a second table.
const FEWEST_IN_LANES: usize = 512;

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

/// A section's literals, in both forms.
#[derive(Default)]
pub struct Literals {
    /// Plain, then as differences; each followed by arbitrary bytes.
    forms: [Vec<u8>; 2],
    lanes: [Vec<u8>; MAX_LANES],
    columns: Vec<Histogram>,
}

impl Literals {
    /// Gathers the literals of `span`, and picks their style. Records may have one of the lengths in `periods`.
    pub fn choose(
        &mut self,
        chunk: &[u8],
        span: &Span<'_>,
        scale: usize,
        periods: [usize; 2],
        level: &Level,
        pricer: &Pricer,
    ) -> LiteralStyle {
        let mut best = (Price::MAX, LiteralStyle { difference: false, lanes: 1, map: vec![0] });
        gather::<false>(chunk, span, scale, &mut self.forms[0]);
        if !level.styles {
            return best.1;
        }
        gather::<true>(chunk, span, scale, &mut self.forms[1]);
        // Fields of 2 and 4 bytes are so common that they are always worth a look.
        let mut periods: Vec<usize> = periods.into_iter().filter(|period| (3..=MAX_PERIOD).contains(period)).collect();
        periods.dedup();
        if periods.iter().all(|period| period % 4 != 0) {
            periods.push(4);
        }
        for difference in [false, true] {
            let mut work = 0;
            for (_, len, offset) in span.literal_runs(scale) {
                work::count_literals(len, difference.then_some(offset), |unit, n| work += pricer.rates.of(unit, n));
            }
            let literals = &self.forms[usize::from(difference)][..span.literal_count];
            let together = work + pricer.price(&Histogram::of(literals));
            if together < best.0 {
                best = (together, LiteralStyle { difference, lanes: 1, map: vec![0] });
            }
            for &period in periods.iter().filter(|_| literals.len() >= FEWEST_IN_LANES) {
                self.columns.clear();
                self.columns.resize(period, Histogram::EMPTY);
                for_each_place(span, literals, period, |place, literal| self.columns[place].push(literal));
                let (price, lanes, map) = assign_lanes(&self.columns, literals.len(), pricer);
                let price = work
                    + price
                    + Rates::bytes(1 + period / 2)
                    + pricer.rates.of(Unit::LzLaneToken, span.sequences.len());
                if lanes > 1 && price < best.0 {
                    best = (price, LiteralStyle { difference, lanes, map });
                }
            }
        }
        best.1
    }

    /// The gathered literals of `span`, in order.
    pub fn in_order(&self, span: &Span<'_>, style: &LiteralStyle) -> &[u8] {
        &self.forms[usize::from(style.difference)][..span.literal_count]
    }

    /// Gives `each` lane of the gathered literals in turn.
    pub fn deal(&mut self, span: &Span<'_>, style: &LiteralStyle, mut each: impl FnMut(&[u8])) {
        let literals = &self.forms[usize::from(style.difference)][..span.literal_count];
        if style.lanes == 1 {
            return each(literals);
        }
        self.lanes.iter_mut().for_each(Vec::clear);
        for_each_place(span, literals, style.map.len(), |place, literal| {
            self.lanes[usize::from(style.map[place])].push(literal)
        });
        self.lanes[..style.lanes].iter().for_each(|lane| each(lane));
    }

    /// The lanes last dealt.
    pub fn dealt(&self, style: &LiteralStyle) -> &[Vec<u8>] {
        &self.lanes[..style.lanes]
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

/// Gives `each` of the `literals` of `span` with its place in a record of `period` bytes.
#[inline(always)]
fn for_each_place(span: &Span<'_>, mut literals: &[u8], period: usize, mut each: impl FnMut(usize, u8)) {
    for (start, len, _) in span.literal_runs(1).filter(|run| run.1 > 0) {
        let mut place = ((start - span.start) as u32 % period as u32) as usize;
        for &literal in literals.split_off(..len).unwrap_or_default() {
            each(place, literal);
            place = if place + 1 == period { 0 } else { place + 1 };
        }
    }
}

/// Clusters `columns`, which hold `total` literals, into lanes. Returns their price, their number and the map.
fn assign_lanes(columns: &[Histogram], total: usize, pricer: &Pricer) -> (Price, usize, Vec<u8>) {
    /// Clustering looks at every pair, so it keeps only so many clusters while it takes in the columns.
    const CLUSTERS: usize = 12;
    let per_lane = pricer.rates.of(Unit::LzLaneByte, total);
    let mut lanes: Vec<(Histogram, Price)> = Vec::new();
    // What joining two clusters adds to their price, for the higher index first.
    let mut penalties = [[0i64; CLUSTERS + 1]; CLUSTERS + 1];
    let mut weigh = |lanes: &[(Histogram, Price)], changed: &[usize]| {
        for &this in changed.iter().filter(|&&this| this < lanes.len()) {
            for other in (0..lanes.len()).filter(|&other| other != this) {
                let joined = pricer.price_of_both(&lanes[this].0, &lanes[other].0);
                penalties[this.max(other)][this.min(other)] = joined as i64 - (lanes[this].1 + lanes[other].1) as i64;
            }
        }
        let pairs = (0..lanes.len()).flat_map(|high| (0..high).map(move |low| (high, low)));
        pairs.map(|(high, low)| (penalties[high][low], high, low)).min()
    };
    let mut map: Vec<u8> = Vec::new();
    for (place, column) in columns.iter().enumerate() {
        map.push(lanes.len() as u8);
        lanes.push((column.clone(), pricer.price(column)));
        let mut closest = weigh(&lanes, &[lanes.len() - 1]);
        while let Some((penalty, high, low)) = closest {
            let finishing = place + 1 == columns.len();
            if !(lanes.len() > CLUSTERS || finishing && (lanes.len() > MAX_LANES || penalty <= per_lane as i64)) {
                break;
            }
            let (absorbed, _) = lanes.swap_remove(high);
            lanes[low].0.absorb(&absorbed);
            lanes[low].1 = pricer.price(&lanes[low].0);
            for lane in &mut map {
                *lane = match usize::from(*lane) {
                    joined if joined == high => low,
                    moved if moved == lanes.len() => high,
                    other => other,
                } as u8;
            }
            closest = weigh(&lanes, &[low, high]);
        }
    }
    (lanes.iter().map(|(_, price)| price + per_lane).sum(), lanes.len(), map)
}
