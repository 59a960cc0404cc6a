//! AVX2, where a vector is one register.

use super::x86::*;
use crate::rows::Shuffles;
use crate::{HALF, Lanes, Row, Target, VECTOR, Vector, Vectors};

/// Proof that the processor has [`Tier::Avx2`](crate::Tier::Avx2).
#[derive(Clone, Copy)]
pub struct Avx2(());

impl Avx2 {
    pub(crate) const PROVEN: Self = Self(());
}

#[derive(Clone, Copy)]
pub struct Ymm(pub(super) __m256i);

impl Target for Avx2 {
    #[inline(always)]
    fn run<R>(self, body: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        fn with_avx2<R>(body: impl FnOnce() -> R) -> R {
            body()
        }
        // SAFETY: `self` proves the tier.
        unsafe { with_avx2(body) }
    }
}

impl Vectors for Avx2 {
    type Vector = Ymm;

    intrinsics! {
        fn load(self, bytes: &[u8; VECTOR]) -> Ymm { Ymm(_mm256_loadu_si256(bytes.as_ptr().cast())) }
        fn load_halves(self, first: &[u8; HALF], second: &[u8; HALF]) -> Ymm {
            Ymm(_mm256_loadu2_m128i(second.as_ptr().cast(), first.as_ptr().cast()))
        }
        fn both(self, half: &[u8; HALF]) -> Ymm { Ymm(_mm256_broadcastsi128_si256(_mm_loadu_si128(half.as_ptr().cast()))) }
        fn splat<const W: usize>(self, word: u32) -> Ymm {
            Ymm(match W {
                1 => _mm256_set1_epi8(word as i8),
                2 => _mm256_set1_epi16(word as i16),
                _ => _mm256_set1_epi32(word as i32),
            })
        }
        fn marks(self, vectors: [Ymm; 2]) -> u64 {
            let (first, second) = (_mm256_movemask_epi8(vectors[0].0), _mm256_movemask_epi8(vectors[1].0));
            u64::from(first as u32) | u64::from(second as u32) << VECTOR
        }
    }
}

impl Shuffles for Avx2 {
    /// The controls come from running sums, which take as long for two halves as a table takes for one.
    #[inline(always)]
    fn insert_without_mask(self, mut row: Row, marked: [Ymm; 2], from: &Row) -> Option<(Row, usize)> {
        let mut drawn = 0;
        for (bytes, marked) in row.as_chunks_mut().0.iter_mut().zip(marked) {
            // A marked byte is -1, so each sum is minus the marked places up to its own.
            let mut sums = marked.add::<1>(marked.slide::<1>());
            sums = sums.add::<1>(sums.slide::<2>());
            sums = sums.add::<1>(sums.slide::<4>());
            sums = sums.add::<1>(sums.slide::<8>());
            let marks = self.marks([marked, self.each(0)]);
            let [first, second] = [marks & 0xFFFF, marks >> HALF].map(|marks| marks.count_ones() as usize);
            let sources = self.load_halves(&from[drawn..].as_chunks().0[0], &from[drawn + first..].as_chunks().0[0]);
            self.insert_by(self.load(bytes), sources, sums.and(marked).xor(self.each(0xFF))).store(bytes);
            drawn += first + second;
        }
        Some((row, drawn))
    }

    intrinsics! {
        fn partial_sums(self, bytes: Ymm) -> Ymm { Ymm(_mm256_sad_epu8(bytes.0, _mm256_setzero_si256())) }
        fn insert_by(self, base: Ymm, from: Ymm, control: Ymm) -> Ymm {
            Ymm(_mm256_blendv_epi8(from.shuffle(control).0, base.0, control.0))
        }
    }
}

