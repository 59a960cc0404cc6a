//! The thorough parser: the cheapest path through all matches, found forwards.
//!
//! What a match costs depends on the literals and offsets before it. So beside the cheapest match that ends at each
//! position, the parser keeps a few *paths* that have gone on in literals since their last match.

use super::{BIT_SCORE, Model, Score};
use crate::encode::find::{Tree, common_len};
use crate::encode::offset::recall;
use crate::encode::sequence::Sequence;
use crate::format::{HISTORY, LONG_LITERALS, MIN_MATCH, Reach};
use hydra_search::Block;

/// Matches are weighed at every length below this; `enough` may not be more.
const LENGTHS: usize = 256;
/// The most paths that can be kept.
const MAX_PATHS: usize = 8;
/// More steps than can be proposed at `LENGTHS` positions: at each, a path's history and a match of each length.
const STEP_RING: usize = 1 << 17;
/// A path that scores this much more than the best is dropped.
const HOPELESS: u64 = 16 * BIT_SCORE as u64;
const TIES: u64 = (MAX_PATHS as u64 + 1).next_power_of_two();
const NO_ARRIVAL: u64 = u64::MAX;

/// A match that the path so far ends with, and the offsets that its next token can recall.
#[derive(Clone, Copy)]
struct Node {
    before: u32,
    start: u32,
    end: u32,
    /// The last offset first.
    history: [u32; HISTORY],
}

/// A node and the literals since.
#[derive(Clone, Copy, Default)]
struct Path {
    node: u32,
    /// Where its literals start.
    since: u32,
    last_offset: u32,
    score: u64,
    /// With the length of its run of literals, as if a token came next.
    with_run: u64,
}

/// A match proposed after a node, at whatever length.
#[derive(Clone, Copy, Default)]
struct Step {
    node: u32,
    start: u32,
    offset: u32,
}

/// Reusable memory for the optimal parser.
#[derive(Default)]
pub struct Optimal {
    nodes: Vec<Node>,
    paths: Vec<Path>,
    steps: Vec<Step>,
    next_step: usize,
    /// For each position from `origin` on, the least score of a match that ends there, above the index of its step.
    arrivals: Vec<u64>,
    origin: usize,
    /// The score of each match length, for each literal length up to the long ones and each reach.
    tokens: Vec<[[Score; LENGTHS]; 4]>,
    typical_tokens: [Score; LONG_LITERALS + 1],
    overlap: Score,
    /// The best match of `enough` bytes or more at this position: its merit, score, length and step.
    long: Option<(i64, u64, usize, Step)>,
}

impl Optimal {
    /// Appends the sequences of `block`, keeping `width` paths. A match of `enough` bytes is taken at once.
    #[inline(always)]
    pub fn parse(
        &mut self,
        block: &Block<'_>,
        tree: &Tree,
        models: &[Model],
        width: usize,
        enough: usize,
        sequences: &mut Vec<Sequence>,
    ) {
        assert!(width <= MAX_PATHS && enough <= LENGTHS);
        let bytes = &block.chunk[..block.end];
        self.steps.resize(STEP_RING.min((bytes.len() - block.start) * 512).next_power_of_two(), Step::default());
        self.nodes.clear();
        self.next_step = 0;
        let mut at = block.start;
        self.restart(Node { before: 0, start: at as u32, end: at as u32, history: [models[0].scale.unit; HISTORY] }, 0);
        for model in models {
            self.load(model);
            while at < model.end {
                self.arrive(at);
                self.prune(at, model, width);
                self.propose_recent(bytes, at, model, enough);
                self.propose_found(tree, at - block.start, block.end - at, at, model, enough);
                if let Some((_, score, len, step)) = self.long.take() {
                    at += len;
                    self.restart(self.node_after(step, at), score);
                    continue;
                }
                let literals = model.literals_at(at);
                for path in &mut self.paths {
                    let reference = at.checked_sub(path.last_offset as usize).filter(|_| model.difference);
                    let literal = bytes[at].wrapping_sub(reference.map_or(0, |reference| bytes[reference]));
                    path.score += u64::from(literals[usize::from(literal)]);
                }
                at += 1;
            }
        }
        self.arrive(at);
        let mut index = self.paths.iter().min_by_key(|path| path.score).map_or(0, |path| path.node);
        let first = sequences.len();
        while index != 0 {
            let Node { before, start, end, history } = self.nodes[index as usize];
            sequences.push(Sequence { start, len: end - start, offset: history[0] });
            index = before;
        }
        sequences[first..].reverse();
    }

