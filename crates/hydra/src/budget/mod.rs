//! Finding the one sstb that meets a budget for a whole corpus.
//!
//! A sample shows the shape of the curve. A pass over all inputs gives one exact point, which corrects the sample's
//! scale for the next guess. Only an exact point is ever returned.

mod corpus;
mod dial;

use crate::{Error, Info, Options, Result};
use corpus::{Corpus, Meter};
use dial::{Bracket, LAST_NOTCH};
use hydra_model::MACHINE_HZ;
use std::collections::BTreeMap;
use std::io::{self, Cursor, Read, Seek};

/// A result that uses this share of the budget ends the search.
const CLOSE_ENOUGH: f64 = 0.97;
/// After so many passes over all inputs, any result that meets the bound does. The curve has a gap, then.
const PATIENCE: u32 = 4;

/// A bound on a corpus as a whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// The smallest total whose [modeled speed](Info::modeled_speed) is at least this many bytes a second.
    Speed(u64),
    /// The fastest decode whose total is at most this many bytes.
    Size(u64),
}

/// An sstb that meets a [`Target`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Budget {
    /// The value for [`Options::sstb`].
    pub sstb: u32,
    /// The exact totals of the inputs, each compressed into a frame of its own with that value.
    pub info: Info,
}

/// Finds the sstb at which `inputs` together meet `target`, within 3% where the curve allows.
///
/// `open` is called several times for each input, and must give the same bytes each time. The search holds a few
/// chunks and a sample of at most 64 MiB in memory, and mostly takes as long as two or three runs over the inputs. A
/// [progress callback](Options::progress) sees all of that work. If no sstb meets the target, the error is
/// [`Error::TargetOutOfReach`].
///
/// ```
/// use hydra::{Options, Target};
///
/// let assets = [b"grass, grass, stone. ".repeat(500), b"step, step, jump. ".repeat(500)];
/// let open = |asset: &Vec<u8>| Ok(std::io::Cursor::new(asset.clone()));
/// let budget = hydra::find_sstb(&assets, open, Target::Size(2000), &Options::default())?;
/// assert!(budget.info.compressed_bytes() <= 2000);
/// let options = Options::default().sstb(budget.sstb);
/// # Ok::<(), hydra::Error>(())
/// ```
pub fn find_sstb<'a, T, R: Read + Seek>(
    inputs: &'a [T],
    mut open: impl FnMut(&'a T) -> io::Result<R>,
    target: Target,
    options: &Options,
) -> Result<Budget> {
    options.validate()?;
    let corpus = Corpus::survey(inputs.iter().map(&mut open), options.chunk_size)?;
    let sample = corpus.sample(|index| open(&inputs[index]))?;
    let mut search = Search { target, meter: Meter::new(options), sample, sampled: BTreeMap::new() };
    let mut pass = |meter: &mut Meter, notch| meter.measure(inputs.iter().map(&mut open), target.sstb_at(notch));
    let (bound, patience) = (target.bound(corpus.len()), if search.sample.is_empty() { u32::MAX } else { PATIENCE });
    let sample_len: usize = search.sample.iter().map(Vec::len).sum();

    let (mut bracket, mut best, mut last) = (Bracket::default(), None, Info::default());
    let mut scale = corpus.len() as f64 / sample_len.max(1) as f64;
    for passes in 1.. {
        // Each miss doubles the margin, so that the search does not creep.
        let misses = if best.is_none() { (passes - 1).clamp(1, 6) - 1 } else { 0 };
        let aim = bound as f64 * (1.0 - target.margin() * f64::from(1 << misses));
        let Some(open_notches) = bracket.open_notches() else { break };
        let notch = if bracket.is_closed() || search.sample.is_empty() {
            bracket.guess(aim)
        } else {
            search.notch_on_sample(aim / scale)?.clamp(*open_notches.start(), *open_notches.end())
        };
        last = pass(&mut search.meter, notch)?;
        let load = target.load(&last);
        bracket.narrow(notch, load as f64, load <= bound);
        if load <= bound {
            best = Some(Budget { sstb: target.sstb_at(notch), info: last.clone() });
        }
        if best.is_some() && (passes >= patience || load <= bound && load as f64 >= CLOSE_ENOUGH * bound as f64) {
            break;
        }
        if !bracket.is_closed() && !search.sample.is_empty() {
            scale = load as f64 / search.load_on_sample(notch)?.max(1.0);
        }
    }
    match best {
        Some(budget) => Ok(budget),
        // With nothing found, the last pass was at the first notch.
        None => Err(out_of_reach(&last, &pass(&mut search.meter, LAST_NOTCH)?)),
    }
}

fn out_of_reach(one_end: &Info, other_end: &Info) -> Error {
    let span = |of: fn(&Info) -> u64| of(one_end).min(of(other_end))..=of(one_end).max(of(other_end));
    Error::TargetOutOfReach { sizes: span(Info::compressed_bytes), speeds: span(Info::modeled_speed) }
}

/// Either target bounds a *load*, bytes or cycles, which rises along the dial's notches. The last that fits is best.
impl Target {
    fn load(self, info: &Info) -> u64 {
        match self {
            Self::Speed(_) => info.modeled_cycles(),
            Self::Size(_) => info.compressed_bytes(),
        }
    }

    fn bound(self, raw_bytes: u64) -> u64 {
        match self {
            Self::Speed(speed) => (u128::from(raw_bytes) * u128::from(MACHINE_HZ))
                .checked_div(speed.into())
                .map_or(u64::MAX, |cycles| u64::try_from(cycles).unwrap_or(u64::MAX)),
            Self::Size(bytes) => bytes,
        }
    }

    /// How far inside the bound to aim. Sizes are the easier to predict, and a little size buys much speed.
    fn margin(self) -> f64 {
        match self {
            Self::Speed(_) => 0.015,
            Self::Size(_) => 0.01,
        }
    }

    fn sstb_at(self, notch: u32) -> u32 {
        match self {
            Self::Speed(_) => dial::sstb(LAST_NOTCH - notch),
            Self::Size(_) => dial::sstb(notch),
        }
    }
}

struct Search {
    target: Target,
    meter: Meter,
    /// Pieces of the inputs, or none if those are too small to be worth sampling.
    sample: Vec<Vec<u8>>,
    /// The sample's load at the notches tried so far.
    sampled: BTreeMap<u32, f64>,
}

impl Search {
    fn load_on_sample(&mut self, notch: u32) -> Result<f64> {
        if let Some(&load) = self.sampled.get(&notch) {
            return Ok(load);
        }
        let pieces = self.sample.iter().map(|piece| Ok(Cursor::new(piece)));
        let load = self.target.load(&self.meter.measure(pieces, self.target.sstb_at(notch))?) as f64;
        self.sampled.insert(notch, load);
        Ok(load)
    }

    /// The notch at which the sample's load is about `aim`.
    fn notch_on_sample(&mut self, aim: f64) -> Result<u32> {
        const TOLERANCE: f64 = 0.004;
        let mut bracket = Bracket::default();
        for (&notch, &load) in &self.sampled {
            bracket.narrow(notch, load, load <= aim);
        }
        while bracket.open_notches().is_some() && !bracket.is_narrow() {
            let notch = bracket.guess(aim);
            let load = self.load_on_sample(notch)?;
            if (load - aim).abs() <= TOLERANCE * aim {
                return Ok(notch);
            }
            bracket.narrow(notch, load, load <= aim);
        }
        Ok(bracket.estimate(aim))
    }
}
