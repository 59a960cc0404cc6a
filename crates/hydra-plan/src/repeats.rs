//! Keeps long repeats matchable: a copy is filtered just as its original is.

use crate::blocks;
use crate::region::{MIN_FILTERED, Region};
use hydra_filters::Filter;
use hydra_search::Repeat;
use std::collections::BTreeMap;
use std::ops::Range;

const MIN_REPEAT: usize = 2048;
/// From this length and distance, a repeat is not planned at all, and only takes the blocks of its original.
const MIN_COPY: u32 = 16384;

/// Whether `repeat` is left out of the survey.
pub fn is_copy(repeat: &Repeat) -> bool {
    repeat.len.min(repeat.offset) >= MIN_COPY
}

/// `regions`, changed so that every long repeat for which `is_costly` holds has the filters of its original.
pub fn follow(
    chunk: &[u8],
    regions: Vec<Region>,
    repeats: &[Repeat],
    mut is_costly: impl FnMut(&[u8]) -> bool,
) -> Vec<Region> {
    let mut cover = Cover(regions.into_iter().map(|region| (region.start, region)).collect());
    for repeat in repeats.iter().filter(|repeat| repeat.len as usize >= MIN_REPEAT) {
        let (copy, distance) = (repeat.range(), repeat.offset as usize);
        let mut at = copy.start;
        while at < copy.end {
            let (original, present) = (cover.at(at - distance), cover.at(at));
            let end = copy.end.min(original.end + distance).min(at + distance);
            let in_step = original.filter == present.filter
                && match original.filter {
                    Filter::None => true,
                    Filter::Audio(_) | Filter::Fields(_) | Filter::Pcm(_) => {
                        (original.start + distance, original.len()) == (present.start, present.len())
                    }
                    Filter::X86(_) | Filter::Arm64(_) | Filter::A64(_) => false,
                    filter => (original.start + distance).abs_diff(present.start) % blocks::unit(&filter) == 0,
                };
            if in_step {
                if is_copy(repeat) {
                    cover.put(Region { start: at, end: end.min(present.end), ..original });
                }
                at = end.min(present.end);
                continue;
            }
            if is_copy(repeat) || end - at >= MIN_REPEAT && is_costly(&chunk[at..end]) {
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
            Filter::Audio(_) | Filter::Fields(_) | Filter::Pcm(_) => self.put(part),
            Filter::X86(x86) => x86.origin = x86.origin.wrapping_add(distance as u32),
            Filter::Arm64(arm64) => arm64.origin = arm64.origin.wrapping_add(distance as u32),
            Filter::A64(a64) => a64.origin = a64.origin.wrapping_add(distance as u32),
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
