//! The cheapest way to cover a chunk, found forwards.
//!
//! A few *paths* each follow one diagonal, and pay for the bytes that differ on it. Beside them runs the cheapest way
//! to each place, which either ends a path's cover there or goes on in new bytes. Seeds start new paths from it.

use super::seeds::{MARGIN, Seeds};
use crate::sites::lead_to_site;
use hydra_search::Level;
use hydra_simd::{common_prefix, prefetch, same_places};
use std::hint::select_unpredictable;
use std::ops::Range;

/// What things take once the script is compressed, in eighths of a bit. They were fitted on updates of programs.
type Price = u32;
const NEW_BYTE: Price = 27;
const EDIT: Price = 100;
const NEXT_EDIT: Price = 60;
/// An edit like one of the last, as in a table of addresses that have all moved.
const SAME_EDIT: Price = 28;
const SITE_BYTE: Price = 15;
const COVER: Price = 260;
const ORIGIN_BIT: Price = 10;
/// Above the price of a whole chunk of new bytes.
const DROPPED: Price = 3 << 30;

/// A path can start this far before its seed.
const MEMORY: usize = 256;
/// No seed is sought where the cheapest cover goes on for so many bytes, and no path is followed where for so many.
const SURE: usize = 16;
const LONG: usize = 64;
/// The covers so far are settled when so many are under consideration.
const MOST_LINKS: usize = 1 << 18;

/// A range of the chunk, and the bytes of the window that it resembles.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Cover {
    start: u32,
    end: u32,
    diagonal: i32,
    /// The cover before it, among the links.
    before: u32,
}

impl Cover {
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// The place in the window that lines up with `at`. It is beyond any window if it would be before the start.
    #[inline(always)]
    pub fn source(self, at: usize) -> usize {
        at.wrapping_add_signed(self.diagonal as isize)
    }
}

/// A price so far, and the last cover on the way.
#[derive(Clone, Copy, Default)]
struct Path {
    price: Price,
    cover: Cover,
    /// Whether the last byte on its diagonal differed.
    differed: bool,
    /// By how much the last four that did so differed, leaving out repeats.
    edits: [u8; 4],
}

/// Reusable memory for finding covers.
#[derive(Default)]
pub struct CoverFinder {
    /// The covers that paths have come through. The first stands for none.
    links: Vec<Cover>,
    paths: Vec<Path>,
}

struct Search<'a> {
    chunk: &'a [u8],
    window: &'a [u8],
    links: &'a mut Vec<Cover>,
    paths: &'a mut [Path],
    /// The cheapest way to each of the last places from `floor` on, and whether each lies in a site.
    ways: [Path; MEMORY],
    in_site: [bool; MEMORY],
    floor: usize,
}

impl CoverFinder {
    /// Fills `covers` with those of `chunk`, in order.
    pub fn find(&mut self, chunk: &[u8], window: &[u8], seeds: &Seeds, level: &Level, covers: &mut Vec<Cover>) {
        let Self { links, paths } = self;
        covers.clear();
        links.clear();
        links.push(Cover::default());
        paths.clear();
        paths.resize(level.cover_paths + 1, Path { price: DROPPED, ..Path::default() });
        let mut search =
            Search { chunk, window, links, paths, ways: [Path::default(); _], in_site: [false; _], floor: 0 };
        let (mut at, mut site_end, mut last_seed) = (0, 0, 0);
        while at < chunk.len() && !window.is_empty() {
            let way = search.ways[at % MEMORY];
            let is_covered = at > 0 && way.cover.end as usize == at;
            let run = if is_covered { common_prefix(&chunk[at..], &window[way.cover.source(at)..]) } else { 0 };
            let barren = at - last_seed.max(way.cover.end as usize);
            if run > LONG {
                at += run - LONG / 2;
                search.restart(at, Path { cover: Cover { end: at as u32, ..way.cover }, ..way });
            } else if search.links.len() >= MOST_LINKS {
                search.settle(at, covers);
            } else if barren >> (level.patience + 6) > 0 && at - search.floor > 2 * level.cover_stride + MARGIN {
                // The longer nothing is found, the more is left unsearched.
                let skipped = (barren >> level.patience).min(4 << 10).min(chunk.len() - at);
                at += skipped;
                search.restart(at, Path { price: way.price + skipped as Price * NEW_BYTE, ..way });
            } else {
                if run < SURE && at + MARGIN <= chunk.len() && search.seed(at, seeds, level.cover_depth) {
                    last_seed = at;
                }
                site_end = if at >= 2 && lead_to_site(chunk[at - 2], chunk[at - 1]) { at + 4 } else { site_end };
                search.advance(at, at < site_end);
                at += 1;
            }
        }
        search.settle(at, covers);

        // What was skipped may belong to the cover after it.
        let mut covered = 0;
        for cover in covers {
            let (start, source) = (cover.start as usize, cover.source(cover.start as usize));
            let pairs = chunk[covered..start].iter().rev().zip(window[..source].iter().rev());
            cover.start -= pairs.take_while(|(new, old)| new == old).count() as u32;
            covered = cover.end as usize;
        }
    }
}

