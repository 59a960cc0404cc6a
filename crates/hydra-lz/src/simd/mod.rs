//! The few vector operations that decoding is made of, on rows of 64 bytes, once for each instruction set.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod portable;
mod prefetch;
#[cfg(test)]
mod tests;

use crate::format::HISTORY;
use hydra_cpu::Cpu;
pub use portable::Portable;
#[cfg(feature = "encoder")]
pub use portable::{equal_bytes, extract};
pub use prefetch::{Upcoming, prefetch};
#[cfg(target_arch = "x86_64")]
pub use {avx2::Avx2, avx512::Avx512};

/// The bytes in a [`Row`]. A buffer that is read or written by rows needs this much room after its last byte.
pub const ROW: usize = 64;
/// The bytes that one operation works on. Bit `i` of a mask stands for byte `i`.
pub type Row = [u8; ROW];
/// The bytes that one step of the copy loop moves.
pub const STEP: usize = 32;
/// The most symbols that share a Huffman group.
pub const MAX_GROUP: usize = 128;

/// The stored offset bytes of a row of tokens, each beside its token, and zero where the token has none.
pub struct OffsetRows {
    /// The lowest or only byte.
    pub low: Row,
    /// The second byte.
    pub middle: Row,
    /// The third byte.
    pub high: Row,
}

/// An instruction set. Holding a value proves that the processor has it.
pub trait Simd: Copy {
    /// What [`Simd::unpack`] needs, prepared once for a group.
    type Unpacker;

    /// Runs `body` compiled for this instruction set. Only code that is inlined into it gains.
    fn run<R>(self, body: impl FnOnce() -> R) -> R;

    /// Marks the bytes of `row` whose `bits` equal `value`.
    fn matching(self, row: &Row, bits: u8, value: u8) -> u64;

    /// `row` with its marked bytes replaced by the first bytes of `from`, in order.
    fn insert(self, row: Row, mask: u64, from: &Row) -> Row;

    /// The first bytes of `ones` at the marked places and those of `zeros` at the others, in order.
    #[inline(always)]
    fn merge(self, mask: u64, zeros: &Row, ones: &Row) -> Row {
        self.insert(self.insert([0; ROW], !mask, zeros), mask, ones)
    }

    /// Prepares to look up, in `symbols`, indices of `width` (1 to 7) bits that start `shift` (0 to 7) bits in.
    fn unpacker(self, width: u32, shift: u32, symbols: &[u8; MAX_GROUP]) -> Self::Unpacker;

    /// The symbols for the first 64 indices in `packed`.
    fn unpack(self, unpacker: &Self::Unpacker, packed: &Row) -> Row;

    /// The first `period` (1 to 31) bytes of `pattern`, over and over.
    fn repeat(self, pattern: &[u8; STEP], period: usize) -> [u8; STEP];

    /// The offsets of a row of `tokens`. `history` holds those before them, the last one last, and moves on.
    fn offsets(self, tokens: &Row, stored: &OffsetRows, scale: u32, history: &mut [u32; HISTORY], out: &mut [u32; ROW]);
}

/// One of the instruction sets.
pub enum Chosen {
    /// The baseline.
    Portable(Portable),
    /// AVX2.
    #[cfg(target_arch = "x86_64")]
    Avx2(Avx2),
    /// AVX-512.
    #[cfg(target_arch = "x86_64")]
    Avx512(Avx512),
}

impl From<Cpu> for Chosen {
    fn from(cpu: Cpu) -> Self {
        #[cfg(target_arch = "x86_64")]
        if let Some(wide) = Avx512::new(cpu).map(Self::Avx512).or(Avx2::new(cpu).map(Self::Avx2)) {
            return wide;
        }
        let _ = cpu;
        Self::Portable(Portable)
    }
}

/// Evaluates `$body` with `$simd` bound to the instruction set of `$cpu`.
macro_rules! with_simd {
    ($cpu:expr, |$simd:ident| $body:expr) => {
        match $crate::simd::Chosen::from($cpu) {
            $crate::simd::Chosen::Portable($simd) => $body,
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Chosen::Avx2($simd) => $body,
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Chosen::Avx512($simd) => $body,
        }
    };
}
pub(crate) use with_simd;

/// The row that starts at `bytes[at]`.
#[inline(always)]
pub fn row_at(bytes: &[u8], at: usize) -> &Row {
    bytes[at..at + ROW].try_into().expect("the slice is a row long")
}

/// The rows that cover the first `count` bytes.
#[inline(always)]
pub fn rows(bytes: &[u8], count: usize) -> &[Row] {
    &bytes.as_chunks().0[..count.div_ceil(ROW)]
}

/// The rows that cover the first `count` bytes.
#[inline(always)]
pub fn rows_mut(bytes: &mut [u8], count: usize) -> &mut [Row] {
    &mut bytes.as_chunks_mut().0[..count.div_ceil(ROW)]
}

/// How many of the first `count` bytes have `value` in their `bits`.
#[inline(always)]
pub fn count_matching(simd: impl Simd, bytes: &[u8], count: usize, bits: u8, value: u8) -> usize {
    let mut found = 0;
    for row in rows(bytes, count / ROW * ROW) {
        found += simd.matching(row, bits, value).count_ones() as usize;
    }
    let last = simd.matching(row_at(bytes, count / ROW * ROW), bits, value);
    found + (last & ((1 << (count % ROW)) - 1)).count_ones() as usize
}

/// `CYCLES[period][i]` is `i % period`.
static CYCLES: [[u8; STEP]; STEP] = {
    let mut table = [[0; STEP]; STEP];
    let mut entry = STEP;
    while entry < STEP * STEP {
        table[entry / STEP][entry % STEP] = (entry % STEP % (entry / STEP)) as u8;
        entry += 1;
    }
    table
};
