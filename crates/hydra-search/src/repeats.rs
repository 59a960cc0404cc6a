//! The long-range matcher: finds long repeats at any distance, in a small fraction of a parser's time.
//!
//! A rolling hash picks *anchors* by the bytes before them, so a copy has the anchors of its original wherever it lies.

use crate::Level;
use crate::find::MAX_OFFSET;
use hydra_simd::{common_prefix, prefetch};

/// The bytes that the hash depends on, and so the shortest repeat.
const WINDOW: usize = 32;
/// One hash in `1 << RARITY` makes an anchor.
const RARITY: u32 = 5;
/// An entry holds a position in so many bits, below more bits of its hash, which spare a look at most false candidates.
const POSITION_BITS: u32 = 26;
/// A repeat of this length is worth finding again after a filter has moved it.
const LONG: u32 = 1024;
/// But not if all of them make up less than one byte in so many.
const NEGLIGIBLE: usize = 256;
/// A trial on a sample does not see a repeat from this far back.
const FAR: usize = 4 << 10;
/// One short repeat is weak evidence, so it never stands for more bytes than this.
const MOST_UNSEEN: usize = 2 << 10;
const MIXER: u64 = 0x9E37_79B9_7F4A_7C15;

/// A random number for each byte.
static GEAR: [u64; 256] = {
    let (mut gear, mut state, mut byte) = ([0; 256], MIXER, 0);
    while byte < 256 {
        state = (state ^ state >> 29).wrapping_mul(MIXER).wrapping_add(1);
        gear[byte] = state ^ state >> 32;
        byte += 1;
    }
    gear
};

/// Bytes that equal earlier ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Repeat {
    /// Where they start.
    pub start: u32,
    /// How many they are.
    pub len: u32,
    /// How far back the earlier ones are.
    pub offset: u32,
}

impl Repeat {
    /// Where they lie.
    #[inline(always)]
    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..(self.start + self.len) as usize
    }
}

/// Reusable memory for finding repeats.
#[derive(Default)]
pub struct RepeatFinder {
    anchors: Vec<u32>,
    repeats: Vec<Repeat>,
    broken: usize,
}

impl RepeatFinder {
    /// The repeats in `chunk`, which is at most 64 MiB long: in order, and apart from each other.
    pub fn find(&mut self, chunk: &[u8], level: &Level) -> &[Repeat] {
        let bits = (chunk.len() / (level.anchor_gap + (1 << RARITY))).max(16).next_power_of_two().ilog2();
        self.anchors.clear();
        self.anchors.resize(1 << bits, 0);
        self.repeats.clear();
        let mut from = 0;
        while let Some((at, hash)) = next_anchor(chunk, from) {
            // Where the search goes on after this skip and the next, the bytes are far from the cache.
            for ahead in [2, 3].map(|skips| at + skips * (level.anchor_gap + (1 << RARITY))) {
                prefetch(chunk.as_ptr().wrapping_add(ahead - WINDOW));
                prefetch(chunk.as_ptr().wrapping_add(ahead + WINDOW));
            }
            let hash = (hash.wrapping_mul(MIXER) >> (32 + POSITION_BITS - bits)) as usize;
            let entry = (hash << POSITION_BITS | at) as u32;
            let earlier = std::mem::replace(&mut self.anchors[hash >> (32 - POSITION_BITS)], entry);
            let offset = entry.wrapping_sub(earlier) as usize;
            from = at + level.anchor_gap;
            if (1..=at.min(MAX_OFFSET)).contains(&offset) && chunk[at..at + WINDOW] == chunk[at - offset..][..WINDOW] {
                from = from.max(self.add(chunk, at, offset));
            }
        }
        &self.repeats
    }

