//! A binary tree of suffixes for each hash: every length's nearest match, for the optimal parser.

use super::{Match, WORD, common_len, hash, refill, table_bits, word};
use crate::encode::offset::MAX_OFFSET;
use hydra_simd::prefetch;

/// No position: it is further back than any match can reach.
const NONE: u32 = 1 << 31;
/// The trees are keyed on this many bytes, and one table of last occurrences serves matches a byte shorter.
const KEY_LEN: u32 = 4;
const SHORT_BITS: u32 = 16;

/// The trees of a chunk, and the matches at each position of its latest block.
#[derive(Default)]
pub struct Tree {
    roots: Vec<u32>,
    short: Vec<u32>,
    /// Each position's smaller and larger child.
    children: Vec<[u32; 2]>,
    inserted: usize,
    matches: Vec<Match>,
    /// Where each position's matches start in `matches`, and where the last one's end.
    starts: Vec<u32>,
}

impl Tree {
    /// Forgets everything, for a chunk of `len` bytes.
    pub fn reset(&mut self, len: usize) {
        refill(&mut self.roots, 1 << table_bits(len, 1, 22), NONE);
        refill(&mut self.short, 1 << table_bits(len, 1, SHORT_BITS), NONE);
        self.children.resize(len.max(self.children.len()), [NONE; 2]);
        self.inserted = 0;
    }

    /// Finds the matches at each position of `chunk[start..end]`, visiting `depth` nodes at most for each.
    ///
    /// Inside a match of `enough` bytes or more nothing is sought or indexed, which keeps runs and repeats linear.
    pub fn search(&mut self, chunk: &[u8], start: usize, end: usize, depth: usize, enough: usize) {
        self.matches.clear();
        self.starts.clear();
        let mut running = Match::default();
        for at in self.inserted.min(start)..end {
            if at == start {
                self.matches.clear();
                self.starts.clear();
            }
            self.starts.push(self.matches.len() as u32);
            running.len = running.len.saturating_sub(1);
            if running.len as usize >= enough {
                self.matches.push(running);
            } else if at + 2 * WORD <= chunk.len() && at >= self.inserted {
                self.insert(chunk, at, depth, enough);
                if let Some(longest) = self.matches[self.starts[self.starts.len() - 1] as usize..].last_mut() {
                    if longest.len as usize >= enough {
                        longest.len =
                            common_len(&chunk[..end.max(at + enough)], at - longest.offset as usize, at) as u32;
                    }
                    running = *longest;
                }
            }
        }
        self.starts.push(self.matches.len() as u32);
        self.inserted = end;
    }

    /// The matches at `index` bytes into the block: ever longer and further. They may run past its end.
    #[inline(always)]
    pub fn matches(&self, index: usize) -> &[Match] {
        &self.matches[self.starts[index] as usize..self.starts[index + 1] as usize]
    }

    /// Makes `at` the root of its tree, noting the matches on the way down.
    #[inline(always)]
    fn insert(&mut self, chunk: &[u8], at: usize, depth: usize, enough: usize) {
        let (root_bits, short_bits) = (self.roots.len().ilog2(), self.short.len().ilog2());
        let ahead = word(chunk, at);
        prefetch(&self.roots[hash(word(chunk, at + WORD), KEY_LEN, root_bits)]);
        let soon = self.roots[hash(ahead >> 16, KEY_LEN, root_bits)] as usize;
        if let (Some(node), Some(byte)) = (self.children.get(soon), chunk.get(soon)) {
            prefetch(node);
            prefetch(byte);
        }
        let bytes = &chunk[..chunk.len().min(at + enough)];
        let in_reach = |position: u32| at.wrapping_sub(position as usize) <= MAX_OFFSET;
        let mut longest = 2;
        let mut note = |len: usize, position: usize| {
            if len > longest {
                longest = len;
                self.matches.push(Match { len: len as u32, offset: (at - position) as u32 });
            }
        };

        let short = std::mem::replace(&mut self.short[hash(ahead, KEY_LEN - 1, short_bits)], at as u32);
        if in_reach(short) {
            note(common_len(bytes, short as usize, at), short as usize);
        }
        let mut node = std::mem::replace(&mut self.roots[hash(ahead, KEY_LEN, root_bits)], at as u32);
        let links = self.children.as_flattened_mut();
        // For the smaller and the larger side: the link to fill next, and the bytes that all nodes left share with `at`.
        let (mut open, mut shared) = ([2 * at, 2 * at + 1], [0, 0]);
        let mut rest = [NONE; 2];
        for _ in 0..depth {
            if !in_reach(node) {
                break;
            }
            let position = node as usize;
            let children = [links[2 * position], links[2 * position + 1]];
            // Either child may be next, and fetching both now hides the wait behind this comparison.
            for child in children.map(|child| (child as usize).min(at)) {
                prefetch(links.as_ptr().wrapping_add(2 * child));
                prefetch(bytes.as_ptr().wrapping_add(child));
            }
            let known = shared[0].min(shared[1]);
            let len = known + common_len(bytes, position + known, at + known);
            note(len, position);
            if at + len == bytes.len() {
                rest = children;
                break;
            }
            let side = usize::from(bytes[position + len] > bytes[at + len]);
            links[open[side]] = node;
            (open[side], shared[side]) = (2 * position + 1 - side, len);
            node = children[1 - side];
        }
        (links[open[0]], links[open[1]]) = (rest[0], rest[1]);
    }
}
