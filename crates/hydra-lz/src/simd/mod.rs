//! The few vector operations that decoding is made of, on rows of 64 bytes, once for each instruction set.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod portable;
#[cfg(test)]
mod tests;

use crate::format::HISTORY;
pub use portable::Portable;
#[cfg(feature = "encoder")]
pub use portable::extract;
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

/// Evaluates `$body` with `$simd` bound to the instruction set of `$cpu`.
macro_rules! with_simd {
    ($cpu:expr, |$simd:ident| $body:expr) => {
        'chosen: {
            let cpu: hydra_cpu::Cpu = $cpu;
            #[cfg(target_arch = "x86_64")]
            if let Some($simd) = $crate::simd::Avx512::new(cpu) {
                break 'chosen ($body);
            } else if let Some($simd) = $crate::simd::Avx2::new(cpu) {
                break 'chosen ($body);
            }
            let ($simd, _) = ($crate::simd::Portable, cpu);
            break 'chosen ($body);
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

/// Starts to load `address` into the cache, if it is valid.
#[inline(always)]
pub fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: SSE is part of x86-64, and a prefetch never faults, reads or writes.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    let _ = address;
}

/// Memory that is about to be needed, to be fetched a line at a time while the processor is busy with other work.
#[derive(Clone, Copy, Default)]
pub struct Upcoming {
    next: usize,
    end: usize,
}

impl Upcoming {
    /// The first `len` of `bytes`, or all of them.
    pub fn new(bytes: &[u8], len: usize) -> Self {
        Self { next: bytes.as_ptr().addr(), end: bytes.as_ptr().addr() + len.min(bytes.len()) }
    }

    /// Starts to load one more line into the second cache.
    #[inline(always)]
    pub fn fetch_line(&mut self) {
        if self.next < self.end {
            #[cfg(target_arch = "x86_64")]
            // SAFETY: SSE is part of x86-64, and a prefetch never faults, reads or writes.
            unsafe {
                std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(std::ptr::without_provenance(
                    self.next,
                ));
            }
            self.next += ROW;
        }
    }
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
