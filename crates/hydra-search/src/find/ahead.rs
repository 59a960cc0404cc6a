//! The long-range matcher's repeats, as a parser comes to them.

use crate::Repeat;

/// The rest of a repeat is left to the other finders when it is shorter than this.
const LEAST: usize = 16;

/// The repeats of a chunk that a parser has not yet passed.
pub struct RepeatsAhead<'a> {
    repeats: &'a [Repeat],
    /// Where the first starts.
    due: usize,
}

impl<'a> RepeatsAhead<'a> {
    /// Those of `repeats` that reach beyond `at`.
    pub fn new(repeats: &'a [Repeat], at: usize) -> Self {
        let repeats = &repeats[repeats.partition_point(|repeat| repeat.range().end <= at)..];
        Self { repeats, due: repeats.first().map_or(usize::MAX, |first| first.range().start) }
    }

    /// The length and offset of the rest of the repeat at `at`, up to `end`. The positions asked for must not fall.
    #[inline(always)]
    pub fn at(&mut self, at: usize, end: usize) -> Option<(usize, usize)> {
        while at >= self.due {
            let (first, rest) = self.repeats.split_first()?;
            let len = first.range().end.min(end).saturating_sub(at);
            if len >= LEAST {
                return Some((len, first.offset as usize));
            }
            (self.repeats, self.due) = (rest, rest.first().map_or(usize::MAX, |next| next.range().start));
        }
        None
    }
}
