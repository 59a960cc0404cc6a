//! Reading fields from a slice while counting the offset in the stream.

use crate::{CRC_LEN, Cause, Fault, varint};

#[derive(Clone, Copy, Debug)]
pub struct Input<'a> {
    pub rest: &'a [u8],
    pub offset: u64,
}

impl<'a> Input<'a> {
    #[inline(always)]
    fn truncated(&self) -> Fault {
        Cause::Truncated.at(self.offset + self.rest.len() as u64)
    }

    /// Steps over `len` bytes, and returns them with all that follows.
    #[inline(always)]
    pub fn skip(&mut self, len: usize) -> Result<&'a [u8], Fault> {
        let from_here = self.rest;
        self.rest = from_here.get(len..).ok_or_else(|| self.truncated())?;
        self.offset += len as u64;
        Ok(from_here)
    }

    #[inline(always)]
    pub fn byte(&mut self) -> Result<u8, Fault> {
        Ok(self.skip(1)?[0])
    }

    #[inline(never)]
    pub fn varint(&mut self) -> Result<u64, Fault> {
        let start = self.offset;
        varint::read(|| self.byte())?.ok_or_else(|| Cause::Corrupt(varint::MALFORMED).at(start))
    }

    /// A varint of at most `limit`. A larger one breaks `rule`.
    #[inline]
    pub fn size(&mut self, limit: usize, rule: &'static str) -> Result<usize, Fault> {
        let start = self.offset;
        let size = self.varint()?;
        if size <= limit as u64 { Ok(size as usize) } else { Err(Cause::Corrupt(rule).at(start)) }
    }

    pub fn crc(&mut self) -> Result<u32, Fault> {
        let bytes = *self.rest.first_chunk().ok_or_else(|| self.truncated())?;
        self.skip(CRC_LEN)?;
        Ok(u32::from_le_bytes(bytes))
    }

    /// Whether the next bytes are the varint of `value`, `reversed` or not. It stops at the first that is wrong.
    #[inline(never)]
    pub fn holds(&mut self, value: u64, reversed: bool) -> Result<bool, Fault> {
        let mut expected = varint::bytes(value);
        while let Some(byte) = if reversed { expected.next_back() } else { expected.next() } {
            if self.byte()? != byte {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
