//! AVX-512, where a row is one register. Its vectors are those of AVX2.

use super::avx2::{Avx2, Ymm};
use crate::rows::{CYCLES, FAR, MIDDLE, NEAR, RECENT_CODES};
use crate::{HISTORY, MAX_GROUP, OffsetRows, ROW, Row, SPLIT_ROOM, Simd, Target, VECTOR};
use core::arch::x86_64::*;
use core::mem::transmute;

/// Proof that the processor has [`Tier::Avx512`](crate::Tier::Avx512).
#[derive(Clone, Copy)]
pub struct Avx512(Avx2);

impl Avx512 {
    pub(crate) const PROVEN: Self = Self(Avx2::PROVEN);
}

impl Target for Avx512 {
    #[inline(always)]
    fn run<R>(self, body: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        #[target_feature(enable = "avx512f,avx512bw,avx512vl,avx512vbmi,avx512vbmi2,avx512vpopcntdq")]
        fn with_avx512<R>(body: impl FnOnce() -> R) -> R {
            body()
        }
        // SAFETY: `self` proves the tier.
        unsafe { with_avx512(body) }
    }
}

#[inline(always)]
fn vector(row: Row) -> __m512i {
    // SAFETY: both types are 64 bytes that may hold any bits.
    unsafe { transmute(row) }
}

#[inline(always)]
fn row(vector: __m512i) -> Row {
    // SAFETY: both types are 64 bytes that may hold any bits.
    unsafe { transmute(vector) }
}

/// For each index width: the bytes that bring 8 indices into each word, and each index's first bit there.
static UNPACK_CONTROLS: [[Row; 2]; 8] = {
    let mut table = [[[0; ROW]; 2]; 8];
    let mut entry = 0;
    while entry < 8 * ROW {
        let (width, byte) = (entry / ROW, entry % ROW);
        table[width][0][byte] = (byte / 8 * width + byte % 8) as u8;
        table[width][1][byte] = (byte % 8 * width) as u8;
        entry += 1;
    }
    table
};

/// The registers that unpack one group.
pub struct Unpacker {
    words: __m512i,
    first_bits: __m512i,
    index_bits: __m512i,
    symbols: [__m512i; 2],
    wide: bool,
}

impl Simd for Avx512 {
    type Vectors = Avx2;
    type Unpacker = Unpacker;
    type History = [u32; HISTORY];

    #[inline(always)]
    fn vectors(self) -> Avx2 {
        self.0
    }

    #[inline(always)]
    fn matching(self, row: &Row, bits: u8, value: u8) -> u64 {
        // SAFETY: `self` proves the instructions, which touch only registers.
        unsafe {
            let kept = _mm512_and_si512(vector(*row), _mm512_set1_epi8(bits as i8));
            _mm512_cmpeq_epi8_mask(kept, _mm512_set1_epi8(value as i8))
        }
    }

    #[inline(always)]
    fn insert(self, base: Row, mask: u64, from: &Row) -> Row {
        // SAFETY: `self` proves the instruction, which touches only registers.
        row(unsafe { _mm512_mask_expand_epi8(vector(base), mask, vector(*from)) })
    }

    #[inline(always)]
    fn merge(self, mask: u64, zeros: &Row, ones: &Row) -> Row {
        // Merging into `zeros` itself spares the false dependency that a zeroing expand has on some processors.
        self.insert(self.insert(*zeros, !mask, zeros), mask, ones)
    }

    #[inline(always)]
    fn split(self, row: &Row, mask: u64, zeros: &mut [u8; SPLIT_ROOM], ones: &mut [u8; SPLIT_ROOM]) {
        self.0.split(row, mask, zeros, ones);
    }

    #[inline(always)]
    fn unpacker(self, width: u32, shift: u32, symbols: &[u8; MAX_GROUP]) -> Unpacker {
        let [words, first_bits] = UNPACK_CONTROLS[width as usize];
        let halves = symbols.as_chunks::<ROW>().0;
        // SAFETY: `self` proves the instructions, which touch only registers.
        unsafe {
            Unpacker {
                words: vector(words),
                first_bits: _mm512_add_epi8(vector(first_bits), _mm512_set1_epi8(shift as i8)),
                index_bits: _mm512_set1_epi8(((1u32 << width) - 1) as i8),
                symbols: [vector(halves[0]), vector(halves[1])],
                wide: 1 << width > ROW,
            }
        }
    }

