//! A binary tree of suffixes for each hash: every length's nearest match, for the optimal parser.

use super::ahead::RepeatsAhead;
use super::bytes::{MAX_OFFSET, WORD, common_len, hash, refill, table_bits, word};
use super::judge::Judge;
use super::matches::{Match, Matches};
use crate::{Block, Level, Repeat};
use hydra_simd::{prefetch, same_places};
use std::hint::select_unpredictable;

/// No position: it is further back than any match can reach.
const NONE: u32 = 1 << 31;
/// Matches that are shorter than the trees' key come from tables of last occurrences: one for each of these lengths.
const SHORT_LENS: [u32; 2] = [3, 4];
const SHORT_BITS: u32 = 16;

/// The search resumes this many bytes before the end of a long match.
const TAIL: usize = 64;

/// Whether matches pay is judged anew for each stretch of this many bytes.
const STRETCH: usize = 4 << 10;
/// A stretch is barren if a match pays at fewer than one position in so many. The next is then searched less deeply.
const BARREN: usize = 8;
const SHALLOW: usize = 6;
/// There a match is also left out if it seems to lose more than so many 32nds of a bit.
const HOPELESS: i64 = 64;

/// The trees of a chunk.
#[derive(Default)]
pub struct Tree {
    roots: Vec<u32>,
    short: [Vec<u32>; SHORT_LENS.len()],
    /// Each position's smaller and larger child.
    children: Vec<[u32; 2]>,
    inserted: usize,
}

impl Tree {
    /// Forgets everything, for a chunk of `len` bytes.
    pub fn reset(&mut self, len: usize, level: &Level) {
        refill(&mut self.roots, 1 << table_bits(len, 1, level.hash_bits), NONE);
        self.short.iter_mut().for_each(|table| refill(table, 1 << table_bits(len, 1, SHORT_BITS), NONE));
        self.children.resize(len.max(self.children.len()), [NONE; 2]);
        self.inserted = 0;
    }

    /// Indexes the chunk up to the end of `block`, and finds the matches at each position of that.
    ///
    /// Inside a match that is long enough nothing is sought or indexed, which keeps runs and repeats linear.
    #[inline(always)]
    pub fn index(
        &mut self,
        block: &Block<'_>,
        repeats: &[Repeat],
        level: &Level,
        judge: &mut impl Judge,
        found: &mut Matches,
    ) {
        let (&Block { chunk, start, end, .. }, enough) = (block, level.enough);
        let first = self.inserted.min(start);
        let (mut running, mut count, mut repeats) = (Match::default(), 0, RepeatsAhead::new(repeats, first));
        found.starts.clear();
        found.block_start = start;
        let (mut depth, mut paying, mut is_inside_long) = (level.depth, STRETCH, false);
        for at in first..end {
            if (at - first) % STRETCH == 0 {
                judge.enter(&chunk[at..end.min(at + STRETCH)]);
                depth = if paying < STRETCH / BARREN { SHALLOW } else { level.depth };
                paying = 0;
            }
            if at <= start {
                count = 0;
                found.starts.clear();
            }
            found.starts.push(count as u32);
            let room = count + level.depth + SHORT_LENS.len() + 2;
            if found.all.len() < room {
                found.all.resize(room + 4096, Match::default());
            }
            running.len = running.len.saturating_sub(1);
            is_inside_long = running.len as usize >= if is_inside_long { TAIL } else { enough };
            if is_inside_long {
                found.all[count] = running;
                (count, paying) = (count + 1, paying + 1);
            } else if at + 2 * WORD <= chunk.len() && at >= self.inserted {
                let first = count;
                (running, count) = self.insert(chunk, at, first, depth, level, &mut found.all);
                let gain = judge.gain(running.len as usize, running.offset as usize);
                paying += usize::from(gain > 0);
                // Where the longest match is hopeless, the shorter and nearer ones seldom do much better.
                count =
                    select_unpredictable((gain < -HOPELESS) & (depth < level.depth) & (running.len < 16), first, count);
                if running.len as usize >= enough {
                    running.len = common_len(&chunk[..end.max(at + enough)], at - running.offset as usize, at) as u32;
                    found.all[count - 1] = running;
                }
                if let Some((len, offset)) = repeats.at(at, end).filter(|&(len, _)| len > running.len as usize) {
                    running = Match { len: len as u32, offset: offset as u32 };
                    found.all[count] = running;
                    count += 1;
                }
            }
        }
        found.starts.push(count as u32);
        self.inserted = end;
    }

