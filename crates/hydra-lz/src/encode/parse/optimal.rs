//! The thorough parser: the cheapest path through all matches, found forwards.
//!
//! What a match costs depends on the literals and offsets before it. So beside the cheapest match that ends at each
//! position, the parser keeps a few *paths* that have gone on in literals since their last match.

use super::arrivals::{Arrival, Arrivals, LENGTHS, LengthScores, MAX_PATHS, length_score};
use super::model::Model;
use super::path::{Node, Path};
use crate::encode::offset::recall;
use crate::encode::score::{BIT_SCORE, Score};
use crate::encode::sequence::Sequence;
use crate::format::{HISTORY, LONG_LITERALS, MIN_MATCH, Reach};
use hydra_search::Block;
use hydra_search::find::{Matches, common_len};
use std::hint::select_unpredictable;

/// A path that scores this much more than the best is dropped.
const HOPELESS: Score = 384;

/// A leap over fewer positions saves less than it costs.
const LEAST_LEAP: usize = 5;

/// How little a pass does inside matches, where a cheaper path seldom starts.
#[derive(Clone, Copy)]
pub struct Haste {
    /// A match this long is taken whole, unless a better one starts within `delay` bytes, which are fewer.
    pub enough: usize,
    pub delay: usize,
    /// No path starts at an arrival that scores this much more than the next one.
    pub overtaken: Score,
    /// Once the farthest arrival scores at most `slack` more than every path, the pass leaps to `landing` bytes before it.
    pub slack: Score,
    pub landing: usize,
}

/// Reusable memory for the optimal parser.
#[derive(Default)]
pub struct Optimal {
    nodes: Vec<Node>,
    /// The score of each match length, for each literal length up to the long ones and each reach.
    tokens: Vec<LengthScores>,
}

/// The state of one parse with `PATHS` paths.
struct Search<'a, const PATHS: usize> {
    bytes: &'a [u8],
    haste: Haste,
    nodes: &'a mut Vec<Node>,
    paths: [Path; PATHS],
    /// Each path's score with the length of its run of literals, as if a token came next.
    with_runs: [Score; PATHS],
    arrivals: Arrivals,
    /// The position at place 0 of `arrivals`.
    origin: usize,
    /// The node of each path, at each of the last positions.
    trail: [[u32; PATHS]; LENGTHS],
    long: Option<Long>,
}

/// The best of the matches that are long enough to be taken as they are.
struct Long {
    arrival: Arrival,
    end: usize,
    merit: i64,
    /// The last position at which another may replace it.
    due: usize,
}

/// The prices of a stretch.
#[derive(Clone, Copy)]
struct Prices<'a> {
    model: &'a Model,
    tokens: &'a [LengthScores; 4 * (LONG_LITERALS + 1)],
}

impl<'a> Prices<'a> {
    #[inline(always)]
    fn lengths(self, run: usize, reach: Reach) -> &'a LengthScores {
        &self.tokens[4 * run.min(LONG_LITERALS) + (reach as usize >> 6)]
    }
}

