//! Keeps long repeats matchable: a copy is filtered just as its original is.

use crate::blocks;
use crate::region::{MIN_FILTERED, Region};
use hydra_filters::Filter;
use hydra_search::Level;
use std::collections::BTreeMap;
use std::ops::Range;

const MIN_REPEAT: usize = 2048;
/// The bytes that are hashed.
const KEY: usize = 32;

/// `regions`, changed so that every long repeat for which `is_costly` holds has the filters of its original.
pub fn follow(
    chunk: &[u8],
    regions: Vec<Region>,
    level: &Level,
    mut is_costly: impl FnMut(&[u8]) -> bool,
) -> Vec<Region> {
    let mut cover = Cover(regions.into_iter().map(|region| (region.start, region)).collect());
    for (copy, distance) in find(chunk, level.repeat_step) {
        let mut at = copy.start;
        while at < copy.end {
            let (original, present) = (cover.at(at - distance), cover.at(at));
            let end = copy.end.min(original.end + distance).min(at + distance);
            let in_step = original.filter == present.filter
                && match original.filter {
                    Filter::None => true,
                    Filter::Audio(_) => (original.start + distance, original.len()) == (present.start, present.len()),
                    Filter::X86(_) | Filter::Arm64(_) => false,
                    filter => (original.start + distance).abs_diff(present.start) % blocks::unit(&filter) == 0,
                };
            if in_step {
                at = end.min(present.end);
                continue;
            }
            if end - at >= MIN_REPEAT && is_costly(&chunk[at..end]) {
                cover.copy(original, at - distance..end - distance, distance);
            }
            at = end;
        }
    }
    cover.0.into_values().collect()
}

/// Regions that cover a chunk, by their starts.
struct Cover(BTreeMap<usize, Region>);

impl Cover {
    fn at(&self, offset: usize) -> Region {
        *self.0.range(..=offset).next_back().expect("a region starts the chunk").1
    }

    /// Gives the bytes `distance` after `span` the filter that `span` has in `original`.
    fn copy(&mut self, original: Region, span: Range<usize>, distance: usize) {
        let mut part = Region { end: span.end, ..tail(original, span.start) };
        if part.start >= part.end {
            return;
        }
        match &mut part.filter {
            // Lanes divide the whole block, so only equal blocks match.
            Filter::Audio(_) => self.put(part),
            Filter::X86(x86) => x86.origin = x86.origin.wrapping_add(distance as u32),
            Filter::Arm64(arm64) => arm64.origin = arm64.origin.wrapping_add(distance as u32),
            _ => {}
        }
        self.put(Region { start: part.start + distance, end: part.end + distance, ..part });
    }

    /// Lays `region` over what is there.
    fn put(&mut self, region: Region) {
        let (first, last) = (self.at(region.start), self.at(region.end - 1));
        let covered: Vec<usize> = self.0.range(first.start..region.end).map(|(&start, _)| start).collect();
        for start in covered {
            self.0.remove(&start);
        }
        let rest = tail(last, region.end);
        let gap = Region::unfiltered(region.end, rest.start, last.content);
        for mut part in [Region { end: region.start, ..first }, region, gap, rest] {
            if part.len() < MIN_FILTERED {
                part.filter = Filter::None;
            }
            self.0.extend((part.len() > 0).then_some((part.start, part)));
        }
    }
}

/// The part of `region` from the first place, at or after `from`, where its filter may start.
fn tail(region: Region, from: usize) -> Region {
    let start = region.start + (from - region.start).next_multiple_of(blocks::unit(&region.filter));
    Region { start: start.min(region.end), ..region }
}

/// Long repeats in order, each with its distance.
///
/// Places are noted every `step` bytes and looked up every `step - 1`, so the two meet within any `step` squared.
fn find(chunk: &[u8], step: usize) -> Vec<(Range<usize>, usize)> {
    let bits = (chunk.len() / step).max(2).next_power_of_two().ilog2();
    let slot = |at: usize| {
        let words = chunk[at..at + KEY].as_chunks().0.iter().map(|&word| u64::from_le_bytes(word));
        (words.fold(0, |hash: u64, word| (hash.rotate_left(29) ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15))
            >> (64 - bits)) as usize
    };
    let (mut table, mut repeats) = (vec![0u32; 1 << bits], Vec::new());
    let (mut noted, mut covered, mut at) = (0, 0, MIN_REPEAT);
    while at + KEY <= chunk.len() {
        while noted + MIN_REPEAT <= at {
            table[slot(noted)] = noted as u32;
            noted += step;
        }
        let source = table[slot(at)] as usize;
        if chunk[source..source + KEY] == chunk[at..at + KEY] {
            let (later, earlier) = (chunk[at..].as_chunks::<KEY>().0, chunk[source..].as_chunks::<KEY>().0);
            let whole = later.iter().zip(earlier).take_while(|(a, b)| a == b).count() * KEY;
            let ahead =
                whole + chunk[at + whole..].iter().zip(&chunk[source + whole..]).take_while(|(a, b)| a == b).count();
            let behind =
                chunk[covered..at].iter().rev().zip(chunk[..source].iter().rev()).take_while(|(a, b)| a == b).count();
            if behind + ahead >= MIN_REPEAT {
                repeats.push((at - behind..at + ahead, at - source));
                covered = at + ahead;
            }
            at += ahead / (step - 1) * (step - 1);
        }
        at += step - 1;
    }
    repeats
}