impl Search<'_> {
    /// Goes on from `at` by `way` alone. The other paths keep their diagonals, on which they may start again.
    fn restart(&mut self, at: usize, way: Path) {
        self.paths.iter_mut().for_each(|path| path.price = DROPPED);
        if way.cover.end as usize == at {
            let own = self.paths.iter().position(|path| path.cover.diagonal == way.cover.diagonal);
            self.paths[own.unwrap_or(0)] = way;
        }
        (self.ways[at % MEMORY], self.floor) = (way, at);
    }

    /// Appends the covers of the cheapest way to `at`, and forgets all others.
    fn settle(&mut self, at: usize, covers: &mut Vec<Cover>) {
        let (way, known) = (self.ways[at % MEMORY], covers.len());
        let chain = std::iter::successors(Some(way.cover), |cover| Some(self.links[cover.before as usize]));
        covers.extend(chain.take_while(|cover| cover.start < cover.end));
        covers[known..].reverse();
        self.links.truncate(1);
        let none = Cover { start: at as u32, end: at as u32, before: 0, ..way.cover };
        self.paths.iter_mut().for_each(|path| path.price = DROPPED);
        let cover =
            if way.cover.end as usize == at { none } else { Cover { diagonal: none.diagonal, ..Cover::default() } };
        (self.ways[at % MEMORY], self.floor) = (Path { cover, ..way }, at);
    }

    /// The price of starting a cover on `diagonal` after `last`.
    #[inline(always)]
    fn opening(links: &[Cover], mut last: Cover, diagonal: i32) -> Price {
        let mut nearest = u32::MAX;
        for _ in 0..4 {
            nearest = nearest.min(diagonal.abs_diff(last.diagonal));
            last = links[last.before as usize];
        }
        COVER + ORIGIN_BIT * (u32::BITS - (2 * nearest).leading_zeros())
    }

    /// The cover that starts `at` on `diagonal` after `last`.
    #[inline(always)]
    fn open(links: &mut Vec<Cover>, last: Cover, at: usize, diagonal: i32) -> Cover {
        if links.last() != Some(&last) {
            links.push(last);
        }
        Cover { start: at as u32, end: 0, diagonal, before: links.len() as u32 - 1 }
    }

    /// Takes every path, and the cheapest way, past the byte `at`.
    #[inline(always)]
    fn advance(&mut self, at: usize, in_site: bool) {
        let (way, byte, ahead) = (self.ways[at % MEMORY], self.chunk[at], self.chunk.get(at..at + 4));
        let [edit, next_edit] = if in_site { [SITE_BYTE; 2] } else { [EDIT, NEXT_EDIT] };
        let mut best = (way.price + NEW_BYTE, usize::MAX);
        for (index, path) in self.paths.iter_mut().enumerate() {
            let Some(old @ [first, ..]) = self.window.get(path.cover.source(at)..) else {
                path.price = DROPPED;
                continue;
            };
            if (path.price > way.price + COVER)
                & (old.first_chunk::<4>() == ahead.and_then(|ahead| ahead.first_chunk()))
            {
                let price = way.price + Self::opening(self.links, way.cover, path.cover.diagonal);
                if price < path.price {
                    (path.price, path.cover) = (price, Self::open(self.links, way.cover, at, path.cover.diagonal));
                }
            }
            let (differs, difference) = (*first != byte, byte.wrapping_sub(*first));
            let is_same = path.edits.iter().fold(false, |is_same, &edit| is_same | (edit == difference));
            let price = select_unpredictable(path.differed, next_edit, edit);
            let price = select_unpredictable(is_same, price.min(SAME_EDIT), price);
            let [second, third, fourth, _] = path.edits;
            path.edits = select_unpredictable(is_same, path.edits, [difference, second, third, fourth]);
            (path.price, path.differed) = (DROPPED.min(path.price + select_unpredictable(differs, price, 0)), differs);
            best = select_unpredictable(path.price < best.0, (path.price, index), best);
        }
        let cover = self.paths.get(best.1).map_or(way.cover, |path| Cover { end: at as u32 + 1, ..path.cover });
        self.ways[(at + 1) % MEMORY] = Path { price: best.0, cover, ..Path::default() };
        self.in_site[at % MEMORY] = in_site;
    }

    /// Lets the most promising seed at `at` replace the dearest path. Says whether there was one.
    #[inline(always)]
    fn seed(&mut self, at: usize, seeds: &Seeds, depth: usize) -> bool {
        /// What a byte promises that is the same near a seed.
        const SAME_BYTE: Price = 30;
        let (last, chunk, window) = (self.ways[at % MEMORY].cover, self.chunk, self.window);
        // A short cover is often a detour from the diagonal that matters.
        let mut main = last;
        for _ in 0..3 {
            main = if main.range().len() < LONG { self.links[main.before as usize] } else { main };
        }
        let places = seeds.near(chunk, at, main.source(at), depth);
        places.iter().for_each(|&place| prefetch(&window[place as usize]));
        let same = |new: usize, old: usize| {
            let both =
                chunk.get(new..).and_then(<[u8]>::first_chunk).zip(window.get(old..).and_then(<[u8]>::first_chunk));
            both.map_or(0, |(new, old)| same_places(new, old))
        };
        let mut best = None;
        for place in places.iter().map(|&place| place as usize) {
            let (diagonal, first) = (place as i32 - at as i32, same(at, place));
            if first as u8 != u8::MAX || self.paths.iter().any(|path| path.cover.diagonal == diagonal) {
                continue;
            }
            let around = u64::from(same(at.wrapping_sub(16), place.wrapping_sub(16))) << 32
                | u64::from(first << 16 | same(at + 16, place + 16));
            let outlook = Self::opening(self.links, last, diagonal) + SAME_BYTE * around.count_zeros();
            best = Some(best.unwrap_or((outlook, diagonal)).min((outlook, diagonal)));
        }
        let Some((_, diagonal)) = best else { return false };
        let (price, start) = self.best_start(at, Cover { diagonal, ..last });
        let last = self.ways[start % MEMORY].cover;
        let price = price + Self::opening(self.links, last, diagonal);
        if let Some(dearest) = self.paths.iter_mut().max_by_key(|path| path.price).filter(|path| price < path.price) {
            *dearest = Path { price, cover: Self::open(self.links, last, start, diagonal), ..Path::default() };
        }
        true
    }

    /// The least price at `at` of a cover on the diagonal of `cover`, apart from its opening, and where that starts.
    #[inline(always)]
    fn best_start(&self, at: usize, cover: Cover) -> (Price, usize) {
        const HOPELESS: Price = 600;
        let (mut best, mut edits, mut differed) = ((self.ways[at % MEMORY].price, at), 0, false);
        for start in (self.floor.max(at.saturating_sub(MEMORY - 1))..at).rev() {
            let Some(&old) = self.window.get(cover.source(start)) else { break };
            let price = if self.in_site[start % MEMORY] { SITE_BYTE } else { [EDIT, NEXT_EDIT][usize::from(differed)] };
            differed = old != self.chunk[start];
            edits += select_unpredictable(differed, price, 0);
            let price = self.ways[start % MEMORY].price + edits;
            if price > best.0 + HOPELESS {
                break;
            }
            best = select_unpredictable(price < best.0, (price, start), best);
        }
        best
    }
}
