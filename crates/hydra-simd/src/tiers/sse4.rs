//! SSSE3 and SSE4.1.

use super::x86::*;
use crate::pair::{Half, Halves, Pair};
use crate::rows::{Shuffles, tabled_counts};
use crate::{HALF, Lanes, Target};

/// Proof that the processor has [`Tier::Sse4`](crate::Tier::Sse4).
#[derive(Clone, Copy)]
pub struct Sse4(());

impl Sse4 {
    pub(crate) const PROVEN: Self = Self(());
}

#[derive(Clone, Copy)]
pub struct Xmm(__m128i);

impl Target for Sse4 {
    #[inline(always)]
    fn run<R>(self, body: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "ssse3,sse4.1")]
        fn with_sse4<R>(body: impl FnOnce() -> R) -> R {
            body()
        }
        // SAFETY: `self` proves the tier.
        unsafe { with_sse4(body) }
    }
}

impl Halves for Sse4 {
    type Half = Xmm;

    intrinsics! {
        fn load_half(self, bytes: &[u8; HALF]) -> Xmm { Xmm(_mm_loadu_si128(bytes.as_ptr().cast())) }
        fn splat_half<const W: usize>(self, word: u32) -> Xmm {
            Xmm(match W { 1 => _mm_set1_epi8(word as i8), 2 => _mm_set1_epi16(word as i16), _ => _mm_set1_epi32(word as i32) })
        }
        fn marks_of_halves(self, halves: [Xmm; 4]) -> u64 {
            let mut marks = 0;
            for (index, half) in halves.into_iter().enumerate() {
                marks |= u64::from(_mm_movemask_epi8(half.0) as u32) << (HALF * index);
            }
            marks
        }
    }
}

impl Shuffles for Sse4 {
    #[inline(always)]
    fn counts(self, mask: u64) -> [usize; 4] {
        tabled_counts(mask)
    }

    intrinsics! {
        fn partial_sums(self, bytes: Pair<Xmm>) -> Pair<Xmm> {
            let (Pair([a, b]), zeros) = (bytes, _mm_setzero_si128());
            Pair([Xmm(_mm_sad_epu8(a.0, zeros)), Xmm(_mm_sad_epu8(b.0, zeros))])
        }
        fn insert_by(self, base: Pair<Xmm>, from: Pair<Xmm>, control: Pair<Xmm>) -> Pair<Xmm> {
            let (Pair([a, b]), Pair([c, d])) = (from.shuffle(control), control);
            Pair([Xmm(_mm_blendv_epi8(a.0, base.0[0].0, c.0)), Xmm(_mm_blendv_epi8(b.0, base.0[1].0, d.0))])
        }
    }
}

impl Half for Xmm {
    intrinsics! {
        fn store(self, to: &mut [u8; HALF]) { _mm_storeu_si128(to.as_mut_ptr().cast(), self.0) }
    }
}

impl Lanes for Xmm {
    intrinsics! {
        fn and(self, other: Self) -> Self { Self(_mm_and_si128(self.0, other.0)) }
        fn or(self, other: Self) -> Self { Self(_mm_or_si128(self.0, other.0)) }
        fn xor(self, other: Self) -> Self { Self(_mm_xor_si128(self.0, other.0)) }
        fn add<const W: usize>(self, other: Self) -> Self {
            let (a, b) = (self.0, other.0);
            Self(match W { 1 => _mm_add_epi8(a, b), 2 => _mm_add_epi16(a, b), _ => _mm_add_epi32(a, b) })
        }
        fn sub<const W: usize>(self, other: Self) -> Self {
            let (a, b) = (self.0, other.0);
            Self(match W { 1 => _mm_sub_epi8(a, b), 2 => _mm_sub_epi16(a, b), _ => _mm_sub_epi32(a, b) })
        }
        fn mul<const W: usize>(self, other: Self) -> Self {
            Self(if W == 2 { _mm_mullo_epi16(self.0, other.0) } else { _mm_mullo_epi32(self.0, other.0) })
        }
        fn mul_q15(self, other: Self) -> Self { Self(_mm_mulhrs_epi16(self.0, other.0)) }
        fn shl<const W: usize>(self, bits: u32) -> Self {
            let bits = _mm_cvtsi32_si128(bits as i32);
            Self(if W == 2 { _mm_sll_epi16(self.0, bits) } else { _mm_sll_epi32(self.0, bits) })
        }
        fn shr<const W: usize>(self, bits: u32) -> Self {
            let bits = _mm_cvtsi32_si128(bits as i32);
            Self(if W == 2 { _mm_srl_epi16(self.0, bits) } else { _mm_srl_epi32(self.0, bits) })
        }
        fn equal(self, other: Self) -> Self { Self(_mm_cmpeq_epi8(self.0, other.0)) }
        fn greater(self, other: Self) -> Self { Self(_mm_cmpgt_epi8(self.0, other.0)) }
        fn greater_words(self, other: Self) -> Self { Self(_mm_cmpgt_epi16(self.0, other.0)) }
        fn saturating_add(self, other: Self) -> Self { Self(_mm_adds_epi16(self.0, other.0)) }
        fn min(self, other: Self) -> Self { Self(_mm_min_epi8(self.0, other.0)) }
        fn shuffle(self, control: Self) -> Self { Self(_mm_shuffle_epi8(self.0, control.0)) }
        fn slide<const N: usize>(self) -> Self {
            Self(match N {
                1 => _mm_slli_si128::<1>(self.0),
                2 => _mm_slli_si128::<2>(self.0),
                4 => _mm_slli_si128::<4>(self.0),
                _ => _mm_slli_si128::<8>(self.0),
            })
        }
        fn zip<const W: usize>(self, other: Self) -> [Self; 2] {
            let (a, b) = (self.0, other.0);
            match W {
                1 => [Self(_mm_unpacklo_epi8(a, b)), Self(_mm_unpackhi_epi8(a, b))],
                2 => [Self(_mm_unpacklo_epi16(a, b)), Self(_mm_unpackhi_epi16(a, b))],
                4 => [Self(_mm_unpacklo_epi32(a, b)), Self(_mm_unpackhi_epi32(a, b))],
                _ => [Self(_mm_unpacklo_epi64(a, b)), Self(_mm_unpackhi_epi64(a, b))],
            }
        }
        fn narrow(self, other: Self) -> Self { Self(_mm_packus_epi16(self.0, other.0)) }
    }
}