    fn load(&mut self, model: &Model) {
        let reaches = [Reach::Last, Reach::Near, Reach::Middle, Reach::Far];
        let lengths = |run, reach| std::array::from_fn(|len| model.token(run, len.max(MIN_MATCH), reach));
        self.tokens.clear();
        self.tokens.extend((0..=LONG_LITERALS).map(|run| reaches.map(|reach| lengths(run, reach))));
        self.typical_tokens = std::array::from_fn(|run| model.typical_token(run));
        self.overlap = model.overlap();
    }

    /// Drops every path and proposal, and goes on from `node` alone.
    fn restart(&mut self, node: Node, score: u64) {
        self.arrivals.clear();
        self.arrivals.resize(3 * LENGTHS, NO_ARRIVAL);
        self.origin = node.end as usize;
        self.paths.clear();
        self.start_path(node, score);
    }

    #[inline(always)]
    fn start_path(&mut self, node: Node, score: u64) {
        let path =
            Path { node: self.nodes.len() as u32, since: node.end, last_offset: node.history[0], score, with_run: 0 };
        self.paths.push(path);
        self.nodes.push(node);
    }

    #[inline(always)]
    fn node_after(&self, step: Step, end: usize) -> Node {
        let mut history = [step.offset; HISTORY];
        history[1..].copy_from_slice(&self.nodes[step.node as usize].history[..HISTORY - 1]);
        Node { before: step.node, start: step.start, end: end as u32, history }
    }

    /// Starts a path at the cheapest match that ends at `at`.
    #[inline(always)]
    fn arrive(&mut self, at: usize) {
        if at - self.origin == 2 * LENGTHS {
            self.arrivals.copy_within(2 * LENGTHS.., 0);
            self.arrivals[LENGTHS..].fill(NO_ARRIVAL);
            self.origin = at;
        }
        let arrival = self.arrivals[at - self.origin];
        let score = arrival / STEP_RING as u64;
        if arrival != NO_ARRIVAL && self.paths.iter().all(|path| score < path.score + 2 * HOPELESS) {
            self.start_path(self.node_after(self.steps[arrival as usize % STEP_RING], at), score);
        }
    }

    /// Drops the worse of two paths that the same can follow, the worst beyond `width`, and the hopeless ones.
    #[inline(always)]
    fn prune(&mut self, at: usize, model: &Model, width: usize) {
        // The usual counts are constants, so that their loops unroll.
        match self.paths.len() {
            1 => self.prune_among(1, at, model, width),
            2 => self.prune_among(2, at, model, width),
            3 => self.prune_among(3, at, model, width),
            count => self.prune_among(count.min(MAX_PATHS + 1), at, model, width),
        }
    }

    #[inline(always)]
    fn prune_among(&mut self, count: usize, at: usize, model: &Model, width: usize) {
        let (mut outlooks, mut futures) = ([0; MAX_PATHS + 1], [0; MAX_PATHS + 1]);
        let (mut best, mut worst) = (u64::MAX, 0);
        for (index, path) in self.paths[..count].iter_mut().enumerate() {
            let run = at - path.since as usize;
            path.with_run = path.score + u64::from(model.run(run, path.last_offset as usize));
            // The index makes outlooks distinct, so that exactly one of two equal paths goes.
            let outlook =
                (path.with_run + u64::from(self.typical_tokens[run.min(LONG_LITERALS)])) * TIES + index as u64;
            (outlooks[index], futures[index]) = (outlook, path.last_offset << 2 | run.min(LONG_LITERALS) as u32);
            (best, worst) = (best.min(outlook), worst.max(outlook));
        }
        let mut dropped = 0u32;
        for this in 0..count {
            let rivals = (0..count).map(|other| (futures[other] == futures[this]) & (outlooks[other] < outlooks[this]));
            let beaten = rivals.fold(outlooks[this] > best + HOPELESS * TIES, |beaten, by_this| beaten | by_this);
            dropped |= u32::from(beaten) << this;
        }
        if dropped == 0 && count > width {
            dropped = 1 << (worst % TIES);
        }
        while let Some(index) = dropped.checked_ilog2() {
            self.paths.swap_remove(index as usize);
            dropped ^= 1 << index;
        }
    }