    #[inline(always)]
    fn unpack(self, unpacker: &Unpacker, packed: &Row) -> Row {
        let [low, high] = unpacker.symbols;
        // SAFETY: `self` proves the instructions, which touch only registers.
        row(unsafe {
            let words = _mm512_permutexvar_epi8(unpacker.words, vector(*packed));
            let indices =
                _mm512_and_si512(_mm512_multishift_epi64_epi8(unpacker.first_bits, words), unpacker.index_bits);
            if unpacker.wide {
                _mm512_permutex2var_epi8(low, indices, high)
            } else {
                _mm512_permutexvar_epi8(indices, low)
            }
        })
    }

    #[inline(always)]
    fn repeat(self, pattern: Ymm, period: usize) -> Ymm {
        // SAFETY: `self` proves the instructions, and the load is of a whole 32-byte array.
        Ymm(unsafe { _mm256_permutexvar_epi8(_mm256_loadu_si256(CYCLES[period % VECTOR].as_ptr().cast()), pattern.0) })
    }

    #[inline(always)]
    fn history(self, scale: u32) -> [u32; HISTORY] {
        [scale; HISTORY]
    }

    #[inline(always)]
    fn offsets(
        self,
        tokens: &Row,
        stored: &OffsetRows,
        scale: u32,
        history: &mut [u32; HISTORY],
        out: &mut [u32; ROW],
    ) {
        // SAFETY: `self` proves the instructions. `history` is 32 bytes, and each quarter of `out` is 64.
        unsafe {
            let bytes = |value: u8| _mm512_set1_epi8(value as i8);
            let (tokens, low) = (vector(*tokens), vector(stored.low));
            let last = _mm512_cmplt_epu8_mask(tokens, bytes(NEAR));
            let near = _mm512_mask_cmplt_epu8_mask(!last, tokens, bytes(MIDDLE));
            let far = _mm512_cmpge_epu8_mask(tokens, bytes(FAR));
            let recent = _mm512_mask_cmplt_epu8_mask(near, low, bytes(RECENT_CODES as u8));

            // Each token points at the one whose offset it takes: 0 to 15 in the quarter before, 16 to 31 in its own.
            // Four rounds of following pointers lead to a token with an offset of its own, or out of the quarter.
            let back = _mm512_mask_add_epi8(_mm512_maskz_mov_epi8(last, bytes(1)), recent, low, bytes(2));
            let places = _mm512_broadcast_i32x4(_mm_setr_epi8(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15));
            let mut source = _mm512_sub_epi8(places, back);
            for _ in 0..4 {
                // A pointer out of the quarter is negative, so the shuffle gives it 0, and the minimum keeps it.
                source = _mm512_min_epi8(source, _mm512_shuffle_epi8(source, source));
            }
            let source = _mm512_add_epi8(source, bytes(16));
            let top = _mm512_mask_add_epi8(source, far, source, bytes(0x80));
            let low = _mm512_mask_sub_epi8(low, near, low, bytes(RECENT_CODES as u8));

            // Interleaving works within 16-byte lanes, so the rows are transposed to make up for it.
            let order = _mm512_setr_epi32(0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15);
            let (low, top) = (_mm512_permutexvar_epi32(order, low), _mm512_permutexvar_epi32(order, top));
            let middle = _mm512_permutexvar_epi32(order, vector(stored.middle));
            let high = _mm512_permutexvar_epi32(order, vector(stored.high));
            let (lower_a, upper_a) = (_mm512_unpacklo_epi8(low, middle), _mm512_unpacklo_epi8(high, top));
            let (lower_b, upper_b) = (_mm512_unpackhi_epi8(low, middle), _mm512_unpackhi_epi8(high, top));
            let quarters = [
                _mm512_unpacklo_epi16(lower_a, upper_a),
                _mm512_unpackhi_epi16(lower_a, upper_a),
                _mm512_unpacklo_epi16(lower_b, upper_b),
                _mm512_unpackhi_epi16(lower_b, upper_b),
            ];

            let mut before = _mm512_broadcast_i64x4(_mm256_loadu_si256(history.as_ptr().cast()));
            for (quarter, out) in quarters.into_iter().zip(out.as_chunks_mut::<16>().0) {
                let value = _mm512_and_si512(quarter, _mm512_set1_epi32(0xFF_FFFF));
                let mut own = _mm512_add_epi32(value, _mm512_set1_epi32(1));
                if scale != 1 {
                    let scaled = _mm512_cmpge_epi32_mask(quarter, _mm512_setzero_si512());
                    own = _mm512_mask_mullo_epi32(own, scaled, own, _mm512_set1_epi32(scale as i32));
                }
                before = _mm512_permutex2var_epi32(before, _mm512_srli_epi32::<24>(quarter), own);
                _mm512_storeu_si512(out.as_mut_ptr().cast(), before);
            }
            _mm256_storeu_si256(history.as_mut_ptr().cast(), _mm512_extracti64x4_epi64::<1>(before));
        }
    }
}
