//! The row operations in AVX2, where byte shuffles reach 16 bytes and take their controls from tables.

use super::{CYCLES, MAX_GROUP, OffsetRows, ROW, Row, STEP, Simd};
use crate::format::{HISTORY, RECENT_CODES, Reach};
use hydra_cpu::{Cpu, Tier};
use std::arch::x86_64::*;
use std::mem::transmute;

/// Proof that the processor has [`Tier::Avx2`].
#[derive(Clone, Copy)]
pub struct Avx2(());

/// A shuffle control for 16 bytes is the sum of an entry for each byte of their mask. At a marked place it counts the
/// marked places before it; at another it is the complement of the count of unmarked ones, and so negative.
#[repr(align(16))]
struct Controls([[[u8; 16]; 256]; 2]);

static CONTROLS: Controls = {
    let mut table = [[[0; 16]; 256]; 2];
    let mut mask = 0;
    while mask < 256 {
        let (mut place, mut ones) = (0, 0u8);
        while place < 8 {
            let marked = mask >> place & 1 == 1;
            table[0][mask][place] = if marked { ones } else { !(place as u8 - ones) };
            table[1][mask][8 + place] = if marked { ones } else { !(8 + place as u8 - ones) };
            table[0][mask][8 + place] = (mask as u8).count_ones() as u8;
            ones += marked as u8;
            place += 1;
        }
        mask += 1;
    }
    Controls(table)
};

impl Avx2 {
    /// The proof, if `cpu` gives it.
    pub fn new(cpu: Cpu) -> Option<Self> {
        (cpu.tier() >= Tier::Avx2).then_some(Self(()))
    }

    /// The shuffle control for the 32 bytes that `mask` marks.
    #[inline(always)]
    fn control(self, mask: u32) -> __m256i {
        let entry = |byte: usize| CONTROLS.0[byte % 2][usize::from(mask.to_le_bytes()[byte])].as_ptr().cast();
        // SAFETY: `self` proves the instructions, and each entry is 16 bytes.
        unsafe { _mm256_add_epi8(_mm256_loadu2_m128i(entry(2), entry(0)), _mm256_loadu2_m128i(entry(3), entry(1))) }
    }

    /// The 16 bytes of `from` that each quarter in one `half` (0 or 1) of a row draws on, if `mask` marks its draws.
    #[inline(always)]
    fn sources(self, from: &Row, mask: u64, half: usize) -> __m256i {
        let drawn = |quarters: usize| (mask & ((1 << (16 * quarters)) - 1)).count_ones() as usize;
        let (first, second) = (&from[drawn(2 * half)..][..16], &from[drawn(2 * half + 1)..][..16]);
        // SAFETY: `self` proves the instruction, and both slices are 16 bytes.
        unsafe { _mm256_loadu2_m128i(second.as_ptr().cast(), first.as_ptr().cast()) }
    }

    /// The 16 indices in the low half of `packed` and the 16 in its high half, one in each 16-bit word.
    #[inline(always)]
    fn indices(self, unpacker: &Unpacker, packed: &Row, eighth: usize) -> __m256i {
        let word = |eighth: usize| packed[eighth * unpacker.width..][..8].as_ptr().cast();
        // SAFETY: `self` proves the instructions, and both loads are of 8-byte slices.
        unsafe {
            let words = _mm256_set_m128i(_mm_loadl_epi64(word(eighth + 2)), _mm_loadl_epi64(word(eighth)));
            let pairs = _mm256_shuffle_epi8(words, unpacker.pairs);
            _mm256_srli_epi16::<8>(_mm256_mullo_epi16(pairs, unpacker.factors))
        }
    }
}

#[inline(always)]
fn halves(row: Row) -> [__m256i; 2] {
    // SAFETY: both types are 64 bytes that may hold any bits.
    unsafe { transmute(row) }
}

#[inline(always)]
fn row(halves: [__m256i; 2]) -> Row {
    // SAFETY: both types are 64 bytes that may hold any bits.
    unsafe { transmute(halves) }
}

/// The registers that unpack one group.
pub struct Unpacker {
    width: usize,
    /// Brings the two bytes round each of 8 indices into a 16-bit word.
    pairs: __m256i,
    /// Moves each index to the high byte of its word.
    factors: __m256i,
    index_bits: __m256i,
    /// Each run of 16 symbols, exclusive-ored with the run before it.
    tables: [__m256i; MAX_GROUP / 16],
}

