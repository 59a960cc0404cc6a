//! The small vector type that kernels are written over.

use core::cell::Cell;

/// The bytes in a [`Vector`].
pub const VECTOR: usize = 32;
/// The bytes in half of one, which is as far as a shuffle reaches.
pub const HALF: usize = 16;

/// Operations that treat each half of a vector on its own. Holding a value proves that the processor has them.
///
/// `W` is the bytes in a word, and arithmetic wraps round.
pub trait Lanes: Copy {
    /// The bits that both have.
    fn and(self, other: Self) -> Self;
    /// The bits that either has.
    fn or(self, other: Self) -> Self;
    /// The bits that differ.
    fn xor(self, other: Self) -> Self;
    /// Sums of words of 1, 2 or 4 bytes.
    fn add<const W: usize>(self, other: Self) -> Self;
    /// Differences of words of 1, 2 or 4 bytes.
    fn sub<const W: usize>(self, other: Self) -> Self;
    /// Products of words of 2 or 4 bytes.
    fn mul<const W: usize>(self, other: Self) -> Self;
    /// Products of signed 16-bit words, divided by 32768 and rounded. No pair may both be -32768.
    fn mul_q15(self, other: Self) -> Self;
    /// Words of 2 or 4 bytes, shifted left by fewer bits than they have.
    fn shl<const W: usize>(self, bits: u32) -> Self;
    /// Unsigned words of 2 or 4 bytes, shifted right by fewer bits than they have.
    fn shr<const W: usize>(self, bits: u32) -> Self;
    /// All ones in each byte that equals the other's.
    fn equal(self, other: Self) -> Self;
    /// All ones in each signed byte that is above the other's.
    fn greater(self, other: Self) -> Self;
    /// All ones in each signed 16-bit word that is above the other's.
    fn greater_words(self, other: Self) -> Self;
    /// Sums of signed 16-bit words, which stop at the ends of their range.
    fn saturating_add(self, other: Self) -> Self;
    /// The lesser of signed bytes.
    fn min(self, other: Self) -> Self;
    /// The bytes that `control` names, from 0 to 15, and zero where it is negative. It must hold no other value.
    fn shuffle(self, control: Self) -> Self;
    /// The bytes moved up by `N` (1, 2, 4 or 8) places, after zeros.
    fn slide<const N: usize>(self) -> Self;
    /// Words of 1, 2, 4 or 8 bytes from both in turn: the first ones, then the last ones.
    fn zip<const W: usize>(self, other: Self) -> [Self; 2];
    /// The 16-bit words of both, which must be below 256, as bytes.
    fn narrow(self, other: Self) -> Self;
}

/// 32 bytes in one register or two.
pub trait Vector: Lanes {
    /// Its bytes.
    fn store(self, to: &mut [u8; VECTOR]);
    /// The bytes of half `H`, which is 0 or 1.
    fn store_half<const H: usize>(self, to: &mut [u8; HALF]);
    /// Half `A` of this, then half `B` of `other`.
    fn pick<const A: usize, const B: usize>(self, other: Self) -> Self;

    /// Its bytes.
    #[inline(always)]
    fn bytes(self) -> [u8; VECTOR] {
        let mut bytes = [0; VECTOR];
        self.store(&mut bytes);
        bytes
    }

    /// Its bytes, to memory that other slices may overlap.
    #[inline(always)]
    fn store_shared(self, to: &[Cell<u8>; VECTOR]) {
        // SAFETY: cells may be written through a shared reference, and nothing else runs while this one lives.
        self.store(unsafe { &mut *to.as_ptr().cast_mut().cast() });
    }
}

/// An instruction set. Holding a value proves that the processor has it.
pub trait Target: Copy {
    /// Runs `body` compiled for this instruction set. See [`compiled_for!`](crate::compiled_for).
    fn run<R>(self, body: impl FnOnce() -> R) -> R;
}

/// An instruction set that makes vectors.
pub trait Vectors: Target {
    /// Its vector.
    type Vector: Vector;
    /// Whether the processor has such vectors. If not, a scalar loop is quicker than one that shuffles.
    const NATIVE: bool = true;

    /// The vector of `bytes`.
    fn load(self, bytes: &[u8; VECTOR]) -> Self::Vector;
    /// The vector of two halves.
    fn load_halves(self, first: &[u8; HALF], second: &[u8; HALF]) -> Self::Vector;
    /// The low `W` (1, 2 or 4) bytes of `word`, over and over.
    fn splat<const W: usize>(self, word: u32) -> Self::Vector;
    /// The sign of each byte of two vectors, the first as bit 0. Each byte must be all ones or zero.
    fn marks(self, vectors: [Self::Vector; 2]) -> u64;

    /// The vector of `bytes` that other slices may overlap.
    #[inline(always)]
    fn load_shared(self, bytes: &[Cell<u8>; VECTOR]) -> Self::Vector {
        // SAFETY: a cell has the layout of its byte, and nothing else runs while this reference lives.
        self.load(unsafe { &*bytes.as_ptr().cast() })
    }

    /// `half` in both halves.
    #[inline(always)]
    fn both(self, half: &[u8; HALF]) -> Self::Vector {
        self.load_halves(half, half)
    }

    /// `byte` in every place.
    #[inline(always)]
    fn each(self, byte: u8) -> Self::Vector {
        self.splat::<1>(byte.into())
    }
}

/// Shuffles the words of `P` vectors, half by half, from one column a vector to rows in order.
#[inline(always)]
pub fn transpose<const W: usize, const P: usize, V: Lanes>(mut vectors: [V; P]) -> [V; P] {
    for _ in 0..P.ilog2() {
        let from = vectors;
        for pair in 0..P / 2 {
            [vectors[2 * pair], vectors[2 * pair + 1]] = from[pair].zip::<W>(from[pair + P / 2]);
        }
    }
    vectors
}

/// The 32 words of `W` (1, 2 or 4) bytes, in order, whose byte `b` is in `planes[b]`.
#[inline(always)]
pub fn join_planes<const W: usize, V: Vector>(planes: [V; W]) -> [V; W] {
    let parts = transpose::<1, W, V>(planes);
    let mut words = parts;
    for pair in 0..W / 2 {
        let (first, second) = (parts[2 * pair], parts[2 * pair + 1]);
        (words[pair], words[W / 2 + pair]) = (first.pick::<0, 0>(second), first.pick::<1, 1>(second));
    }
    words
}
