//! Reading a payload by bytes and by bits.

use crate::{Error, require};

/// What reading past the end gives.
pub const ENDS_EARLY: Error = Error::Corrupt("the payload ends inside a section");
/// Every number fits 28 bits.
const MAX_VARINT_BYTES: u32 = 4;

/// The unread part of a payload.
#[derive(Clone, Copy)]
pub struct Input<'a> {
    /// The unread bytes, then whatever follows them in memory.
    with_slack: &'a [u8],
    len: usize,
}

impl<'a> Input<'a> {
    /// The payload `with_slack[..len]`.
    pub fn new(with_slack: &'a [u8], len: usize) -> Self {
        Self { with_slack, len: len.min(with_slack.len()) }
    }

    /// Whether the payload is used up.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Consumes `count` bytes, and returns them with all that follows them in memory.
    #[inline]
    pub fn take_with_slack(&mut self, count: usize) -> Result<&'a [u8], Error> {
        if count > self.len {
            return Err(ENDS_EARLY);
        }
        let taken = self.with_slack;
        *self = Self { with_slack: &taken[count..], len: self.len - count };
        Ok(taken)
    }

    /// Consumes `count` bytes.
    #[inline]
    pub fn take(&mut self, count: usize) -> Result<&'a [u8], Error> {
        Ok(&self.take_with_slack(count)?[..count])
    }

    /// Consumes a byte.
    #[inline]
    pub fn byte(&mut self) -> Result<u8, Error> {
        Ok(self.take(1)?[0])
    }

    /// Consumes a number stored 7 bits a byte, lowest first.
    #[inline]
    pub fn varint(&mut self) -> Result<usize, Error> {
        let mut value = 0;
        for index in 0..MAX_VARINT_BYTES {
            let byte = self.byte()?;
            value |= usize::from(byte & 0x7F) << (7 * index);
            if byte < 0x80 {
                require(byte != 0 || index == 0, "a number is padded with zeros")?;
                return Ok(value);
            }
        }
        Err(Error::Corrupt("a number is longer than 4 bytes"))
    }

    /// Lets `read` consume bits, lowest first, then consumes the zeros that fill their last byte.
    #[inline]
    pub fn bits<T>(&mut self, read: impl FnOnce(&mut Bits<'a>) -> Result<T, Error>) -> Result<T, Error> {
        let mut bits = Bits { bytes: self.with_slack, at: 0, end: self.len.saturating_mul(8) };
        let value = read(&mut bits)?;
        let padding = bits.at.wrapping_neg() % 8;
        require(bits.peek(0) & ((1 << padding) - 1) == 0, "padding bits are not zero")?;
        self.take(bits.at.div_ceil(8))?;
        Ok(value)
    }
}

/// The unread bits of a payload.
pub struct Bits<'a> {
    bytes: &'a [u8],
    at: usize,
    end: usize,
}

impl<'a> Bits<'a> {
    /// At least 56 bits from `skip` bits ahead. Those past the payload's end are arbitrary, and cannot be taken.
    #[inline(always)]
    pub fn peek(&self, skip: usize) -> u64 {
        word_at(self.bytes, (self.at + skip) / 8) >> ((self.at + skip) % 8)
    }

    /// Consumes `count` bits, if so many are left.
    #[inline(always)]
    pub fn take(&mut self, count: usize) -> Option<BitRun<'a>> {
        if count > self.end - self.at {
            return None;
        }
        let run = BitRun { bytes: &self.bytes[self.at / 8..], shift: (self.at % 8) as u32 };
        self.at += count;
        Some(run)
    }
}

/// Bits that start inside a byte, followed by arbitrary ones.
#[derive(Clone, Copy)]
pub struct BitRun<'a> {
    /// The bytes from the one that holds the first bit.
    pub bytes: &'a [u8],
    /// The first bit's place in that byte.
    pub shift: u32,
}

/// Views of `N` bytes that move along a run of bytes, and see zeros past its end.
pub struct Windows<'a, const N: usize> {
    rest: &'a [u8],
    spare: &'a mut [u8; N],
}

impl<'a, const N: usize> Windows<'a, N> {
    /// Starts at the first of `bytes`. A view that passes their end lives in `spare`.
    #[inline(always)]
    pub fn new(bytes: &'a [u8], spare: &'a mut [u8; N]) -> Self {
        Self { rest: bytes, spare }
    }

    /// The next view. The one after it starts `step` bytes later, which is at most `N`.
    #[inline(always)]
    pub fn next(&mut self, step: usize) -> &[u8; N] {
        if let Some(view) = self.rest.first_chunk() {
            self.rest = &self.rest[step.min(N)..];
            return view;
        }
        pad(self.rest, self.spare);
        self.rest = self.rest.get(step..).unwrap_or_default();
        self.spare
    }
}

/// Copies the few `bytes` to the start of `padded`, and zeros after them.
#[cold]
#[inline(never)]
fn pad(bytes: &[u8], padded: &mut [u8]) {
    padded.fill(0);
    padded[..bytes.len()].copy_from_slice(bytes);
}

/// The 8 bytes from `at` as a number, with zeros for those past the end.
#[inline(always)]
pub fn word_at(bytes: &[u8], at: usize) -> u64 {
    #[cold]
    #[inline(never)]
    fn near_the_end(bytes: &[u8], at: usize) -> u64 {
        u64::from_le_bytes(*Windows::new(bytes.get(at..).unwrap_or_default(), &mut [0; 8]).next(0))
    }
    match bytes.get(at..).and_then(|found| found.first_chunk()) {
        Some(found) => u64::from_le_bytes(*found),
        None => near_the_end(bytes, at),
    }
}