impl Simd for Avx2 {
    type Unpacker = Unpacker;

    #[inline(always)]
    fn run<R>(self, body: impl FnOnce() -> R) -> R {
        // SAFETY: `self` proves the tier.
        unsafe { hydra_cpu::with_avx2(body) }
    }

    #[inline(always)]
    fn matching(self, row: &Row, bits: u8, value: u8) -> u64 {
        let mut mask = 0;
        for (index, half) in halves(*row).into_iter().enumerate() {
            // SAFETY: `self` proves the instructions, which touch only registers.
            let marks = unsafe {
                let kept = _mm256_and_si256(half, _mm256_set1_epi8(bits as i8));
                _mm256_movemask_epi8(_mm256_cmpeq_epi8(kept, _mm256_set1_epi8(value as i8)))
            };
            mask |= u64::from(marks as u32) << (32 * index);
        }
        mask
    }

    #[inline(always)]
    fn insert(self, base: Row, mask: u64, from: &Row) -> Row {
        let mut out = halves(base);
        for (half, out) in out.iter_mut().enumerate() {
            let control = self.control((mask >> (32 * half)) as u32);
            // SAFETY: `self` proves the instructions, which touch only registers.
            *out = unsafe {
                _mm256_blendv_epi8(_mm256_shuffle_epi8(self.sources(from, mask, half), control), *out, control)
            };
        }
        row(out)
    }

    #[inline(always)]
    fn merge(self, mask: u64, zeros: &Row, ones: &Row) -> Row {
        let mut out = halves([0; ROW]);
        for (half, out) in out.iter_mut().enumerate() {
            let control = self.control((mask >> (32 * half)) as u32);
            // SAFETY: `self` proves the instructions, which touch only registers.
            *out = unsafe {
                let complement = _mm256_xor_si256(control, _mm256_set1_epi8(-1));
                let unmarked = _mm256_shuffle_epi8(self.sources(zeros, !mask, half), complement);
                _mm256_or_si256(_mm256_shuffle_epi8(self.sources(ones, mask, half), control), unmarked)
            };
        }
        row(out)
    }

    #[inline(always)]
    fn unpacker(self, width: u32, shift: u32, symbols: &[u8; MAX_GROUP]) -> Unpacker {
        let (mut pairs, mut factors) = ([0u16; 16], [0u16; 16]);
        for word in 0..16 {
            let first_bit = shift + width * (word as u32 % 8);
            pairs[word] = (first_bit / 8 * 0x0101 + 0x0100) as u16;
            factors[word] = 0x0100 >> (first_bit % 8);
        }
        // SAFETY: `self` proves the instructions, and every load is of a whole array of its size.
        unsafe {
            let mut tables = [_mm256_setzero_si256(); MAX_GROUP / 16];
            let mut before = _mm256_setzero_si256();
            for (table, run) in tables.iter_mut().zip(symbols.as_chunks::<16>().0) {
                let run = _mm256_broadcastsi128_si256(_mm_loadu_si128(run.as_ptr().cast()));
                (*table, before) = (_mm256_xor_si256(run, before), run);
            }
            Unpacker {
                width: width as usize % 8,
                pairs: _mm256_loadu_si256(pairs.as_ptr().cast()),
                factors: _mm256_loadu_si256(factors.as_ptr().cast()),
                index_bits: _mm256_set1_epi8(((1u32 << width) - 1) as i8),
                tables,
            }
        }
    }

    #[inline(always)]
    fn unpack(self, unpacker: &Unpacker, packed: &Row) -> Row {
        // SAFETY: `self` proves the instructions, which touch only registers.
        unsafe {
            let (mut indices, mut out) = (halves([0; ROW]), halves([0; ROW]));
            for half in 0..2 {
                let (even, odd) =
                    (self.indices(unpacker, packed, 4 * half), self.indices(unpacker, packed, 4 * half + 1));
                indices[half] = _mm256_and_si256(_mm256_packus_epi16(even, odd), unpacker.index_bits);
                out[half] = _mm256_shuffle_epi8(unpacker.tables[0], indices[half]);
            }
            // An index turns negative after its own run, and later shuffles then add nothing.
            for table in unpacker.tables.iter().take((1 << unpacker.width) / 16).skip(1) {
                for half in 0..2 {
                    indices[half] = _mm256_sub_epi8(indices[half], _mm256_set1_epi8(16));
                    out[half] = _mm256_xor_si256(out[half], _mm256_shuffle_epi8(*table, indices[half]));
                }
            }
            row(out)
        }
    }

