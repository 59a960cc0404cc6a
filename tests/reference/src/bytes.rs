//! Reading bytes and bits, never past the end.

use crate::{Refusal, Result, must};

pub struct Bytes<'a> {
    all: &'a [u8],
    pub position: usize,
}

impl<'a> Bytes<'a> {
    pub fn new(all: &'a [u8]) -> Self {
        Self { all, position: 0 }
    }

    pub fn left(&self) -> usize {
        self.all.len() - self.position
    }

    /// What was read from `start` on.
    pub fn since(&self, start: usize) -> &'a [u8] {
        &self.all[start..self.position]
    }

    pub fn take(&mut self, len: usize) -> Result<&'a [u8]> {
        must(len <= self.left(), "nothing is read past the end")?;
        self.position += len;
        Ok(self.since(self.position - len))
    }

    pub fn byte(&mut self) -> Result<u8> {
        Ok(self.take(1)?[0])
    }

    /// A value of 7 bits a byte, in at most `longest` bytes.
    pub fn base_128(&mut self, longest: usize) -> Result<u64> {
        let mut value = 0;
        for index in 0..longest {
            let byte = self.byte()?;
            value |= u64::from(byte & 127) << (7 * index);
            if byte < 128 {
                must(byte != 0 || index == 0, "a number's last byte is not 0")?;
                return Ok(value);
            }
        }
        Err(Refusal::Invalid("a number has few bytes"))
    }
}

pub struct Bits<'a, 'b> {
    bytes: &'b mut Bytes<'a>,
    unread: u8,
    unread_count: u8,
}

impl<'a, 'b> Bits<'a, 'b> {
    pub fn new(bytes: &'b mut Bytes<'a>) -> Self {
        Self { bytes, unread: 0, unread_count: 0 }
    }

    pub fn bit(&mut self) -> Result<bool> {
        if self.unread_count == 0 {
            (self.unread, self.unread_count) = (self.bytes.byte()?, 8);
        }
        let bit = self.unread & 1 == 1;
        self.unread >>= 1;
        self.unread_count -= 1;
        Ok(bit)
    }

    pub fn field(&mut self, width: usize) -> Result<usize> {
        (0..width).map(|place| Ok(usize::from(self.bit()?) << place)).sum()
    }

    /// Reads up to the next one, and counts the zeros before it.
    pub fn zeros(&mut self) -> Result<usize> {
        let mut zeros = 0;
        while !self.bit()? {
            zeros += 1;
        }
        Ok(zeros)
    }

    pub fn finish(self) -> Result<()> {
        must(self.unread == 0, "zero bits fill the last byte")
    }
}
