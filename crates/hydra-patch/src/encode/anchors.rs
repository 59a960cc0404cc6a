//! The index of a whole old file. It only has to tell which parts of that a chunk resembles.
//!
//! An anchor is picked by the bytes before it, so a copy has the anchors of its original wherever it lies.

use super::window::{OldFile, resize};
use std::io;
use std::ops::Range;

/// A large file gets about so many anchors, and a small one an anchor in so many bytes.
const MOST_ANCHORS: u64 = 2 << 20;
const LEAST_SPACING: u64 = 256;
/// The bytes that pick an anchor.
const KEY_LEN: usize = 32;
const READ_LEN: usize = 1 << 20;
/// A chunk is compared with at most twice its length of the old file, and so much more.
const SPARE_LEN: u64 = 2 << 20;
const MIXER: u64 = 0x9E37_79B9_7F4A_7C15;

/// Where each anchor of an old file first occurs. It takes a sixteenth of the file's length, and at most 32 MiB.
pub struct Anchors {
    old_len: u64,
    spacing: u64,
    /// Some bits of an anchor's hash, never all zero, and its place in steps of a sixteenth of the spacing.
    slots: Vec<[u32; 2]>,
}

impl Anchors {
    /// Reads all of `old`, unless it is so short that every chunk is compared with all of it.
    pub fn of(old: &dyn OldFile) -> io::Result<Self> {
        let old_len = old.size();
        let spacing = old_len.div_ceil(MOST_ANCHORS).next_power_of_two().max(LEAST_SPACING);
        let (mut slots, mut bytes) = (Vec::new(), Vec::new());
        if old_len > SPARE_LEN {
            resize(&mut slots, 2 * (old_len / spacing) as usize)?;
            for start in (0..old_len).step_by(READ_LEN - KEY_LEN) {
                resize(&mut bytes, (old_len - start).min(READ_LEN as u64) as usize)?;
                old.read_at(start, &mut bytes)?;
                for_each_anchor(&bytes, spacing, slots.len(), |at, slot, check| {
                    if slots[slot] == [0; 2] {
                        slots[slot] = [check, ((start + at as u64) / (spacing / 16)) as u32];
                    }
                });
            }
        }
        Ok(Self { old_len, spacing, slots })
    }

    /// The ranges of the old file to compare `chunk` with: in order, and apart.
    pub(crate) fn ranges_for(&self, chunk: &[u8]) -> Vec<Range<u64>> {
        let (&Self { old_len, spacing, .. }, len) = (self, chunk.len() as u64);
        let most = 2 * len + SPARE_LEN;
        if old_len <= most {
            return std::iter::once(0..old_len).collect();
        }
        let (mut hits, mut last_hit, mut missed) = (Vec::new(), 0, 0);
        for_each_anchor(chunk, spacing, self.slots.len(), |at, slot, check| {
            if self.slots[slot][0] == check {
                hits.push(u64::from(self.slots[slot][1]) * (spacing / 16));
                missed += (at as u64 - std::mem::replace(&mut last_hit, at as u64)).saturating_sub(8 * spacing);
            }
        });
        hits.sort_unstable();
        // Changed bytes are likely to resemble what lies near the unchanged ones, and most of all near long runs of those.
        let runs = joined(hits.iter().map(|&hit| hit..hit + 1).collect(), 8 * spacing);
        let wanted = most.min(len + len / 4 + 16 * (missed + len - last_hit) + 64 * spacing);
        let widened = |margin: u64| {
            let widen = |run: &Range<u64>| {
                let margin = (16 * spacing + run.end - run.start).saturating_mul(margin) >> 12;
                run.start.saturating_sub(margin)..old_len.min(run.end.saturating_add(margin))
            };
            joined(runs.iter().map(widen).collect(), 0)
        };
        let fits = |ranges: &Vec<Range<u64>>| ranges.iter().map(|range| range.end - range.start).sum::<u64>() <= wanted;
        let margins = std::iter::successors(Some(1 << 20), |&margin| (margin > 0).then_some(margin * 3 / 4));
        margins.map(widened).find(fits).unwrap_or_else(|| longest(runs.clone(), wanted))
    }
}

/// `ranges` in order, with those joined that are at most `gap` apart.
fn joined(mut ranges: Vec<Range<u64>>, gap: u64) -> Vec<Range<u64>> {
    ranges.sort_unstable_by_key(|range| range.start);
    ranges.dedup_by(|next, kept| {
        let is_near = next.start <= kept.end + gap;
        kept.end = if is_near { kept.end.max(next.end) } else { kept.end };
        is_near
    });
    ranges
}

/// The longest of `ranges`, cut to `room` bytes in all.
fn longest(mut ranges: Vec<Range<u64>>, mut room: u64) -> Vec<Range<u64>> {
    ranges.sort_by_key(|range| std::cmp::Reverse(range.end - range.start));
    for range in &mut ranges {
        range.end = range.end.min(range.start + room);
        room -= range.end - range.start;
    }
    ranges.retain(|range| !range.is_empty());
    joined(ranges, 0)
}

/// Shows `each` the place of every anchor in `bytes`, with its slot among so many `slots` and its check.
fn for_each_anchor(bytes: &[u8], spacing: u64, slots: usize, mut each: impl FnMut(usize, usize, u32)) {
    let (limit, mut hash, mut earliest) = (u64::MAX / spacing, 0u64, KEY_LEN);
    for (at, &byte) in bytes.iter().enumerate() {
        hash = (hash << (64 / KEY_LEN)).wrapping_add((u64::from(byte) + 1).wrapping_mul(MIXER));
        if hash < limit && at >= earliest {
            let mixed = (hash ^ hash >> 24).wrapping_mul(MIXER);
            each(at, (((mixed >> 32) * slots as u64) >> 32) as usize, mixed as u32 | 1);
            earliest = at + KEY_LEN;
        }
    }
}
