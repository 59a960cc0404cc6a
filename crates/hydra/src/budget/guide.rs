//! Guessing from a sample where the whole corpus has a given load.

use super::Target;
use super::corpus::Meter;
use super::dial::{Bracket, Point};
use crate::Result;
use std::collections::BTreeMap;
use std::io::Cursor;

pub struct Guide {
    target: Target,
    /// Pieces of the inputs, or none if those are too small to be worth sampling.
    sample: Vec<Vec<u8>>,
    /// The sample's share of the corpus.
    share: f64,
    /// The sample's load at the notches tried so far.
    loads: BTreeMap<u32, f64>,
}

impl Guide {
    pub fn new(target: Target, sample: Vec<Vec<u8>>, corpus_len: u64) -> Self {
        let share = sample.iter().map(Vec::len).sum::<usize>() as f64 / corpus_len.max(1) as f64;
        Self { target, sample, share, loads: BTreeMap::new() }
    }

    pub fn has_sample(&self) -> bool {
        !self.sample.is_empty()
    }

    /// The notch at which the corpus is likely to have the load `aim`, given its `exact` points so far.
    pub fn notch_for(&mut self, aim: f64, tolerance: f64, exact: &Bracket, meter: &mut Meter) -> Result<u32> {
        if !self.has_sample() || exact.is_narrow() {
            return Ok(exact.estimate(aim));
        }
        let aim_on_sample = match exact.nearest()[..] {
            [] => aim * self.share,
            [one] => aim * self.load(one.notch, meter)? / one.load.max(1.0),
            [one, other, ..] => {
                let (at_one, at_other) = (self.load(one.notch, meter)?, self.load(other.notch, meter)?);
                if (at_other - at_one) * (other.load - one.load) <= 0.0 {
                    // Here the sample does not move with the corpus.
                    return Ok(exact.estimate(aim));
                }
                at_one + (aim - one.load) * (at_other - at_one) / (other.load - one.load)
            }
        };
        self.solve(aim_on_sample, tolerance, meter)
    }

    /// The notch at which the sample's load is `aim`, give or take the share `tolerance`.
    fn solve(&mut self, aim: f64, tolerance: f64, meter: &mut Meter) -> Result<u32> {
        let mut bracket = Bracket::default();
        for (&notch, &load) in &self.loads {
            bracket.narrow(Point { notch, load }, load <= aim);
        }
        while bracket.open_notches().is_some() && !bracket.is_narrow() {
            let notch = bracket.admit(bracket.estimate(aim));
            let load = self.load(notch, meter)?;
            if (load - aim).abs() <= tolerance * aim {
                return Ok(notch);
            }
            bracket.narrow(Point { notch, load }, load <= aim);
        }
        Ok(bracket.estimate(aim))
    }

    fn load(&mut self, notch: u32, meter: &mut Meter) -> Result<f64> {
        if let Some(&load) = self.loads.get(&notch) {
            return Ok(load);
        }
        let pieces = self.sample.iter().map(|piece| Ok(Cursor::new(piece)));
        let load = self.target.load(&meter.measure(pieces, self.target.sstb_at(notch))?) as f64;
        self.loads.insert(notch, load);
        Ok(load)
    }
}
