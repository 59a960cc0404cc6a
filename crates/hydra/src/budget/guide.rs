//! Guessing from a sample where the whole corpus has a given load.

use super::dial::{Bracket, LAST_NOTCH, NOTCHES_PER_DOUBLING, Point};
use super::meter::Meter;
use super::target::Target;
use crate::Result;
use std::collections::BTreeMap;
use std::io::{self, Cursor};

/// Over fewer notches than this, the sample's curve shows its few blocks more than it shows the corpus.
const SMOOTH_SPAN: u32 = NOTCHES_PER_DOUBLING;
/// After so many points on the sample, those between them are interpolated, so that it costs less than a pass.
const ENOUGH_POINTS: usize = 7;

pub struct Guide {
    target: Target,
    /// Pieces of the inputs, or none if those are too small to be worth sampling.
    sample: Vec<Vec<u8>>,
    /// The sample's share of the corpus.
    share: f64,
    /// The sample's load at the notches tried so far.
    loads: BTreeMap<u32, f64>,
    /// The corpus's load per notch that the sample suggested near the first exact point.
    slope: Option<f64>,
}

impl Guide {
    pub fn new(target: Target, sample: Vec<Vec<u8>>, corpus_len: u64) -> Self {
        let share = sample.iter().map(Vec::len).sum::<usize>() as f64 / corpus_len.max(1) as f64;
        Self { target, sample, share, loads: BTreeMap::new(), slope: None }
    }

    pub fn has_sample(&self) -> bool {
        !self.sample.is_empty()
    }

    /// The notch at which the corpus is likely to have the load `aim`, given its `exact` points so far.
    pub fn notch_for(&mut self, aim: f64, tolerance: f64, exact: &Bracket, meter: &mut Meter) -> Result<u32> {
        if !self.has_sample() {
            return Ok(exact.estimate(aim));
        }
        let notch = match exact.nearest()[..] {
            // Until an exact point has corrected the sample's scale, precision is wasted.
            [] => Some(self.solve(aim * self.share, 4.0 * tolerance, meter)?),
            [one] => {
                let (rise, on_sample) = (aim - one.load, self.point(one.notch, meter)?);
                let aim = aim * on_sample.load / one.load.max(1.0);
                let mut notch = self.solve(aim, tolerance, meter)?;
                if notch.abs_diff(one.notch) < SMOOTH_SPAN {
                    let beyond = if aim < on_sample.load {
                        one.notch.saturating_sub(SMOOTH_SPAN)
                    } else {
                        LAST_NOTCH.min(one.notch + SMOOTH_SPAN)
                    };
                    notch = on_sample.line_to(self.point(beyond, meter)?, aim).unwrap_or(notch);
                }
                self.slope = (notch != one.notch).then(|| rise / (f64::from(notch) - f64::from(one.notch)));
                Some(notch)
            }
            // Two misses close together may lie on a ledge of the curve, so the sample's slope counts as much.
            [near, far] if near.notch.abs_diff(far.notch) < SMOOTH_SPAN / 2 && !exact.is_closed() => {
                let span = f64::from(far.notch) - f64::from(near.notch);
                let expected = self.slope.map_or(far.load, |slope| near.load + slope * span);
                near.line_to(Point { load: far.load.midpoint(expected), ..far }, aim)
            }
            [one, other, ..] if one.notch.abs_diff(other.notch) <= 2 * SMOOTH_SPAN => one.line_to(other, aim),
            [one, other, ..] => {
                let (at_one, at_other) = (self.point(one.notch, meter)?.load, self.point(other.notch, meter)?.load);
                let slope = (other.load - one.load) / (at_other - at_one);
                let moves_alike = slope > 0.0 && slope.is_finite();
                moves_alike.then(|| self.solve(at_one + (aim - one.load) / slope, tolerance, meter)).transpose()?
            }
        };
        Ok(notch.unwrap_or_else(|| exact.estimate(aim)))
    }

    /// The notch at which the sample's load is `aim`, give or take the share `tolerance`.
    fn solve(&mut self, aim: f64, tolerance: f64, meter: &mut Meter) -> Result<u32> {
        let mut bracket = Bracket::default();
        for (&notch, &load) in &self.loads {
            bracket.narrow(Point { notch, load }, load <= aim);
        }
        while bracket.open_notches().is_some() && !bracket.is_narrow() {
            let notch = bracket.admit(bracket.estimate(aim));
            let point = self.point(notch, meter)?;
            if (point.load - aim).abs() <= tolerance * aim {
                return Ok(notch);
            }
            bracket.narrow(point, point.load <= aim);
        }
        Ok(bracket.estimate(aim))
    }

    fn point(&mut self, notch: u32, meter: &mut Meter) -> Result<Point> {
        if let Some(&load) = self.loads.get(&notch) {
            return Ok(Point { notch, load });
        }
        if let Some(((&low, &at_low), (&high, &at_high))) =
            self.loads.range(..notch).next_back().zip(self.loads.range(notch..).next())
            && (self.loads.len() >= ENOUGH_POINTS || high - low <= SMOOTH_SPAN / 2)
        {
            let load = at_low + (at_high - at_low) * f64::from(notch - low) / f64::from(high - low);
            return Ok(Point { notch, load });
        }
        let pieces = self.sample.iter().map(|piece| Ok(Cursor::new(piece)));
        let (measured, _) = meter.compress(pieces, self.target.sstb_at(notch), io::sink())?;
        let load = self.target.load(&measured.info) as f64;
        self.loads.insert(notch, load);
        Ok(Point { notch, load })
    }
}
