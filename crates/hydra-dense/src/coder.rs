//! The range coder. Its range has 15 bits, so that a vector scales all the odds of a nibble at once, with no division.
//!
//! Two ranges take turns, so that a nibble waits only for its context and not for the arithmetic of the one before.

use core::hint::select_unpredictable;
use hydra_simd::{Lanes, VECTOR, Vector, Vectors};

/// The outcomes of a nibble.
pub const SYMBOLS: usize = 16;
/// Sixteen 16-bit words: what one context knows of one nibble.
pub type Slot = [u8; VECTOR];

pub const RANGE_BITS: u32 = 15;
pub const FULL_RANGE: u32 = (1 << RANGE_BITS) - 1;

/// The slot whose word `lane` is `$word`.
macro_rules! slot {
    (|$lane:ident| $word:expr) => {{
        let (mut slot, mut $lane) = ([0; hydra_simd::VECTOR], 0);
        while $lane < crate::coder::SYMBOLS {
            [slot[2 * $lane], slot[2 * $lane + 1]] = ($word as u16).to_le_bytes();
            $lane += 1;
        }
        slot
    }};
}
pub(crate) use slot;

/// Word `lane` of `slot`.
#[inline(always)]
pub fn word(slot: &Slot, lane: usize) -> u32 {
    u16::from_le_bytes(slot.as_chunks().0[lane % SYMBOLS]).into()
}

/// One direction of coding. Each method returns the value coded: a writer's is its last argument, which a reader ignores.
pub trait Coder {
    /// A nibble, by the mean of two cumulative distributions.
    fn symbol<V: Vectors>(&mut self, simd: V, odds: [V::Vector; 2], symbol: usize) -> usize;
    /// A number of at most 24 plain bits.
    fn bits(&mut self, count: u32, number: u32) -> u32;
}

/// Each symbol has one unit of the range for sure. The last word makes its end the greatest in [`Reader::symbol`].
const SURE_UNITS: Slot = slot!(|lane| if lane < SYMBOLS - 1 { lane + 1 } else { 0x8000 });

/// Where in `range` each symbol but the last ends, less the [`SURE_UNITS`].
#[inline(always)]
pub fn shares<V: Vectors>(simd: V, [first, second]: [V::Vector; 2], range: u32) -> V::Vector {
    let half = simd.splat::<2>((range - SYMBOLS as u32) / 2);
    first.mul_q15(half).add::<2>(second.mul_q15(half))
}

/// The start and the length of the part of `range` that `symbol` has.
#[inline(always)]
pub fn part<V: Vectors>(simd: V, shares: V::Vector, range: u32, symbol: usize) -> (u32, u32) {
    let ends = &shares.add::<2>(simd.load(&SURE_UNITS)).bytes();
    let start = select_unpredictable(symbol == 0, 0, word(ends, symbol.wrapping_sub(1)));
    (start, select_unpredictable(symbol == SYMBOLS - 1, range, word(ends, symbol)) - start)
}

/// The shift that gives `range` all its bits again.
#[inline(always)]
pub fn lost_bits(range: u32) -> u32 {
    range.leading_zeros() - (u32::BITS - RANGE_BITS)
}

/// The decoding direction. Zeros follow the end of its bytes.
#[derive(Clone, Copy)]
pub struct Reader<'a> {
    bytes: &'a [u8],
    /// The bits that have been read.
    read: usize,
    /// The range whose turn it is, and the other.
    ranges: [u32; 2],
    /// Where each one's code lies in it.
    values: [u32; 2],
}

impl<'a> Reader<'a> {
    /// `None` if a code lies outside its first range.
    #[inline(always)]
    pub fn new(bytes: &'a [u8]) -> Option<Self> {
        let mut reader = Self { bytes, read: 0, ranges: [FULL_RANGE; 2], values: [0; 2] };
        reader.values = [reader.bits(RANGE_BITS, 0), reader.bits(RANGE_BITS, 0)];
        (reader.values[0].max(reader.values[1]) < FULL_RANGE).then_some(reader)
    }

    /// Whether each code is the least of its range, and only zeros that fill the last byte are left.
    #[inline(always)]
    pub fn is_finished(&self) -> bool {
        self.values[0] | self.values[1] == 0 && self.ahead() == 0 && self.read.div_ceil(8) == self.bytes.len()
    }

    /// The next 57 bits or more, from the top down.
    #[inline(always)]
    fn ahead(&self) -> u64 {
        let at = self.read / 8;
        let word = match self.bytes.get(at..at + 8) {
            Some(word) => u64::from_be_bytes(word.try_into().expect("the slice is a word long")),
            None => last_word(self.bytes, at),
        };
        word << (self.read % 8)
    }
}

#[cold]
fn last_word(bytes: &[u8], at: usize) -> u64 {
    (at..at + 8).fold(0, |word, at| word << 8 | u64::from(bytes.get(at).copied().unwrap_or(0)))
}

impl Coder for Reader<'_> {
    #[inline(always)]
    fn symbol<V: Vectors>(&mut self, simd: V, odds: [V::Vector; 2], _: usize) -> usize {
        let ([range, next_range], [value, next_value]) = (self.ranges, self.values);
        let shares = shares(simd, odds, range);
        let later = shares.greater_words(simd.splat::<2>(value).sub::<2>(simd.load(&SURE_UNITS)));
        let symbol = (simd.marks([later, simd.each(0)]) as u32).trailing_zeros() as usize / 2 % SYMBOLS;
        let (start, len) = part(simd, shares, range, symbol);
        let (code, lost) = ((value - start) << 16 | (self.ahead() >> 48) as u32, lost_bits(len));
        (self.ranges, self.values) = ([next_range, len << lost], [next_value, code << lost >> 16]);
        self.read += lost as usize;
        symbol
    }

    #[inline(always)]
    fn bits(&mut self, count: u32, _: u32) -> u32 {
        let number = (self.ahead() >> 32 << count >> 32) as u32;
        self.read += count as usize;
        number
    }
}
