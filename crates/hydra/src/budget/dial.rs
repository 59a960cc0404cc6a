//! The sstb as a dial of evenly felt notches, and the search for a notch. Plain arithmetic only, so hosts agree.

use std::ops::RangeInclusive;

pub const NOTCHES_PER_DOUBLING: u32 = 32;
pub const LAST_NOTCH: u32 = 22 * NOTCHES_PER_DOUBLING;

/// From 0, in steps of about 2%, up to where a cycle outweighs a hundred bytes; then the largest value.
pub fn sstb(notch: u32) -> u32 {
    let (doublings, step) = (notch / NOTCHES_PER_DOUBLING, notch % NOTCHES_PER_DOUBLING);
    if notch == LAST_NOTCH { u32::MAX } else { ((NOTCHES_PER_DOUBLING + step) << doublings) / NOTCHES_PER_DOUBLING - 1 }
}

/// A measured load.
#[derive(Clone, Copy)]
pub struct Point {
    pub notch: u32,
    pub load: f64,
}

impl Point {
    /// Where the line through this point and `other` has the load `aim`, if it rises. It is followed only a little way.
    pub fn line_to(self, other: Point, aim: f64) -> Option<u32> {
        let slope = (other.load - self.load) / (f64::from(other.notch) - f64::from(self.notch));
        let first = self.notch.min(other.notch).saturating_sub(2 * NOTCHES_PER_DOUBLING);
        let last = LAST_NOTCH.min(self.notch.max(other.notch) + 2 * NOTCHES_PER_DOUBLING);
        (slope > 0.0).then(|| ((f64::from(self.notch) + (aim - self.load) / slope + 0.5) as u32).clamp(first, last))
    }
}

/// The highest notch known to fit and the lowest known not to.
#[derive(Default)]
pub struct Bracket {
    fits: Option<Point>,
    exceeds: Option<Point>,
    /// The end that was replaced last.
    former: Option<Point>,
}

impl Bracket {
    /// The notches between the two, if there are any.
    pub fn open_notches(&self) -> Option<RangeInclusive<u32>> {
        let first = self.fits.map_or(0, |point| point.notch + 1);
        let last = self.exceeds.map_or(Some(LAST_NOTCH), |point| point.notch.checked_sub(1))?;
        (first <= last).then_some(first..=last)
    }

    pub fn is_closed(&self) -> bool {
        self.fits.is_some() && self.exceeds.is_some()
    }

    /// Whether the curve is as good as straight between the two.
    pub fn is_narrow(&self) -> bool {
        self.is_closed() && self.open_notches().is_none_or(|open| open.count() < NOTCHES_PER_DOUBLING as usize / 2)
    }

    /// Takes a measured point. One outside the bracket, where the curve is not quite monotonic, is ignored.
    pub fn narrow(&mut self, point: Point, fits: bool) {
        if self.open_notches().is_some_and(|open| open.contains(&point.notch)) {
            self.former = if fits { &mut self.fits } else { &mut self.exceeds }.replace(point);
        }
    }

    /// The two measured points that lie nearest to the answer, or as many as there are.
    pub fn nearest(&self) -> Vec<Point> {
        [self.fits, self.exceeds, self.former].into_iter().flatten().take(2).collect()
    }

    /// Where the load is likely to be `aim`, from what is known.
    pub fn estimate(&self, aim: f64) -> u32 {
        match (self.fits, self.exceeds) {
            (Some(low), Some(high)) => low.line_to(high, aim).unwrap_or(low.notch).clamp(low.notch, high.notch),
            // The curve flattens towards its ends, so the second step goes all the way.
            (Some(low), None) if low.notch < LAST_NOTCH * 5 / 8 => LAST_NOTCH * 2 / 3,
            (Some(_), None) => LAST_NOTCH,
            (None, Some(high)) if high.notch > LAST_NOTCH * 3 / 8 => LAST_NOTCH / 3,
            (None, Some(_)) => 0,
            (None, None) => LAST_NOTCH / 2,
        }
    }

    /// The open notch that is nearest to `notch` and shrinks a closed bracket by a sixteenth at least.
    pub fn admit(&self, notch: u32) -> u32 {
        let (first, last) = self.open_notches().map_or((0, 0), RangeInclusive::into_inner);
        let inset = if self.is_closed() { (last - first) / 16 } else { 0 };
        notch.clamp(first + inset, last - inset)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_dial_rises_from_zero_to_the_largest_sstb() {
        assert!((0..=LAST_NOTCH).map(sstb).is_sorted());
        assert_eq!((sstb(0), sstb(LAST_NOTCH)), (0, u32::MAX));
    }

    #[test]
    fn guesses_close_in_on_a_step_wherever_it_is() {
        for step in 0..=LAST_NOTCH + 1 {
            let (mut bracket, mut guesses) = (Bracket::default(), 0);
            while bracket.open_notches().is_some() {
                let notch = bracket.admit(bracket.estimate(1.5));
                bracket.narrow(Point { notch, load: if notch < step { 1.0 } else { 2.0 } }, notch < step);
                guesses += 1;
            }
            assert_eq!(bracket.fits.map_or(0, |point| point.notch + 1), step);
            assert!(guesses <= 12);
        }
    }
}
