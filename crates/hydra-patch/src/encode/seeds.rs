//! The index of a window: its places sorted by a hash, so that those near an expected one are quick to find.

use super::window::resize;
use hydra_search::Level;
use hydra_simd::prefetch;
use std::io;

/// The bytes that must follow a place for it to be indexed or sought.
pub const MARGIN: usize = 32;

#[derive(Default)]
pub struct Seeds {
    /// Where each hash's places start, and where the last one's end.
    starts: Vec<u32>,
    places: Vec<u32>,
    key: Key,
}

#[derive(Clone, Copy, Default)]
struct Key {
    /// Which bits count of the 8 bytes after the first 8.
    beyond: u64,
    bits: u32,
}

impl Key {
    #[inline(always)]
    fn hash(self, bytes: &[u8], at: usize) -> usize {
        let (key, mix) = (&bytes[at..at + 16].as_chunks().0, |word: u64| word.wrapping_mul(0x9E37_79B9_7F4A_7C15));
        let second = mix(u64::from_le_bytes(key[1]) & self.beyond).rotate_left(32);
        (mix(u64::from_le_bytes(key[0]) ^ second) >> (64 - self.bits)) as usize
    }
}

impl Seeds {
    pub fn index(&mut self, window: &[u8], level: &Level) -> io::Result<()> {
        /// The counter of a place so many ahead is fetched early.
        const AHEAD: usize = 16;
        // A short window is cheap to index fully, and a short file has no long covers to spare.
        let stride = level.cover_stride.min(window.len() / (64 << 10) + 1);
        let count = window.len().saturating_sub(MARGIN).div_ceil(stride);
        let key = Key { beyond: if stride > 8 { u64::MAX } else { 0 }, bits: (count / 2).max(2).ilog2() };
        let Self { starts, places, .. } = self;
        starts.clear();
        resize(starts, (1 << key.bits) + 1)?;
        resize(places, count)?;
        let hash = |index: usize| key.hash(window, index * stride);
        for index in 0..count {
            prefetch(&starts[hash((index + AHEAD).min(count - 1))]);
            starts[hash(index)] += 1;
        }
        starts.iter_mut().fold(0, |before, start| {
            *start += before;
            *start
        });
        for index in (0..count).rev() {
            prefetch(&starts[hash(index.saturating_sub(2 * AHEAD))]);
            prefetch(places.as_ptr().wrapping_add(starts[hash(index.saturating_sub(AHEAD))] as usize));
            let start = &mut starts[hash(index)];
            *start -= 1;
            places[*start as usize] = (index * stride) as u32;
        }
        self.key = key;
        Ok(())
    }

    /// Up to `depth` places round the `expected` one that may start like `chunk[at..]`, which has a [`MARGIN`].
    #[inline(always)]
    pub fn near(&self, chunk: &[u8], at: usize, expected: usize, depth: usize) -> &[u32] {
        prefetch(&self.starts[self.key.hash(chunk, at + 8)]);
        prefetch(self.places.as_ptr().wrapping_add(self.starts[self.key.hash(chunk, at + 3)] as usize));
        let hash = self.key.hash(chunk, at);
        let places = &self.places[self.starts[hash] as usize..self.starts[hash + 1] as usize];
        if places.len() <= depth {
            return places;
        }
        let first = places.partition_point(|&place| (place as usize) < expected).saturating_sub(depth / 2);
        &places[first.min(places.len() - depth)..][..depth]
    }
}