    /// Proposes the matches at the offsets that each path can recall.
    #[inline(always)]
    fn propose_recent(&mut self, bytes: &[u8], at: usize, model: &Model, enough: usize) {
        // The byte before each position is looked at too, so the first position and the last few are left out.
        let around = |at: usize| {
            bytes
                .get(at.wrapping_sub(1)..at.wrapping_add(3))
                .and_then(|four| four.first_chunk())
                .map(|four| u32::from_le_bytes(*four))
        };
        let Some(here) = around(at) else { return };
        for index in 0..self.paths.len() {
            let path = self.paths[index];
            let history = self.nodes[path.node as usize].history;
            let mut matching = 0u32;
            for (age, &offset) in history.iter().enumerate() {
                let differing = around(at.wrapping_sub(offset as usize)).map_or(u32::MAX, |there| there ^ here);
                // A match that this path could have started a byte earlier has been proposed already.
                let is_new = differing & 0xFF != 0 || (age > 0 && at == path.since as usize);
                matching |= u32::from(is_new & (differing & 0xFF_FF00 == 0)) << age;
            }
            while matching != 0 {
                let age = matching.trailing_zeros() as usize % HISTORY;
                let offset = history[age];
                let len = common_len(bytes, at - offset as usize, at);
                if age == 0 || offset != history[0] || at > path.since as usize {
                    self.propose(&path, at, offset, recall(age), MIN_MATCH..len + 1, model, enough);
                }
                for (age, &other) in history.iter().enumerate() {
                    matching &= !(u32::from(other == offset) << age);
                }
            }
        }
    }

    /// Proposes the tree's matches, each after the path that suits it best.
    #[inline(always)]
    fn propose_found(&mut self, tree: &Tree, index: usize, room: usize, at: usize, model: &Model, enough: usize) {
        let mut shortest = MIN_MATCH + 1;
        for found in tree.matches(index) {
            let len = room.min(found.len as usize);
            if len < shortest {
                break;
            }
            let stored = model.scale.spell(found.offset);
            let with_token =
                |path: &&Path| path.with_run + u64::from(self.lengths(path, at, stored.0)[len.min(LENGTHS - 1)]);
            let path = *self.paths.iter().min_by_key(with_token).expect("one path is always kept");
            self.propose(&path, at, found.offset, stored, shortest..len + 1, model, enough);
            // A nearer offset is nearly always cheaper, unless only the further one is a multiple of the scale.
            shortest = if model.scale.unit > 1 && stored.0 == Reach::Far { shortest } else { len + 1 };
        }
    }

    #[inline(always)]
    fn lengths(&self, path: &Path, at: usize, reach: Reach) -> &[Score; LENGTHS] {
        &self.tokens[(at - path.since as usize).min(LONG_LITERALS)][reach as usize >> 6]
    }

    /// Proposes a match after `path` at each of `lens`.
    #[inline(always)]
    #[allow(clippy::too_many_arguments)]
    fn propose(
        &mut self,
        path: &Path,
        at: usize,
        offset: u32,
        stored: (Reach, u32),
        lens: std::ops::Range<usize>,
        model: &Model,
        enough: usize,
    ) {
        let step = Step { node: path.node, start: at as u32, offset };
        let score = path.with_run + u64::from(model.offset(offset, stored));
        let run = at - path.since as usize;
        if lens.end > enough {
            let len = lens.end - 1;
            let score = score
                + u64::from(model.token(run, len, stored.0) + if (offset as usize) < len { self.overlap } else { 0 });
            let merit = (len * 4 * BIT_SCORE as usize) as i64 - score as i64;
            if self.long.is_none_or(|long| merit > long.0) {
                self.long = Some((merit, score, len, step));
            }
            return;
        }
        let index = self.next_step & (self.steps.len() - 1);
        (self.steps[index], self.next_step) = (step, index + 1);
        let tokens = &self.tokens[run.min(LONG_LITERALS)][stored.0 as usize >> 6][lens.clone()];
        let arrivals = &mut self.arrivals[at - self.origin..][lens.clone()];
        for ((arrival, &token), len) in arrivals.iter_mut().zip(tokens).zip(lens) {
            let overlap = if (offset as usize) < len { self.overlap } else { 0 };
            let proposal = (score + u64::from(token + overlap)) * STEP_RING as u64 + index as u64;
            *arrival = proposal.min(*arrival);
        }
    }
}