    #[inline(always)]
    fn repeat(self, pattern: &[u8; STEP], period: usize) -> [u8; STEP] {
        // SAFETY: `self` proves the instructions, and every load is of a whole array or half of one.
        unsafe {
            let cycle = _mm256_loadu_si256(CYCLES[period % STEP].as_ptr().cast());
            let low = _mm256_broadcastsi128_si256(_mm_loadu_si128(pattern.as_ptr().cast()));
            let high = _mm256_broadcastsi128_si256(_mm_loadu_si128(pattern[16..].as_ptr().cast()));
            let from_high = _mm256_slli_epi16::<3>(cycle);
            transmute(_mm256_blendv_epi8(_mm256_shuffle_epi8(low, cycle), _mm256_shuffle_epi8(high, cycle), from_high))
        }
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
        let (mut sources, mut lows) = (halves([0; ROW]), halves(stored.low));
        // SAFETY: `self` proves the instructions. Each load and store is of a whole array or an 8-byte slice.
        unsafe {
            // Each token points at the one whose offset it takes: 0 to 7 in its own eighth, -8 to -1 in the one before.
            // Three rounds of following pointers lead to a token with an offset of its own, or out of the eighth.
            for (half, tokens) in halves(*tokens).into_iter().enumerate() {
                let reach = _mm256_and_si256(tokens, _mm256_set1_epi8(Reach::Far as u8 as i8));
                let last = _mm256_cmpeq_epi8(reach, _mm256_set1_epi8(Reach::Last as i8));
                let near = _mm256_cmpeq_epi8(reach, _mm256_set1_epi8(Reach::Near as i8));
                let capped = _mm256_min_epu8(lows[half], _mm256_set1_epi8(RECENT_CODES as i8 - 1));
                let recent = _mm256_and_si256(near, _mm256_cmpeq_epi8(capped, lows[half]));
                let back =
                    _mm256_sub_epi8(_mm256_and_si256(recent, _mm256_add_epi8(capped, _mm256_set1_epi8(2))), last);
                let mut source = _mm256_sub_epi8(_mm256_set1_epi64x(0x0706_0504_0302_0100), back);
                let eighth_starts = _mm256_setr_epi64x(0, 0x0808_0808_0808_0808, 0, 0x0808_0808_0808_0808);
                for _ in 0..3 {
                    let followed = _mm256_shuffle_epi8(source, _mm256_or_si256(source, eighth_starts));
                    source = _mm256_min_epi8(source, followed);
                }
                sources[half] = source;
                lows[half] = _mm256_sub_epi8(lows[half], _mm256_and_si256(near, _mm256_set1_epi8(RECENT_CODES as i8)));
            }
            let (sources, lows) = (row(sources), row(lows));
            let mut before = _mm256_loadu_si256(history.as_ptr().cast());
            for (eighth, out) in out.as_chunks_mut::<8>().0.iter_mut().enumerate() {
                let at = |row: &Row| row[8 * eighth..][..8].as_ptr().cast::<__m128i>();
                let middle = _mm256_slli_epi32::<8>(_mm256_cvtepu8_epi32(_mm_loadl_epi64(at(&stored.middle))));
                let high = _mm256_slli_epi32::<16>(_mm256_cvtepu8_epi32(_mm_loadl_epi64(at(&stored.high))));
                let low = _mm256_add_epi32(_mm256_cvtepu8_epi32(_mm_loadl_epi64(at(&lows))), _mm256_set1_epi32(1));
                let mut own = _mm256_add_epi32(low, _mm256_or_si256(middle, high));
                if scale != 1 {
                    let tokens = _mm256_cvtepu8_epi32(_mm_loadl_epi64(at(tokens)));
                    let scaled = _mm256_cmpgt_epi32(_mm256_set1_epi32(Reach::Far as i32), tokens);
                    own = _mm256_blendv_epi8(own, _mm256_mullo_epi32(own, _mm256_set1_epi32(scale as i32)), scaled);
                }
                let source = _mm256_cvtepi8_epi32(_mm_loadl_epi64(at(&sources)));
                let earlier = _mm256_permutevar8x32_epi32(before, source);
                before = _mm256_blendv_epi8(_mm256_permutevar8x32_epi32(own, source), earlier, source);
                _mm256_storeu_si256(out.as_mut_ptr().cast(), before);
            }
            _mm256_storeu_si256(history.as_mut_ptr().cast(), before);
        }
    }
}