impl Optimal {
    /// Appends the sequences of `block`, keeping `PATHS` paths.
    #[inline(always)]
    pub fn parse<const PATHS: usize>(
        &mut self,
        block: &Block<'_>,
        matches: &Matches,
        models: &[Model],
        haste: Haste,
        sequences: &mut Vec<Sequence>,
    ) {
        assert!(PATHS <= MAX_PATHS && (haste.delay + 1..=LENGTHS).contains(&haste.enough));
        let mut at = block.start;
        self.nodes.clear();
        let mut search = Search {
            bytes: &block.chunk[..block.end],
            haste,
            nodes: &mut self.nodes,
            paths: [Path::DROPPED; PATHS],
            with_runs: [0; PATHS],
            arrivals: Arrivals::EMPTY,
            origin: at,
            trail: [[0; PATHS]; LENGTHS],
            long: None,
        };
        let root = Node::root(at, models[0].scale.unit);
        search.start_path(0, root, 0, &models[0]);
        for model in models {
            model.token_scores(&mut self.tokens);
            search.arrivals.set_overlap(model.overlap);
            let prices = Prices { model, tokens: self.tokens.first_chunk().expect("each kind of token has scores") };
            while at < model.end {
                search.arrive(at, model);
                search.propose_recent(at, prices);
                // If the next position is reached as cheaply, the found matches can as well start there.
                if search.with_runs.iter().any(|&score| score < search.arrivals.score_after(at - search.origin)) {
                    search.propose_found(matches, at, prices);
                }
                let is_last = at + 1 == model.end.min(search.origin + LENGTHS);
                match search.long.take_if(|long| at >= long.due || is_last) {
                    Some(long) => at = search.restart(&long, model),
                    None if let Some(landing) = search.leap(at) => {
                        (at, search.paths) = (landing, [Path::DROPPED; PATHS]);
                    }
                    None => {
                        let literals = model.literals_at(at);
                        for path in &mut search.paths {
                            path.add_literal(search.bytes, at, literals, model.difference);
                        }
                        at += 1;
                    }
                }
            }
        }
        search.arrive(at, &models[models.len() - 1]);
        let mut index = search.paths.iter().min_by_key(|path| path.score).map_or(0, |path| path.node);
        let first = sequences.len();
        while index != 0 {
            let Node { before, start, end, history, .. } = self.nodes[index as usize];
            sequences.push(Sequence { start, len: end - start, offset: history[0] });
            index = before;
        }
        sequences[first..].reverse();
    }
}

