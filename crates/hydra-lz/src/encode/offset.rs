//! How an offset is stored, given those before it.

use crate::format::{HISTORY, RECENT_CODES, Reach};
use std::hint::select_unpredictable;

// A far offset is stored in three bytes.
const _: () = assert!(hydra_search::find::MAX_OFFSET <= 1 << 24);

/// A section's scale, ready to divide by.
#[derive(Clone, Copy)]
pub struct Scale {
    /// What near and middle offsets count in.
    pub unit: u32,
    reciprocal: u64,
}

impl Scale {
    /// The scale that counts in `unit` (1 to 256) bytes.
    pub fn new(unit: usize) -> Self {
        Self { unit: unit as u32, reciprocal: (1 << 36) / unit as u64 + 1 }
    }

    /// `offset` in units, if that is a whole number.
    #[inline(always)]
    pub fn divide(self, offset: u32) -> Option<u32> {
        let units = ((u64::from(offset) * self.reciprocal) >> 36) as u32;
        (units * self.unit == offset).then_some(units)
    }

    /// What is left of `value`, which is below 64 Mi, after whole units.
    #[inline(always)]
    pub fn remainder(self, value: u32) -> u32 {
        value - ((u64::from(value) * self.reciprocal) >> 36) as u32 * self.unit
    }

    /// The reach and stored value of `offset`, when no recent token has it.
    #[inline(always)]
    pub fn spell(self, offset: u32) -> (Reach, u32) {
        let units = self.divide(offset).unwrap_or(u32::MAX);
        let near = (Reach::Near, units.wrapping_add(RECENT_CODES as u32 - 1));
        let wide = select_unpredictable(units <= 1 << 16, (Reach::Middle, units - 1), (Reach::Far, offset - 1));
        select_unpredictable(units <= (256 - RECENT_CODES) as u32, near, wide)
    }

    /// The reach and stored value of `offset` after the offsets in `history`, the last one last.
    #[inline(always)]
    pub fn store(self, offset: u32, history: &[u32; HISTORY]) -> (Reach, u32) {
        let mut equal = 0u32;
        for (index, &earlier) in history.iter().enumerate() {
            equal |= u32::from(earlier == offset) << index;
        }
        select_unpredictable(equal == 0, self.spell(offset), recall(HISTORY - 1 - (equal | 1).ilog2() as usize))
    }
}

/// The reach and stored value that name the offset of the token `age` before the last.
#[inline(always)]
pub fn recall(age: usize) -> (Reach, u32) {
    (select_unpredictable(age == 0, Reach::Last, Reach::Near), age.saturating_sub(1) as u32)
}