impl Vector for Ymm {
    intrinsics! {
        fn store(self, to: &mut [u8; VECTOR]) { _mm256_storeu_si256(to.as_mut_ptr().cast(), self.0) }
        fn store_half<const H: usize>(self, to: &mut [u8; HALF]) {
            let half = if H == 0 { _mm256_castsi256_si128(self.0) } else { _mm256_extracti128_si256::<1>(self.0) };
            _mm_storeu_si128(to.as_mut_ptr().cast(), half)
        }
        fn pick<const A: usize, const B: usize>(self, other: Self) -> Self {
            Self(match (A, B) {
                (0, 0) => _mm256_permute2x128_si256::<0x20>(self.0, other.0),
                (0, _) => _mm256_permute2x128_si256::<0x30>(self.0, other.0),
                (_, 0) => _mm256_permute2x128_si256::<0x21>(self.0, other.0),
                _ => _mm256_permute2x128_si256::<0x31>(self.0, other.0),
            })
        }
    }
}

impl Lanes for Ymm {
    intrinsics! {
        fn and(self, other: Self) -> Self { Self(_mm256_and_si256(self.0, other.0)) }
        fn or(self, other: Self) -> Self { Self(_mm256_or_si256(self.0, other.0)) }
        fn xor(self, other: Self) -> Self { Self(_mm256_xor_si256(self.0, other.0)) }
        fn add<const W: usize>(self, other: Self) -> Self {
            let (a, b) = (self.0, other.0);
            Self(match W { 1 => _mm256_add_epi8(a, b), 2 => _mm256_add_epi16(a, b), _ => _mm256_add_epi32(a, b) })
        }
        fn sub<const W: usize>(self, other: Self) -> Self {
            let (a, b) = (self.0, other.0);
            Self(match W { 1 => _mm256_sub_epi8(a, b), 2 => _mm256_sub_epi16(a, b), _ => _mm256_sub_epi32(a, b) })
        }
        fn mul<const W: usize>(self, other: Self) -> Self {
            Self(if W == 2 { _mm256_mullo_epi16(self.0, other.0) } else { _mm256_mullo_epi32(self.0, other.0) })
        }
        fn mul_q15(self, other: Self) -> Self { Self(_mm256_mulhrs_epi16(self.0, other.0)) }
        fn shl<const W: usize>(self, bits: u32) -> Self {
            let bits = _mm_cvtsi32_si128(bits as i32);
            Self(if W == 2 { _mm256_sll_epi16(self.0, bits) } else { _mm256_sll_epi32(self.0, bits) })
        }
        fn shr<const W: usize>(self, bits: u32) -> Self {
            let bits = _mm_cvtsi32_si128(bits as i32);
            Self(if W == 2 { _mm256_srl_epi16(self.0, bits) } else { _mm256_srl_epi32(self.0, bits) })
        }
        fn equal(self, other: Self) -> Self { Self(_mm256_cmpeq_epi8(self.0, other.0)) }
        fn greater(self, other: Self) -> Self { Self(_mm256_cmpgt_epi8(self.0, other.0)) }
        fn greater_words(self, other: Self) -> Self { Self(_mm256_cmpgt_epi16(self.0, other.0)) }
        fn saturating_add(self, other: Self) -> Self { Self(_mm256_adds_epi16(self.0, other.0)) }
        fn min(self, other: Self) -> Self { Self(_mm256_min_epi8(self.0, other.0)) }
        fn shuffle(self, control: Self) -> Self { Self(_mm256_shuffle_epi8(self.0, control.0)) }
        fn slide<const N: usize>(self) -> Self {
            Self(match N {
                1 => _mm256_slli_si256::<1>(self.0),
                2 => _mm256_slli_si256::<2>(self.0),
                4 => _mm256_slli_si256::<4>(self.0),
                _ => _mm256_slli_si256::<8>(self.0),
            })
        }
        fn zip<const W: usize>(self, other: Self) -> [Self; 2] {
            let (a, b) = (self.0, other.0);
            match W {
                1 => [Self(_mm256_unpacklo_epi8(a, b)), Self(_mm256_unpackhi_epi8(a, b))],
                2 => [Self(_mm256_unpacklo_epi16(a, b)), Self(_mm256_unpackhi_epi16(a, b))],
                4 => [Self(_mm256_unpacklo_epi32(a, b)), Self(_mm256_unpackhi_epi32(a, b))],
                _ => [Self(_mm256_unpacklo_epi64(a, b)), Self(_mm256_unpackhi_epi64(a, b))],
            }
        }
        fn narrow(self, other: Self) -> Self { Self(_mm256_packus_epi16(self.0, other.0)) }
    }
}
