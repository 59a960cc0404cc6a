//! Merging two runs of bytes by a run of bits: the step that Huffman and sparse streams are decoded by.

use crate::input::{BitRun, Windows};
use hydra_simd::{ROW, Row, Simd, Upcoming, VECTOR, compiled_for, rows_mut};

/// A bit for each byte of a stream, and the true number of ones among them, on which the merges' loads rely.
#[derive(Clone, Copy)]
pub struct Marks<'a> {
    bits: BitRun<'a>,
    count: usize,
    ones: usize,
}

impl<'a> Marks<'a> {
    /// The first `count` of `bits`.
    #[inline(always)]
    pub fn new(simd: impl Simd, bits: BitRun<'a>, count: usize) -> Self {
        let (shift, mut spare) = (bits.shift as usize % 8, [0; VECTOR]);
        let (whole, rest) = bits.bytes.split_at((shift + count) / (8 * VECTOR) * VECTOR);
        let mut last = Windows::new(rest, &mut spare);
        let ones = simd.count_ones(whole.as_chunks().0, last.next(0), (shift + count) % (8 * VECTOR));
        let before = bits.bytes.first().map_or(0, |&byte| simd.count(u64::from(byte) & ((1 << shift) - 1)));
        Self { bits, count, ones: ones - before }
    }

    /// How many of them are ones.
    #[inline(always)]
    pub fn ones(&self) -> usize {
        self.ones
    }

    /// The mask of the next row. Its bits beyond the count are arbitrary.
    #[inline(always)]
    fn mask(&self, windows: &mut Windows<'_, 9>) -> u64 {
        let (&[first, ref rest @ ..], shift) = (windows.next(8), self.bits.shift % 8);
        u64::from(first) >> shift | u64::from_le_bytes(*rest) << (8 - shift)
    }

    /// Fills the start of `out` from `ones` where the marks have a one, and from `zeros` elsewhere.
    #[inline(always)]
    pub fn merge(self, simd: impl Simd, zeros: &[u8], ones: &[u8], out: &mut [u8], upcoming: &mut Upcoming) {
        let (mut zeros, mut ones) = (Side::new(zeros, self.count - self.ones), Side::new(ones, self.ones));
        let (mut spare, mut ahead) = ([0; _], *upcoming);
        let mut windows = Windows::new(self.bits.bytes, &mut spare);
        for row in rows_mut(out, self.count) {
            let mask = self.mask(&mut windows);
            let drawn = simd.count(mask);
            // SAFETY: the rows before this one hold only marks, so each side has given at most its count.
            *row = unsafe { simd.merge(mask, zeros.take(ROW - drawn), ones.take(drawn)) };
            ahead.fetch_line();
        }
        *upcoming = ahead;
    }

    /// Fills the start of `out` from `ones` where the marks have a one, and with `common` elsewhere.
    #[inline(never)]
    pub fn fill_around(self, simd: impl Simd, common: u8, ones: &[u8], out: &mut [u8]) {
        compiled_for!(simd, {
            let (mut ones, mut spare) = (Side::new(ones, self.ones), [0; _]);
            let mut windows = Windows::new(self.bits.bytes, &mut spare);
            for row in rows_mut(out, self.count) {
                let mask = self.mask(&mut windows);
                // SAFETY: as in `merge`.
                *row = simd.insert(simd.filled(common), mask, unsafe { ones.take(simd.count(mask)) });
            }
        });
    }
}

/// The bytes that one side of a merge has still to give, with a row of room after the last.
struct Side<'a> {
    next: *const u8,
    bytes: &'a [u8],
}

impl<'a> Side<'a> {
    #[inline(always)]
    fn new(bytes: &'a [u8], count: usize) -> Self {
        let bytes = &bytes[..count + ROW];
        Self { next: bytes.as_ptr(), bytes }
    }

    /// The row that starts with its next byte, of which `drawn` are then used.
    ///
    /// # Safety
    /// The calls before must have drawn no more than the side's count.
    #[inline(always)]
    unsafe fn take(&mut self, drawn: usize) -> &'a Row {
        debug_assert!(self.next.addr() + ROW <= self.bytes.as_ptr_range().end.addr());
        // SAFETY: a row of room follows the side's last byte.
        let row = unsafe { &*self.next.cast() };
        self.next = self.next.wrapping_add(drawn);
        row
    }
}
