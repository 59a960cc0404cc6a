//! The `unwind` filter, for the `.eh_frame` tables of programs: two distances in each record become nearly constant.
//!
//! A record has its length, the distance back to the record that holds what many have in common, the distance to its
//! function, and that function's length. Most functions start where the one before has ended.

use crate::{FilterError, Transform, WRONG_LENGTH};
use core::fmt;
use hydra_model::{Unit, Work};
use hydra_simd::{Cpu, Scratch};

/// Where a block's records are. The default has none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Unwind {
    first: u16,
    count: u16,
}

/// Where each record from `at` on ends, for as long as they are plausible. The last may be cut short.
#[cfg(feature = "encoder")]
pub fn records(bytes: &[u8], mut at: usize) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let [len, back] = bytes.get(at..)?.as_chunks().0.first_chunk()?.map(u32::from_le_bytes);
        let is_plausible = (12..1 << 15).contains(&len) && back < 1 << 28 && (len | back) % 4 == 0;
        at += is_plausible.then_some(4 + len as usize)?;
        Some(at)
    })
}

impl Unwind {
    /// The filter for the records of `raw`, which may start inside one.
    #[cfg(feature = "encoder")]
    pub fn fit(raw: &[u8]) -> Self {
        const SOUGHT: u16 = 4096;
        const PROOF: usize = 4;
        let is_first = |&at: &u16| records(raw, at.into()).nth(PROOF - 1).is_some();
        let count = |first: u16| records(raw, first.into()).take(u16::MAX.into()).count() as u16;
        (0..SOUGHT).step_by(4).find(is_first).map_or(Self::default(), |first| Self { first, count: count(first) })
    }

    /// Converts the records of `block`: back if `UNDO`.
    #[inline(always)]
    fn rewrite<const UNDO: bool>(&self, block: &mut [u8]) {
        let (mut at, mut next_function) = (u32::from(self.first), 0u32);
        for _ in 0..self.count {
            let Some(words) = block.get_mut(at as usize..).and_then(|rest| rest.as_chunks_mut().0.first_chunk_mut())
            else {
                return;
            };
            let [len, common, start, extent] = words.map(u32::from_le_bytes);
            let other_common = at.wrapping_sub(common);
            words[1] = other_common.to_le_bytes();
            if if UNDO { other_common } else { common } != 0 {
                let expected = next_function.wrapping_sub(at);
                let other_start = if UNDO { start.wrapping_add(expected) } else { start.wrapping_sub(expected) };
                words[2] = other_start.to_le_bytes();
                next_function = at.wrapping_add(if UNDO { other_start } else { start }).wrapping_add(extent);
            }
            at += 16 + u32::from((len as u16).saturating_sub(12));
        }
    }
}

impl Transform for Unwind {
    fn parse(params: &[u8]) -> Result<Self, FilterError> {
        let &[a, b, c, d] = params else { return Err(WRONG_LENGTH) };
        Ok(Self { first: u16::from_le_bytes([a, b]), count: u16::from_le_bytes([c, d]) })
    }

    #[cfg(feature = "encoder")]
    fn params(&self) -> Vec<u8> {
        [self.first.to_le_bytes(), self.count.to_le_bytes()].concat()
    }

    #[cfg(feature = "encoder")]
    fn apply(&self, raw: &[u8], _start: usize, out: &mut [u8]) {
        out.copy_from_slice(raw);
        self.rewrite::<false>(out);
    }

    fn undo(&self, _: Cpu, block: &mut [u8], _start: usize, _: &mut Scratch<'_>) {
        self.rewrite::<true>(block);
    }

    fn scratch_bytes(&self, _len: usize) -> usize {
        0
    }

    fn work(&self, len: usize) -> Work {
        Work::of(&[(Unit::UnwindRecord, usize::from(self.count).min(len / 16))])
    }
}

impl fmt::Display for Unwind {
    fn fmt(&self, _: &mut fmt::Formatter<'_>) -> fmt::Result {
        Ok(())
    }
}
