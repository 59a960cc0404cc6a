//! Measures the matches that a sample lacks because their other end lies before it.

use crate::maths::spread;
use std::ops::Range;

/// The bytes that make a match, and those from one look to the next.
const KEY: usize = 8;
const STEP: usize = 4;
/// The keys of a sample that are looked for, and the bits of their table.
const LOOKS: usize = 256;
const BITS: u32 = 13;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Seen {
    InSample,
    Nowhere,
    Earlier,
}

/// Of the keys that are new in the `slabs` of `bytes`, the 256ths that come earlier, starting `from` there.
pub fn share(bytes: &[u8], mut from: usize, slabs: &[Range<usize>]) -> u32 {
    let key = |at: usize| u64::from_le_bytes(*bytes[at..].first_chunk().expect("a key fits"));
    let slot = |key: u64| (key.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - BITS)) as usize;
    let (mut slots, mut looks) = ([0u16; 1 << BITS], vec![(0, 0, Seen::InSample)]);
    for slab in slabs {
        for at in spread(LOOKS / slabs.len(), slab.len().saturating_sub(KEY)) {
            let at = (slab.start + at) / STEP * STEP;
            if at + KEY <= bytes.len() && slots[slot(key(at))] == 0 {
                slots[slot(key(at))] = looks.len() as u16;
                looks.push((key(at), at, Seen::Nowhere));
            }
        }
    }
    for slab in slabs {
        for (span, seen) in [(from..slab.start, Seen::Earlier), (slab.clone(), Seen::InSample)] {
            let start = span.start.next_multiple_of(STEP).min(span.end);
            for (index, window) in bytes[start..span.end].array_windows::<KEY>().step_by(STEP).enumerate() {
                let here = u64::from_le_bytes(*window);
                let look = &mut looks[usize::from(slots[slot(here)])];
                if look.0 == here && start + STEP * index < look.1 && look.2 != Seen::InSample {
                    look.2 = seen;
                }
            }
        }
        from = slab.end;
    }
    let count = |seen: Seen| looks.iter().filter(|look| look.2 == seen).count() as u32;
    256 * count(Seen::Earlier) / (count(Seen::Earlier) + count(Seen::Nowhere)).max(16)
}
