//! WebAssembly's vectors, whose shuffle reaches one register and gives zero beyond it.

use crate::pair::{Half, Halves, Pair};
use crate::rows::Shuffles;
use crate::{HALF, Lanes, Target, Vectors};
use core::arch::wasm32::*;

/// Proof that the module is built with [`Tier::Simd128`](crate::Tier::Simd128).
#[derive(Clone, Copy)]
pub struct Simd128(());

impl Simd128 {
    pub(crate) const PROVEN: Self = Self(());
}

#[derive(Clone, Copy)]
pub struct V128(v128);

impl Target for Simd128 {
    #[inline(always)]
    fn run<R>(self, body: impl FnOnce() -> R) -> R {
        body()
    }
}

impl Halves for Simd128 {
    type Half = V128;

    intrinsics! {
        fn load_half(self, bytes: &[u8; HALF]) -> V128 { V128(v128_load(bytes.as_ptr().cast())) }
        fn splat_half<const W: usize>(self, word: u32) -> V128 {
            V128(match W { 1 => u8x16_splat(word as u8), 2 => u16x8_splat(word as u16), _ => u32x4_splat(word) })
        }
        fn marks_of_halves(self, halves: [V128; 4]) -> u64 {
            let mut marks = 0;
            for (index, half) in halves.into_iter().enumerate() {
                marks |= u64::from(u8x16_bitmask(half.0)) << (HALF * index);
            }
            marks
        }
    }
}

impl Shuffles for Simd128 {
    #[inline(always)]
    fn partial_sums(self, bytes: Pair<V128>) -> Pair<V128> {
        Pair(bytes.0.map(|half| V128(u32x4_extadd_pairwise_u16x8(u16x8_extadd_pairwise_u8x16(half.0)))))
    }

    #[inline(always)]
    fn insert_by(self, base: Pair<V128>, from: Pair<V128>, control: Pair<V128>) -> Pair<V128> {
        from.shuffle(control).or(base.and(self.each(0).greater(control)))
    }
}

impl Half for V128 {
    intrinsics! {
        fn store(self, to: &mut [u8; HALF]) { v128_store(to.as_mut_ptr().cast(), self.0) }
    }
}

impl Lanes for V128 {
    intrinsics! {
        fn and(self, other: Self) -> Self { Self(v128_and(self.0, other.0)) }
        fn or(self, other: Self) -> Self { Self(v128_or(self.0, other.0)) }
        fn xor(self, other: Self) -> Self { Self(v128_xor(self.0, other.0)) }
        fn add<const W: usize>(self, other: Self) -> Self {
            let (a, b) = (self.0, other.0);
            Self(match W { 1 => u8x16_add(a, b), 2 => u16x8_add(a, b), _ => u32x4_add(a, b) })
        }
        fn sub<const W: usize>(self, other: Self) -> Self {
            let (a, b) = (self.0, other.0);
            Self(match W { 1 => u8x16_sub(a, b), 2 => u16x8_sub(a, b), _ => u32x4_sub(a, b) })
        }
        fn mul<const W: usize>(self, other: Self) -> Self {
            Self(if W == 2 { u16x8_mul(self.0, other.0) } else { u32x4_mul(self.0, other.0) })
        }
        fn mul_q15(self, other: Self) -> Self { Self(i16x8_q15mulr_sat(self.0, other.0)) }
        fn shl<const W: usize>(self, bits: u32) -> Self {
            Self(if W == 2 { u16x8_shl(self.0, bits) } else { u32x4_shl(self.0, bits) })
        }
        fn shr<const W: usize>(self, bits: u32) -> Self {
            Self(if W == 2 { u16x8_shr(self.0, bits) } else { u32x4_shr(self.0, bits) })
        }
        fn equal(self, other: Self) -> Self { Self(u8x16_eq(self.0, other.0)) }
        fn greater(self, other: Self) -> Self { Self(i8x16_gt(self.0, other.0)) }
        fn greater_words(self, other: Self) -> Self { Self(i16x8_gt(self.0, other.0)) }
        fn saturating_add(self, other: Self) -> Self { Self(i16x8_add_sat(self.0, other.0)) }
        fn min(self, other: Self) -> Self { Self(i8x16_min(self.0, other.0)) }
        fn shuffle(self, control: Self) -> Self { Self(u8x16_swizzle(self.0, control.0)) }
        fn slide<const N: usize>(self) -> Self {
            let zeros = u8x16_splat(0);
            Self(match N {
                1 => u8x16_shuffle::<15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30>(zeros, self.0),
                2 => u8x16_shuffle::<14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29>(zeros, self.0),
                4 => u8x16_shuffle::<12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27>(zeros, self.0),
                _ => u8x16_shuffle::<8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23>(zeros, self.0),
            })
        }
        fn zip<const W: usize>(self, other: Self) -> [Self; 2] {
            let (a, b) = (self.0, other.0);
            match W {
                1 => [
                    Self(u8x16_shuffle::<0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23>(a, b)),
                    Self(u8x16_shuffle::<8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31>(a, b)),
                ],
                2 => [
                    Self(u16x8_shuffle::<0, 8, 1, 9, 2, 10, 3, 11>(a, b)),
                    Self(u16x8_shuffle::<4, 12, 5, 13, 6, 14, 7, 15>(a, b)),
                ],
                4 => [Self(u32x4_shuffle::<0, 4, 1, 5>(a, b)), Self(u32x4_shuffle::<2, 6, 3, 7>(a, b))],
                _ => [Self(u64x2_shuffle::<0, 2>(a, b)), Self(u64x2_shuffle::<1, 3>(a, b))],
            }
        }
        fn narrow(self, other: Self) -> Self { Self(u8x16_narrow_i16x8(self.0, other.0)) }
    }
}