    /// The same for a `chunk` that had the `earlier` repeats before it was filtered.
    ///
    /// A filter moves repeats about but seldom makes any, so there is a new search only if it has moved long ones.
    pub fn find_again(&mut self, chunk: &[u8], earlier: &[Repeat], level: &Level) -> &[Repeat] {
        let (mut moved, mut broken) = (0, 0);
        // A short repeat is only found if both its places have an anchor that is not skipped.
        let unseen = (WINDOW * (1 + (level.anchor_gap >> RARITY)).pow(2)).min(MOST_UNSEEN);
        self.repeats.clear();
        for &repeat in earlier {
            let (range, offset) = (repeat.range(), repeat.offset as usize);
            if chunk[range.clone()] == chunk[range.start - offset..range.end - offset] {
                self.repeats.push(repeat);
            } else if repeat.len >= LONG {
                moved += range.len();
            } else if offset >= FAR {
                broken = chunk.len().min(broken + range.len().max(unseen));
            }
        }
        self.broken = broken;
        if moved > chunk.len() / NEGLIGIBLE { self.find(chunk, level) } else { &self.repeats }
    }

    /// About how many bytes of short and far repeats the filters had broken, when [`Self::find_again`] last looked.
    pub fn broken(&self) -> usize {
        self.broken
    }

    /// The repeats that were found last.
    pub fn latest(&self) -> &[Repeat] {
        &self.repeats
    }

    /// Adds the repeat that holds `at`, and returns its end.
    fn add(&mut self, chunk: &[u8], at: usize, offset: usize) -> usize {
        let ahead = common_prefix(&chunk[at..], &chunk[at - offset..]);
        // It takes bytes from the repeats before it, but no more than it adds, which keeps the time linear.
        let covered = self.repeats.last().map_or(0, |last| last.range().end);
        let behind = common_suffix(&chunk[covered.saturating_sub(ahead)..at], &chunk[..at - offset]);
        let mut start = at - behind;
        while self.repeats.pop_if(|last| last.range().start >= start).is_some() {}
        start = start.max(self.repeats.last().map_or(0, |last| last.range().end));
        self.repeats.push(Repeat { start: start as u32, len: (at + ahead - start) as u32, offset: offset as u32 });
        at + ahead
    }
}

/// How many bytes are the same at the end of both.
fn common_suffix(first: &[u8], second: &[u8]) -> usize {
    let windows = first.as_rchunks::<WINDOW>().1.iter().rev().zip(second.as_rchunks::<WINDOW>().1.iter().rev());
    let whole = windows.take_while(|(first, second)| first == second).count() * WINDOW;
    whole
        + first.iter().rev().zip(second.iter().rev()).skip(whole).take_while(|(first, second)| first == second).count()
}

/// The first window at or after `from` that is an anchor, and its hash.
#[inline(always)]
fn next_anchor(chunk: &[u8], from: usize) -> Option<(usize, u64)> {
    let roll = |hash: u64, &byte: &u8| (hash << (64 / WINDOW)).wrapping_add(GEAR[usize::from(byte)]);
    let (first, rest) = chunk.get(from..)?.split_first_chunk::<{ WINDOW - 1 }>()?;
    let mut hash = first.iter().fold(0, roll);
    let skipped = rest.iter().position(|byte| {
        hash = roll(hash, byte);
        hash < 1 << (64 - RARITY)
    })?;
    Some((from + skipped, hash))
}

#[cfg(test)]
mod tests {
    use super::*;
    use hydra_samples::Sample;

    #[test]
    fn repeats_are_true_and_in_order() {
        for (sample, level) in Sample::ALL.iter().zip([1, 4, 9].into_iter().cycle()) {
            let (chunk, mut covered) = (sample.generate(100_000, 1), 0);
            for repeat in RepeatFinder::default().find(&chunk, Level::of(level)) {
                let (range, offset) = (repeat.range(), repeat.offset as usize);
                assert!(range.start >= covered && range.len() >= WINDOW, "{sample:?}");
                assert_eq!(chunk[range.clone()], chunk[range.start - offset..range.end - offset], "{sample:?}");
                covered = range.end;
            }
        }
    }

    #[test]
    fn a_copy_is_one_repeat_whatever_it_repeats_inside() {
        for sample in [Sample::Noise, Sample::TwoSymbols, Sample::Markup, Sample::Pack] {
            let chunk = sample.generate(200_001, 2).repeat(2);
            for level in [1, 9] {
                let last = RepeatFinder::default().find(&chunk, Level::of(level)).last().copied();
                assert_eq!(last, Some(Repeat { start: 200_001, len: 200_001, offset: 200_001 }), "{sample:?}");
            }
        }
    }
}
