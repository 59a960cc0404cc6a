//! Finding the one sstb that meets a budget for a whole corpus.
//!
//! A sample shows the shape of the curve. A pass over all inputs gives one exact point, which corrects the sample's
//! scale for the next guess. Only an exact point is ever returned.

mod corpus;
mod dial;
mod guide;
mod meter;
mod target;

use crate::{Error, Info, Options, Result};
pub(crate) use corpus::Corpus;
use dial::{Bracket, LAST_NOTCH, Point};
use guide::Guide;
use meter::Meter;
use std::io::{self, Read, Seek, Write};
pub use target::{Budget, Target};

/// A result that uses this share of the budget ends the search.
const CLOSE_ENOUGH: f64 = 0.97;
/// How far inside the bound to aim: the middle of what is close enough.
const MARGIN: f64 = 0.015;
/// After so many passes over all inputs, any result that meets the bound does. The curve has a gap, then.
const PATIENCE: u32 = 10;

/// Finds the sstb at which `inputs` together meet `target`, within 3% where the curve allows.
///
/// `open` is called several times for each input, and must give the same bytes each time. The search holds a few
/// chunks and a sample of at most 64 MiB in memory, and mostly takes as long as one to four runs over the inputs. A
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
    open: impl FnMut(&'a T) -> io::Result<R>,
    target: Target,
    options: &Options,
) -> Result<Budget> {
    compress_to_target(inputs, open, || Ok(io::sink()), target, options).map(|(budget, _)| budget)
}

/// Like [`find_sstb`], and also returns the compressed inputs, which saves one run over them.
///
/// Each pass over the inputs writes their frames, one after another, to a new writer from `create`: a temporary file,
/// say. At most two writers exist at a time, and that of the chosen sstb is flushed and returned.
///
/// ```
/// use hydra::{Options, Target};
///
/// let assets = [b"grass, grass, stone. ".repeat(500), b"step, step, jump. ".repeat(500)];
/// let (open, create) = (|asset| Ok(std::io::Cursor::new(asset)), || Ok(Vec::new()));
/// let (budget, frames) = hydra::compress_to_target(&assets, open, create, Target::Size(2000), &Options::default())?;
/// assert_eq!(hydra::decompress(&frames[..budget.frame_ends[0] as usize])?, assets[0]);
/// # Ok::<(), hydra::Error>(())
/// ```
pub fn compress_to_target<'a, T, R: Read + Seek, W: Write>(
    inputs: &'a [T],
    mut open: impl FnMut(&'a T) -> io::Result<R>,
    mut create: impl FnMut() -> io::Result<W>,
    target: Target,
    options: &Options,
) -> Result<(Budget, W)> {
    options.validate()?;
    let corpus = Corpus::survey(inputs.iter().map(&mut open))?;
    let sample = corpus.sample(|index| open(&inputs[index]))?;
    search(target, corpus.len(), sample, options, |meter, sstb| {
        let (budget, frames) = meter.compress(inputs.iter().map(&mut open), sstb, create()?)?;
        Ok((budget.info.clone(), (budget, frames)))
    })
}

/// Returns what `pass` made at the sstb that meets `target`. A pass compresses all `len` bytes, and gives their totals.
pub(crate) fn search<T>(
    target: Target,
    len: u64,
    sample: Vec<Vec<u8>>,
    options: &Options,
    mut pass: impl FnMut(&mut Meter, u32) -> Result<(Info, T)>,
) -> Result<T> {
    let mut guide = Guide::new(target, sample, len);
    let (bound, patience) = (target.bound(len), if guide.has_sample() { PATIENCE } else { u32::MAX });
    let mut meter = Meter::new(options);

    let (mut bracket, mut best, mut latest) = (Bracket::default(), None::<(u64, T)>, Info::default());
    for passes in 0.. {
        let used = best.as_ref().map(|&(load, _)| load as f64 / bound as f64);
        let settled =
            used.is_some_and(|used| passes >= patience || used >= CLOSE_ENOUGH && passes >= target.min_passes());
        if settled || bracket.open_notches().is_none() {
            break;
        }
        let margin = match used {
            Some(used) => MARGIN.min((1.0 - used) / 2.0),
            // While nothing fits, each miss after the second doubles the margin, so the search cannot creep.
            None => MARGIN * f64::from(1 << (passes.clamp(2, 7) - 2)),
        };
        let notch =
            bracket.admit(guide.notch_for(bound as f64 * (1.0 - margin), margin / 4.0, &bracket, &mut meter)?);
        let made;
        (latest, made) = pass(&mut meter, target.sstb_at(notch))?;
        let load = target.load(&latest);
        bracket.narrow(Point { notch, load: load as f64 }, load <= bound);
        if load <= bound {
            best = Some((load, made));
        }
    }
    match best {
        Some((_, made)) => Ok(made),
        // With nothing found, the latest pass was at the first notch.
        None => Err(out_of_reach(&latest, &pass(&mut meter, target.sstb_at(LAST_NOTCH))?.0)),
    }
}

fn out_of_reach(one_end: &Info, other_end: &Info) -> Error {
    let span = |of: fn(&Info) -> u64| of(one_end).min(of(other_end))..=of(one_end).max(of(other_end));
    Error::TargetOutOfReach { sizes: span(Info::compressed_bytes), speeds: span(Info::modeled_speed) }
}
