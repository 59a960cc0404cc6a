//! A vector in two registers of 128 bits, whose two chains of work overlap even on a processor that runs in order.

use crate::{HALF, Lanes, Target, VECTOR, Vector, Vectors};

/// A register of 128 bits.
pub trait Half: Lanes {
    /// Its bytes.
    fn store(self, to: &mut [u8; HALF]);
}

/// An instruction set with such registers. The methods are those of [`Vectors`].
pub trait Halves: Target {
    type Half: Half;
    const NATIVE: bool = true;

    fn load_half(self, bytes: &[u8; HALF]) -> Self::Half;
    fn splat_half<const W: usize>(self, word: u32) -> Self::Half;
    fn marks_of_halves(self, halves: [Self::Half; 4]) -> u64;
}

#[derive(Clone, Copy)]
pub struct Pair<H>(pub(crate) [H; 2]);

impl<T: Halves> Vectors for T {
    type Vector = Pair<T::Half>;
    const NATIVE: bool = <T as Halves>::NATIVE;

    #[inline(always)]
    fn load(self, bytes: &[u8; VECTOR]) -> Self::Vector {
        let halves = bytes.as_chunks().0;
        self.load_halves(&halves[0], &halves[1])
    }

    #[inline(always)]
    fn load_halves(self, first: &[u8; HALF], second: &[u8; HALF]) -> Self::Vector {
        Pair([self.load_half(first), self.load_half(second)])
    }

    #[inline(always)]
    fn splat<const W: usize>(self, word: u32) -> Self::Vector {
        Pair([self.splat_half::<W>(word); 2])
    }

    #[inline(always)]
    fn marks(self, [Pair([a, b]), Pair([c, d])]: [Self::Vector; 2]) -> u64 {
        self.marks_of_halves([a, b, c, d])
    }
}

impl<H: Half> Vector for Pair<H> {
    #[inline(always)]
    fn store(self, to: &mut [u8; VECTOR]) {
        let halves = to.as_chunks_mut().0;
        self.0[0].store(&mut halves[0]);
        self.0[1].store(&mut halves[1]);
    }

    #[inline(always)]
    fn store_half<const N: usize>(self, to: &mut [u8; HALF]) {
        self.0[N].store(to);
    }

    #[inline(always)]
    fn pick<const A: usize, const B: usize>(self, other: Self) -> Self {
        Pair([self.0[A], other.0[B]])
    }
}

/// Defines methods of two vectors as the same method of each half.
macro_rules! by_halves {
    ($($name:ident $(<$w:ident>)?),*) => {$(
        #[inline(always)]
        fn $name$(<const $w: usize>)?(self, other: Self) -> Self {
            Pair([self.0[0].$name$(::<$w>)?(other.0[0]), self.0[1].$name$(::<$w>)?(other.0[1])])
        }
    )*};
}

impl<H: Half> Lanes for Pair<H> {
    by_halves!(and, or, xor, add<W>, sub<W>, mul<W>, mul_q15, saturating_add);
    by_halves!(equal, greater, greater_words, min, shuffle, narrow);

    #[inline(always)]
    fn shl<const W: usize>(self, bits: u32) -> Self {
        Pair([self.0[0].shl::<W>(bits), self.0[1].shl::<W>(bits)])
    }

    #[inline(always)]
    fn shr<const W: usize>(self, bits: u32) -> Self {
        Pair([self.0[0].shr::<W>(bits), self.0[1].shr::<W>(bits)])
    }

    #[inline(always)]
    fn slide<const N: usize>(self) -> Self {
        Pair([self.0[0].slide::<N>(), self.0[1].slide::<N>()])
    }

    #[inline(always)]
    fn zip<const W: usize>(self, other: Self) -> [Self; 2] {
        let ([a, b], [c, d]) = (self.0[0].zip::<W>(other.0[0]), self.0[1].zip::<W>(other.0[1]));
        [Pair([a, c]), Pair([b, d])]
    }
}
