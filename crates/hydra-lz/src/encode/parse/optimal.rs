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
    enough: usize,
    nodes: &'a mut Vec<Node>,
    paths: [Path; PATHS],
    /// Each path's score with the length of its run of literals, as if a token came next.
    with_runs: [Score; PATHS],
    arrivals: Arrivals,
    /// The position at place 0 of `arrivals`.
    origin: usize,
    /// The node of each path, at each of the last positions.
    trail: [[u32; PATHS]; LENGTHS],
    /// The best match of `enough` bytes or more at this position, and its merit.
    long: Option<(i64, Arrival)>,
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
    /// Appends the sequences of `block`, keeping `PATHS` paths. A match of `enough` bytes is taken at once.
    #[inline(always)]
    pub fn parse<const PATHS: usize>(
        &mut self,
        block: &Block<'_>,
        matches: &Matches,
        models: &[Model],
        enough: usize,
        sequences: &mut Vec<Sequence>,
    ) {
        assert!(PATHS <= MAX_PATHS && enough <= LENGTHS);
        let mut at = block.start;
        self.nodes.clear();
        let mut search = Search {
            bytes: &block.chunk[..block.end],
            enough,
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
                search.propose_found(matches, at, prices);
                match search.long.take() {
                    Some((_, long)) => at = search.restart(at, long, model),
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
    /// Drops every path and proposal, and goes on after the match `long` at `at`. Returns where that ends.
    #[inline(always)]
    fn restart(&mut self, at: usize, long: Arrival, model: &Model) -> usize {
        let node = self.node_of(&long, at + long.len);
        self.arrivals.clear();
        (self.origin, self.paths) = (at + long.len, [Path::DROPPED; PATHS]);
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
        if at - self.origin == LENGTHS {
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
        let outlook = self.arrivals.score(at - self.origin) + model.outlook(0);
        if outlook < (worst / MAX_PATHS as Score).min(best + HOPELESS) {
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
                let token = prices.lengths(path.run(at), stored.0)[len.min(LENGTHS - 1)];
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
        if len < self.enough {
            let tokens = prices.lengths(run, stored.0);
            return self.arrivals.propose(at - self.origin, longest, lens.start, tokens);
        }
        let overlap = if (offset as usize) < len { model.overlap } else { 0 };
        let merit = len as i64 * 4 * i64::from(BIT_SCORE)
            - i64::from(longest.score + model.token(run, len, stored.0) + overlap);
        if self.long.as_ref().is_none_or(|long| merit > long.0) {
            self.long = Some((merit, longest));
        }
    }
}
