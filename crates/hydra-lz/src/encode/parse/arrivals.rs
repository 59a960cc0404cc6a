//! The cheapest match that ends at each of the positions ahead of the optimal parser.
//!
//! An arrival is one number: a score above a path, an offset and a length. So proposing one takes only sums and a
//! minimum. Its bits are kept as a positive `f64`, which has the same order, and a minimum in every instruction set.

use crate::encode::score::Score;
use crate::format::MIN_MATCH;

/// Matches are weighed at every length below this.
pub const LENGTHS: usize = 256;
/// The most paths that an arrival can tell apart.
pub const MAX_PATHS: usize = 4;
/// So many lengths are weighed at once, without a branch.
const LANES: usize = 8;

const OFFSET_SHIFT: u32 = 8;
const PATH_SHIFT: u32 = 32;
const SCORE_SHIFT: u32 = 34;
/// Every arrival has this bit, above its score, which keeps it a normal number. Adding it again makes one lose.
const PRESENT: u64 = 1 << 61;
const NONE: f64 = f64::from_bits(2 * PRESENT);

/// What a token adds to an arrival, at each match length. A group of lanes may start below length 0, and end above all.
#[derive(Clone)]
pub struct LengthScores([u64; LANES + LENGTHS + LANES]);

impl LengthScores {
    /// The table for tokens that have this `score` at each length that a match can have.
    pub fn new(score: impl Fn(usize) -> Score) -> Self {
        Self(std::array::from_fn(|index| match index.saturating_sub(LANES) {
            ..MIN_MATCH => PRESENT,
            len => length_score(score(len.min(LENGTHS - 1)), len),
        }))
    }

    /// The same table for another `score`, which differs from this one's by a constant from length `long` on.
    pub fn varied(&self, long: usize, score: impl Fn(usize) -> Score) -> Self {
        let (mut varied, more) = (self.clone(), length_score(score(long), long).wrapping_sub(self.of(long)));
        (MIN_MATCH..long).for_each(|len| varied.0[LANES + len] = length_score(score(len), len));
        varied.0[LANES + long..].iter_mut().for_each(|entry| *entry = entry.wrapping_add(more));
        varied
    }

    #[inline(always)]
    pub fn of(&self, len: usize) -> u64 {
        self.0[LANES + len.min(LENGTHS - 1)]
    }
}

/// What a token that has this `score` and a match of `len` bytes add to an arrival.
#[inline(always)]
pub fn length_score(score: Score, len: usize) -> u64 {
    u64::from(score) << SCORE_SHIFT | (len % LENGTHS) as u64
}

/// A match that ends at a position.
pub struct Arrival {
    pub score: Score,
    /// Which of the paths at its start it follows.
    pub path: usize,
    pub len: usize,
    pub offset: u32,
}

/// Arrivals by their place: a position, counted from one that is less than [`LENGTHS`] behind the parser.
#[repr(C, align(64))]
pub struct Arrivals {
    places: [f64; 2 * LENGTHS + LANES],
    /// No place from this one on has an arrival.
    end: usize,
    /// [`LANES`] zeros, and as many of what a match adds if it overlaps its output.
    overlaps: [u64; 2 * LANES],
}

impl Arrivals {
    pub const EMPTY: Self = Self { places: [NONE; _], end: 0, overlaps: [0; _] };

    /// From now on, a match that overlaps its output scores this much more.
    pub fn set_overlap(&mut self, overlap: Score) {
        self.overlaps[LANES..].fill(length_score(overlap, 0));
    }

    /// Forgets every arrival.
    #[inline(always)]
    pub fn clear(&mut self) {
        self.places[..std::mem::take(&mut self.end)].fill(NONE);
    }

    /// Counts places from [`LENGTHS`] further on, and scores from `most` or the least ahead. Returns that base.
    #[inline(always)]
    pub fn advance(&mut self, most: Score) -> Score {
        let ahead = LENGTHS..self.end.max(LENGTHS);
        let base = self.places[ahead.clone()].iter().fold(most, |base, &arrival| base.min(score_of(arrival)));
        self.places[..LENGTHS].fill(NONE);
        for place in ahead {
            let arrival = std::mem::replace(&mut self.places[place], NONE);
            if arrival < NONE {
                self.places[place - LENGTHS] = f64::from_bits(arrival.to_bits() - length_score(base, 0));
            }
        }
        self.end = self.end.saturating_sub(LENGTHS);
        base
    }

    /// The score of the arrival at `place`, which is above that of any live path if there is none.
    #[inline(always)]
    pub fn score(&self, place: usize) -> Score {
        score_of(self.places[place % LENGTHS])
    }

    /// The same for the next place.
    #[inline(always)]
    pub fn score_after(&self, place: usize) -> Score {
        score_of(self.places[place % LENGTHS + 1])
    }

    /// The last place that has an arrival, and its score. If none is ahead, it is a place that has been passed.
    #[inline(always)]
    pub fn farthest(&self) -> (usize, Score) {
        let place = self.end.saturating_sub(1) % (2 * LENGTHS);
        (place, score_of(self.places[place]))
    }

    /// The arrival at `place`.
    #[inline(always)]
    pub fn get(&self, place: usize) -> Arrival {
        let bits = self.places[place % LENGTHS].to_bits();
        let (path, offset) = ((bits >> PATH_SHIFT) as usize % MAX_PATHS, (bits as u32 >> OFFSET_SHIFT) + 1);
        Arrival { score: self.score(place), path, len: usize::from(bits as u8), offset }
    }

    /// Proposes the match `longest`, which starts at `place`, at each length from `shortest` up, and maybe at a few below.
    ///
    /// Its score lacks the token's, which is in `tokens`.
    #[inline(always)]
    pub fn propose(&mut self, place: usize, longest: Arrival, shortest: usize, tokens: &LengthScores) {
        static TOO_LONG: [[u64; LANES]; 2] = [[0; LANES], [PRESENT; LANES]];
        let Arrival { score, path, len, offset } = longest;
        let base =
            PRESENT + length_score(score, 0) + ((path as u64) << PATH_SHIFT) + (u64::from(offset - 1) << OFFSET_SHIFT);
        self.end = self.end.max(place + len + 1);
        // Every proposal cuts the places into the same groups, or its loads would have to wait for earlier stores.
        let (place, mut group) = (place % LENGTHS, (place % LENGTHS + shortest % LENGTHS) / LANES * LANES);
        loop {
            // Its first length, plus `LANES`.
            let first = group + LANES - place;
            // Where a table of two halves must be read for its first half to serve the lengths up to `last`.
            let up_to = |last: usize| first.saturating_sub(last + 1).min(LANES);
            let lanes =
                |table: &[u64], from: usize| *table[from..].first_chunk::<LANES>().expect("tables have a margin");
            let (too_long, overlaps) =
                (lanes(TOO_LONG.as_flattened(), up_to(len)), lanes(&self.overlaps, up_to(offset as usize)));
            let tokens = lanes(&tokens.0, first);
            let places = &mut self.places[group..][..LANES];
            for lane in 0..LANES {
                let proposal = f64::from_bits(base + tokens[lane] + too_long[lane] + overlaps[lane]);
                places[lane] = if proposal < places[lane] { proposal } else { places[lane] };
            }
            group += LANES;
            if first > len {
                return;
            }
        }
    }
}

#[inline(always)]
fn score_of(arrival: f64) -> Score {
    ((arrival.to_bits() - PRESENT) >> SCORE_SHIFT) as Score
}
