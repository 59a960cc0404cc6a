//! One of the ways by which the optimal parser has reached a position.

use super::model::Model;
use crate::encode::score::Score;
use crate::format::{HISTORY, LONG_LITERALS, MIN_MATCH};
use hydra_simd::{equal_marks, same_places};
use std::hint::select_unpredictable;

/// The bytes that are compared at once with those at each recent offset, starting with the one before a position.
const COMPARED: usize = 16;
/// The positions for which that tells whether a match starts.
const FORESEEN: usize = COMPARED - MIN_MATCH;

/// Each bit alone. As a table it keeps the tests of all ages in one vector.
static BITS: [u16; 16] = [1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 16_384, 32_768];

/// A match that a path ends with, and the offsets that its next token can recall.
#[derive(Clone, Copy)]
pub struct Node {
    pub before: u32,
    pub start: u32,
    pub end: u32,
    /// The last offset first.
    pub history: [u32; HISTORY],
    /// A bit for each age whose offset no younger token has.
    distinct: u32,
}

impl Node {
    /// The start of a section that begins `at` a position, with this `scale`.
    pub fn root(at: usize, scale: u32) -> Self {
        Self { before: 0, start: at as u32, end: at as u32, history: [scale; HISTORY], distinct: 1 }
    }

    /// The node for a match after this one, which has that `index`.
    #[inline(always)]
    pub fn followed_by(&self, index: u32, span: std::ops::Range<usize>, offset: u32) -> Self {
        let (mut history, mut equal) = ([offset; HISTORY], 0);
        history[1..].copy_from_slice(&self.history[..HISTORY - 1]);
        for (age, &earlier) in self.history.iter().enumerate() {
            equal |= u32::from(earlier == offset) << age;
        }
        let distinct = (self.distinct & !equal) << 1 | 1;
        Self { before: index, start: span.start as u32, end: span.end as u32, history, distinct }
    }
}

/// A node and the literals since.
#[derive(Clone, Copy)]
pub struct Path {
    pub node: u32,
    pub score: Score,
    /// Where its literals start.
    since: u32,
    last_offset: u32,
    /// What each literal adds for the waits of differences.
    wait: Score,
    /// A bit for each position from the current one on at which a recallable match starts, below one that ends them.
    events: u32,
    /// The same, without that bit, for each offset of the history and from `looked` on.
    starts: [u16; HISTORY],
    distinct: u32,
    looked: u32,
}

impl Path {
    /// A path that loses to every other, and proposes nothing.
    pub const DROPPED: Self = Self {
        node: 0,
        score: 1 << 26,
        since: 0,
        last_offset: 0,
        wait: 0,
        events: 0,
        starts: [0; _],
        distinct: 0,
        looked: 0,
    };

    /// The path that has just reached the end of `node`, which has this `index`.
    #[inline(always)]
    pub fn new(index: usize, node: &Node, score: Score, model: &Model) -> Self {
        let (last_offset, wait) = (node.history[0], model.wait(node.history[0]));
        Self {
            node: index as u32,
            score,
            since: node.end,
            last_offset,
            wait,
            events: 1,
            distinct: node.distinct,
            ..Self::DROPPED
        }
    }

    #[inline(always)]
    pub fn drop_if(&mut self, hopeless: bool) {
        self.score = select_unpredictable(hopeless, Self::DROPPED.score, self.score);
        self.events = select_unpredictable(hopeless, 0, self.events);
    }

    /// Its literals up to `at`.
    #[inline(always)]
    pub fn run(&self, at: usize) -> usize {
        at - self.since as usize
    }

    #[inline(always)]
    pub fn history<'a>(&self, nodes: &'a [Node]) -> &'a [u32; HISTORY] {
        &nodes[self.node as usize].history
    }

    /// Whether what follows `at` costs about the same after both.
    #[inline(always)]
    pub fn has_future_of(&self, other: &Self, at: usize) -> bool {
        (self.last_offset == other.last_offset) & (self.run(at).min(other.run(at)) >= LONG_LITERALS)
    }

    /// Goes on with the literal at `at`.
    #[inline(always)]
    pub fn add_literal(&mut self, bytes: &[u8], at: usize, literals: &[Score; 256], difference: bool) {
        let mut literal = bytes[at];
        if difference {
            literal =
                literal.wrapping_sub(bytes.get(at.wrapping_sub(self.last_offset as usize)).map_or(0, |&byte| byte));
        }
        self.score += literals[usize::from(literal)] + self.wait;
        self.events >>= 1;
    }

    /// Marks the ages of the offsets at which a match starts at `at`, and could not have started a byte earlier.
    #[inline(always)]
    pub fn recallable(&mut self, bytes: &[u8], nodes: &[Node], at: usize) -> u32 {
        if self.events == 1 {
            self.look_ahead(bytes, self.history(nodes), at);
        }
        if self.events & 1 == 0 {
            return 0;
        }
        let (bit, mut ages) = (BITS[(at - self.looked as usize) % 16], [0; 16]);
        for (age, starts) in ages.iter_mut().zip(self.starts) {
            *age = u8::from(starts & bit != 0);
        }
        equal_marks(&ages, 1) & self.distinct
    }

    #[inline(always)]
    fn look_ahead(&mut self, bytes: &[u8], history: &[u32; HISTORY], at: usize) {
        let mut same = [0u16; HISTORY];
        match bytes.get(at.wrapping_sub(1)..).and_then(<[u8]>::first_chunk::<COMPARED>) {
            Some(here) => {
                let before = &bytes[..at - 1 + COMPARED];
                for (same, &offset) in same.iter_mut().zip(history) {
                    let there = before.split_at_checked(before.len().wrapping_sub(offset as usize));
                    *same =
                        there.and_then(|there| there.0.last_chunk()).map_or(0, |there| same_places(here, there) as u16);
                }
            }
            _ => same = same_near_the_ends(bytes, history, at),
        }
        // Right after a match any other offset may take over, though it matched before.
        let (fresh, mut any) = (u16::from(at == self.since as usize), 0);
        for (age, (starts, same)) in self.starts.iter_mut().zip(same).enumerate() {
            *starts = same >> 1 & same >> 2 & (!same | fresh & u16::from(age > 0));
            any |= *starts & u16::from(self.distinct as u16 & BITS[age] != 0).wrapping_neg();
        }
        (self.events, self.looked) = (u32::from(any) | 1 << FORESEEN, at as u32);
    }
}

/// The places, from the one before `at` on, where `bytes` equal those at each offset.
#[cold]
fn same_near_the_ends(bytes: &[u8], history: &[u32; HISTORY], at: usize) -> [u16; HISTORY] {
    history.map(|offset| {
        let is_same =
            |at: usize| (offset as usize..bytes.len()).contains(&at) && bytes[at] == bytes[at - offset as usize];
        (0..COMPARED).fold(0, |same, place| same | u16::from(is_same((at + place).wrapping_sub(1))) << place)
    })
}
