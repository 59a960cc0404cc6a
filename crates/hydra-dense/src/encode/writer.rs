//! The encoding direction of the range coder, and two cheaper stand-ins for it.

use crate::coder::{Coder, FULL_RANGE, RANGE_BITS, lost_bits, part, shares};
use hydra_simd::Vectors;

/// Codes nothing, so that a model only learns.
pub struct Silent;

impl Coder for Silent {
    #[inline(always)]
    fn symbol<V: Vectors>(&mut self, _: V, _: [V::Vector; 2], symbol: usize) -> usize {
        symbol
    }

    #[inline(always)]
    fn bits(&mut self, _: u32, number: u32) -> u32 {
        number
    }
}

/// Where the code goes.
pub trait Sink {
    /// Raises the code by `start`, and then gives it `lost` more bits.
    fn narrow(&mut self, start: u32, lost: u32);
    /// Puts `count` plain bits after those of the code so far.
    fn plain(&mut self, count: u32, number: u32);
}

/// Only counts the bits.
#[derive(Default)]
pub struct Meter(pub u64);

impl Sink for Meter {
    #[inline(always)]
    fn narrow(&mut self, _: u32, lost: u32) {
        self.0 += u64::from(lost);
    }

    #[inline(always)]
    fn plain(&mut self, count: u32, _: u32) {
        self.0 += u64::from(count);
    }
}

/// The code of one range.
#[derive(Default)]
struct Code {
    words: Vec<u16>,
    /// The bits after `words`: `pending` of them, and then those of the range.
    low: u64,
    pending: u32,
    /// The bits that have been handed out.
    taken: usize,
}

impl Code {
    #[inline(always)]
    fn narrow(&mut self, start: u32, lost: u32) {
        (self.low, self.pending) = ((self.low + u64::from(start)) << lost, self.pending + lost);
        if self.pending >= 16 {
            self.pending -= 16;
            let top = self.low >> (self.pending + RANGE_BITS);
            self.low -= top << (self.pending + RANGE_BITS);
            if top > 0xFFFF {
                self.carry();
            }
            self.words.push(top as u16);
        }
    }

    fn carry(&mut self) {
        for word in self.words.iter_mut().rev() {
            *word = word.wrapping_add(1);
            if *word != 0 {
                break;
            }
        }
    }

    /// The next `count` bits, at most 16, of a code that has been flushed.
    fn take(&mut self, count: u32) -> u32 {
        let words = &self.words[self.taken / 16..][..2];
        let ahead = (u32::from(words[0]) << 16 | u32::from(words[1])) << (self.taken % 16);
        self.taken += count as usize;
        ahead >> 16 << count >> 16
    }
}

/// A carry may still change a code's bits, so the order in which the reader needs them is noted until the end.
#[derive(Default)]
pub struct Codes {
    codes: [Code; 2],
    turn: usize,
    /// Each is a count of bits, with [`PLAIN`] if they are the next of `plain` and not of the code whose turn it is.
    reads: Vec<u8>,
    plain: Vec<u32>,
}

const PLAIN: u8 = 0x80;

impl Sink for Codes {
    #[inline(always)]
    fn narrow(&mut self, start: u32, lost: u32) {
        self.codes[self.turn % 2].narrow(start, lost);
        self.reads.push(lost as u8);
        self.turn ^= 1;
    }

    #[inline(always)]
    fn plain(&mut self, count: u32, number: u32) {
        self.reads.push(PLAIN | count as u8);
        self.plain.push(number);
    }
}

impl Codes {
    /// Appends all bits in the order in which they are read.
    pub fn finish(mut self, out: &mut Vec<u8>) {
        self.codes.iter_mut().for_each(|code| (0..6).for_each(|_| code.narrow(0, 12)));
        let (mut held, mut held_bits, mut turn, mut plain) = (0u64, 0, 0, self.plain.into_iter());
        for read in [RANGE_BITS as u8; 2].into_iter().chain(self.reads) {
            let count = u32::from(read & !PLAIN);
            let bits = if read < PLAIN {
                turn ^= 1;
                self.codes[turn ^ 1].take(count)
            } else {
                plain.next().expect("each was noted")
            };
            (held, held_bits) = (held << count | u64::from(bits), held_bits + count);
            if held_bits >= 32 {
                held_bits -= 32;
                out.extend(((held >> held_bits) as u32).to_be_bytes());
            }
        }
        out.extend(&((held << (32 - held_bits)) as u32).to_be_bytes()[..held_bits.div_ceil(8) as usize]);
    }
}

pub struct Writer<S> {
    /// The range whose turn it is, and the other.
    ranges: [u32; 2],
    pub sink: S,
}

impl<S: Default> Default for Writer<S> {
    fn default() -> Self {
        Self { ranges: [FULL_RANGE; 2], sink: S::default() }
    }
}

impl<S: Sink> Coder for Writer<S> {
    #[inline(always)]
    fn symbol<V: Vectors>(&mut self, simd: V, odds: [V::Vector; 2], symbol: usize) -> usize {
        let [range, next] = self.ranges;
        let (start, len) = part(simd, shares(simd, odds, range), range, symbol);
        self.ranges = [next, len << lost_bits(len)];
        self.sink.narrow(start, lost_bits(len));
        symbol
    }

    #[inline(always)]
    fn bits(&mut self, count: u32, number: u32) -> u32 {
        self.sink.plain(count, number);
        number
    }
}