impl<const PATHS: usize> Search<'_, PATHS> {
    /// Drops every path and proposal, and goes on after the match `long`. Returns where that ends.
    #[inline(always)]
    fn restart(&mut self, long: &Long, model: &Model) -> usize {
        let node = self.node_of(&long.arrival, long.end);
        self.arrivals.clear();
        (self.origin, self.paths) = (long.end, [Path::DROPPED; PATHS]);
        self.start_path(0, node, 0, model);
        self.origin
    }

    #[inline(always)]
    fn start_path(&mut self, index: usize, node: Node, score: Score, model: &Model) {
        self.paths[index % PATHS] = Path::new(self.nodes.len(), &node, score, model);
        self.nodes.push(node);
    }

    #[inline(always)]
    fn node_of(&self, arrival: &Arrival, end: usize) -> Node {
        let start = end - arrival.len;
        let before = self.trail[start % LENGTHS][arrival.path % PATHS];
        self.nodes[before as usize].followed_by(before, start..end, arrival.offset)
    }

    /// Lets the cheapest match that ends at `at` replace the worst path, and drops the hopeless ones.
    #[inline(always)]
    fn arrive(&mut self, at: usize, model: &Model) {
        if at - self.origin >= LENGTHS {
            self.rebase();
        }
        let mut outlooks = [0; PATHS];
        let (mut best, mut worst) = (Score::MAX, 0);
        for (outlook, path) in outlooks.iter_mut().zip(&self.paths) {
            *outlook = path.score + model.outlook(path.run(at));
            best = best.min(*outlook);
        }
        for this in 0..PATHS {
            // Of two paths that the same can follow, the worse is of no use.
            let mut is_beaten = false;
            for other in (0..PATHS).filter(|&other| other != this) {
                is_beaten |=
                    self.paths[other].has_future_of(&self.paths[this], at) & (outlooks[other] < outlooks[this]);
            }
            let outlook = select_unpredictable(is_beaten, Path::DROPPED.score, outlooks[this]);
            worst = worst.max(outlook * MAX_PATHS as Score + this as Score);
        }
        let score = self.arrivals.score(at - self.origin);
        let is_overtaken = score >= self.arrivals.score_after(at - self.origin) + self.haste.overtaken;
        let outlook = score + model.outlook(0);
        if (outlook < (worst / MAX_PATHS as Score).min(best + HOPELESS)) & !is_overtaken {
            let (arrival, index) = (self.arrivals.get(at - self.origin), worst as usize % MAX_PATHS);
            self.start_path(index, self.node_of(&arrival, at), arrival.score, model);
            (outlooks[index % PATHS], best) = (outlook, best.min(outlook));
        }
        for (index, path) in self.paths.iter_mut().enumerate() {
            path.drop_if(PATHS > 1 && outlooks[index] > best + HOPELESS);
            self.with_runs[index] = path.score + model.run(path.run(at));
            self.trail[at % LENGTHS][index] = path.node;
        }
    }

    /// Where to go on, if a match reaches far beyond `at` for no more than the paths have spent already.
    ///
    /// A match was proposed at every length, so there is an arrival at each position from there to its end.
    #[inline(always)]
    fn leap(&self, at: usize) -> Option<usize> {
        let (place, score) = self.arrivals.farthest();
        let landing = (self.origin + place).saturating_sub(self.haste.landing);
        let best = self.paths.iter().fold(Score::MAX, |best, path| best.min(path.score));
        ((landing >= at + LEAST_LEAP) & (score <= best + self.haste.slack) & self.long.is_none()).then_some(landing)
    }

    /// Moves the origin on, and lowers all scores so that they cannot overflow.
    #[inline(always)]
    fn rebase(&mut self) {
        let base = self.arrivals.advance(self.paths.iter().fold(Score::MAX, |least, path| least.min(path.score)));
        self.origin += LENGTHS;
        for path in &mut self.paths {
            path.score -= if path.score < Path::DROPPED.score { base } else { 0 };
        }
    }

    /// Proposes the matches at the offsets that each path can recall.
    #[inline(always)]
    fn propose_recent(&mut self, at: usize, prices: Prices<'_>) {
        for index in 0..PATHS {
            let mut ages = self.paths[index].recallable(self.bytes, self.nodes, at);
            while ages != 0 {
                let age = ages.trailing_zeros() as usize % HISTORY;
                let offset = self.paths[index].history(self.nodes)[age];
                ages &= ages - 1;
                let len = common_len(self.bytes, at - offset as usize, at);
                self.propose(index, at, offset, recall(age), MIN_MATCH..len + 1, prices);
            }
        }
    }

    /// Proposes the tree's matches, each after the path that suits it best.
    #[inline(always)]
    fn propose_found(&mut self, matches: &Matches, at: usize, prices: Prices<'_>) {
        let mut shortest = MIN_MATCH + 1;
        for found in matches.at(at) {
            let len = (self.bytes.len() - at).min(found.len as usize);
            if len < shortest {
                break;
            }
            let (stored, mut best) = (prices.model.scale.spell(found.offset), u64::MAX);
            for (index, path) in self.paths.iter().enumerate().take(if PATHS > 1 { PATHS } else { 0 }) {
                let token = prices.lengths(path.run(at), stored.0).of(len);
                best = best.min(token + length_score(self.with_runs[index], 0) + (index * LENGTHS) as u64);
            }
            self.propose(best as usize / LENGTHS % PATHS, at, found.offset, stored, shortest..len + 1, prices);
            // A nearer offset is nearly always cheaper, unless only the further one is a multiple of the scale.
            shortest =
                select_unpredictable((prices.model.scale.unit > 1) & (stored.0 == Reach::Far), shortest, len + 1);
        }
    }

    /// Proposes a match after path number `path` at each of `lens`.
    #[inline(always)]
    fn propose(
        &mut self,
        path: usize,
        at: usize,
        offset: u32,
        stored: (Reach, u32),
        lens: std::ops::Range<usize>,
        prices: Prices<'_>,
    ) {
        let (model, run, len) = (prices.model, self.paths[path].run(at), lens.end - 1);
        let longest = Arrival { score: self.with_runs[path] + model.offset(offset, stored), path, len, offset };
        if len < self.haste.enough {
            let tokens = prices.lengths(run, stored.0);
            return self.arrivals.propose(at - self.origin, longest, lens.start, tokens);
        }
        let overlap = if (offset as usize) < len { model.overlap } else { 0 };
        // The bytes after a long match are likely to be cheap too: each that it covers more counts as a bit.
        let score = longest.score + model.token(run, len, stored.0) + overlap;
        let merit = (at + len) as i64 * i64::from(BIT_SCORE) - i64::from(score);
        if self.long.as_ref().is_none_or(|long| merit > long.merit) {
            let due = self.long.as_ref().map_or(at + self.haste.delay, |long| long.due);
            self.long = Some(Long { arrival: longest, end: at + len, merit, due });
        }
    }
}