    /// Makes `at` the root of its tree, adding the matches on the way to the `count` so far. Returns the longest too.
    #[inline(always)]
    fn insert(
        &mut self,
        chunk: &[u8],
        at: usize,
        first: usize,
        depth: usize,
        level: &Level,
        matches: &mut [Match],
    ) -> (Match, usize) {
        let (root_bits, short_bits) = (self.roots.len().ilog2(), self.short[0].len().ilog2());
        let (ahead, key_len, later) = (word(chunk, at), level.key_len, word(chunk, at + WORD));
        let (children, bytes) = (&mut self.children[..=at], &chunk[at..chunk.len().min(at + level.enough)]);
        prefetch(self.roots.as_ptr().wrapping_add(hash(later, key_len, root_bits)));
        // A later position's root is fetched first, and then that root's children.
        let [soon, sooner] = [4, 2].map(|step| self.roots[hash(word(chunk, at + step), key_len, root_bits)]);
        let [smaller, larger] = children[(sooner as usize).min(at)];
        for node in [soon, smaller, larger] {
            let node = (node as usize).min(at);
            prefetch(children.as_ptr().wrapping_add(node));
            prefetch(chunk.as_ptr().wrapping_add(node));
        }
        let (head, farthest) = (bytes.first_chunk().expect("the last positions are left out"), at.min(MAX_OFFSET));
        let in_reach = |position: usize| at.wrapping_sub(position).wrapping_sub(1) < farthest;
        let same_as = |position: usize, known: usize| {
            let len = chunk[position..].first_chunk().map_or(0, |there| same_places(head, there).trailing_ones());
            if (len as usize) < head.len() { len as usize } else { longer_prefix(bytes, &chunk[position..], known) }
        };
        let (mut longest, mut count) = (2, first);
        // Whether a match is longer is a coin toss, so it is stored in any case, and kept if it is.
        let mut note = |len: usize, position: usize| {
            matches[count] = Match { len: len as u32, offset: (at - position) as u32 };
            (count, longest) = (count + usize::from(len > longest), longest.max(len));
        };

        for (table, len) in self.short.iter_mut().zip(SHORT_LENS) {
            prefetch(table.as_ptr().wrapping_add(hash(later, len, short_bits)));
            let last = std::mem::replace(&mut table[hash(ahead, len, short_bits)], at as u32) as usize;
            if in_reach(last) {
                note(same_as(last, 0), last);
            }
        }
        let mut node = std::mem::replace(&mut self.roots[hash(ahead, key_len, root_bits)], at as u32) as usize;
        let links = children.as_flattened_mut();
        // For the smaller and the larger side: the link to fill next, and the bytes that all nodes left share with `at`.
        let (mut open, mut shared) = ([2 * at, 2 * at + 1], [0, 0]);
        let mut rest = [NONE; 2];
        for _ in 0..depth {
            if !in_reach(node) {
                break;
            }
            let children = [links[2 * node], links[2 * node + 1]];
            // Either child may be next, and fetching both now hides the wait behind this comparison.
            for child in children {
                let child = (child as usize).min(at);
                prefetch(links.as_ptr().wrapping_add(2 * child));
                prefetch(chunk.as_ptr().wrapping_add(child));
            }
            let len = same_as(node, shared[0].min(shared[1]));
            note(len, node);
            let Some(&byte) = bytes.get(len) else {
                rest = children;
                break;
            };
            let side = usize::from(chunk[node + len] > byte);
            links[open[side]] = node as u32;
            (open[side], shared[side]) = (2 * node + 1 - side, len);
            node = select_unpredictable(side == 1, children[0], children[1]) as usize;
        }
        (links[open[0]], links[open[1]]) = (rest[0], rest[1]);
        (select_unpredictable(count > first, matches[count.saturating_sub(1)], Match::default()), count)
    }
}

/// How many of `bytes` equal those of `earlier`, given that the first 16 do, and also the first `known`.
#[inline(always)]
fn longer_prefix(bytes: &[u8], earlier: &[u8], known: usize) -> usize {
    let (mut len, earlier) = (known.max(16), &earlier[..bytes.len()]);
    while let Some((here, there)) = bytes[len..].first_chunk().zip(earlier[len..].first_chunk()) {
        let same = same_places(here, there).trailing_ones() as usize;
        len += same;
        if same < here.len() {
            return len;
        }
    }
    // The last 16 bytes overlap those that are known.
    let last = bytes.last_chunk().zip(earlier.last_chunk());
    last.map_or(len, |(here, there)| bytes.len() - here.len() + same_places(here, there).trailing_ones() as usize)
}
