//! Vectors as plain arrays. They say what each operation means, and are the oracle for the other tiers.

use crate::compare::equal_bytes;
use crate::pair::{Half, Halves};
use crate::{HALF, Lanes, Target};
use core::array::from_fn;

/// No instructions beyond the target's baseline.
#[derive(Clone, Copy)]
pub struct Portable;

impl Portable {
    #[allow(dead_code, reason = "it stands in for the tiers that an architecture lacks")]
    pub(crate) const PROVEN: Self = Self;
}

#[derive(Clone, Copy)]
pub struct Plain([u8; HALF]);

impl Target for Portable {
    #[inline(always)]
    fn run<R>(self, body: impl FnOnce() -> R) -> R {
        body()
    }
}

impl Halves for Portable {
    type Half = Plain;
    const NATIVE: bool = false;

    #[inline(always)]
    fn load_half(self, bytes: &[u8; HALF]) -> Plain {
        Plain(*bytes)
    }

    #[inline(always)]
    fn splat_half<const W: usize>(self, word: u32) -> Plain {
        Plain(from_fn(|at| word.to_le_bytes()[at % W]))
    }

    #[inline(always)]
    fn marks_of_halves(self, halves: [Plain; 4]) -> u64 {
        let words = halves.iter().flat_map(|half| half.0.as_chunks().0);
        words.rfold(0, |marks, &word| marks << 8 | equal_bytes(u64::from_le_bytes(word), 0xFF))
    }
}

impl Half for Plain {
    #[inline(always)]
    fn store(self, to: &mut [u8; HALF]) {
        *to = self.0;
    }
}

impl Plain {
    /// Each word combined with the other's.
    #[inline(always)]
    fn words<const W: usize>(mut self, other: Self, combine: impl Fn(u32, u32) -> u32) -> Self {
        let number = |word: &[u8; W]| word.iter().rfold(0, |number, &byte| number << 8 | u32::from(byte));
        for (word, other) in self.0.as_chunks_mut::<W>().0.iter_mut().zip(other.0.as_chunks().0) {
            let combined = combine(number(word), number(other));
            word.copy_from_slice(&combined.to_le_bytes()[..W]);
        }
        self
    }
}

/// Defines methods of two vectors by what they do to words of so many bytes.
macro_rules! by_words {
    ($($name:ident $(<$w:ident>)?: $bytes:tt, $combine:expr;)*) => {$(
        #[inline(always)]
        fn $name$(<const $w: usize>)?(self, other: Self) -> Self {
            self.words::<$bytes>(other, $combine)
        }
    )*};
}

impl Lanes for Plain {
    by_words! {
        and: 1, |a, b| a & b;
        or: 1, |a, b| a | b;
        xor: 1, |a, b| a ^ b;
        add<W>: W, u32::wrapping_add;
        sub<W>: W, u32::wrapping_sub;
        mul<W>: W, u32::wrapping_mul;
        mul_q15: 2, |a, b| ((i32::from(a as i16) * i32::from(b as i16) + (1 << 14)) >> 15) as u32;
        equal: 1, |a, b| u32::from(a == b).wrapping_neg();
        greater: 1, |a, b| u32::from(a as i8 > b as i8).wrapping_neg();
        greater_words: 2, |a, b| u32::from(a as i16 > b as i16).wrapping_neg();
        saturating_add: 2, |a, b| (a as i16).saturating_add(b as i16) as u32;
        min: 1, |a, b| (a as i8).min(b as i8) as u32;
    }

    #[inline(always)]
    fn shl<const W: usize>(self, bits: u32) -> Self {
        self.words::<W>(self, |word, _| word << bits)
    }

    #[inline(always)]
    fn shr<const W: usize>(self, bits: u32) -> Self {
        self.words::<W>(self, |word, _| word >> bits)
    }

    #[inline(always)]
    fn shuffle(self, control: Self) -> Self {
        Self(control.0.map(|index| self.0.get(usize::from(index)).copied().unwrap_or(0)))
    }

    #[inline(always)]
    fn slide<const N: usize>(self) -> Self {
        Self((u128::from_le_bytes(self.0) << (8 * N)).to_le_bytes())
    }

    #[inline(always)]
    fn zip<const W: usize>(self, other: Self) -> [Self; 2] {
        let from = |at: usize| [self, other][at / W % 2].0[at / (2 * W) * W + at % W];
        [Self(from_fn(from)), Self(from_fn(|at| from(HALF + at)))]
    }

    #[inline(always)]
    fn narrow(self, other: Self) -> Self {
        Self(from_fn(|at| [self, other][2 * at / HALF].0[2 * at % HALF]))
    }
}
