//! Reading fields while counting the offset. On a slice this compiles to plain indexing.

use crate::{CRC_LEN, Cause, Fault, varint};
use std::io::{BufRead, ErrorKind};

#[derive(Clone, Debug)]
pub struct Input<R> {
    pub source: R,
    pub offset: u64,
}

impl<R: BufRead> Input<R> {
    /// Shows `use_some` the buffered bytes, which are none only at the end, and consumes as many as it says.
    #[inline(always)]
    fn advance<T>(&mut self, use_some: impl FnOnce(&[u8]) -> (usize, T)) -> Result<T, Fault> {
        loop {
            match self.source.fill_buf() {
                Ok(buffered) => {
                    let (used, result) = use_some(buffered);
                    self.source.consume(used);
                    self.offset += used as u64;
                    return Ok(result);
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(Cause::Io(error).at(self.offset)),
            }
        }
    }

    #[inline(always)]
    pub fn byte_or_end(&mut self) -> Result<Option<u8>, Fault> {
        self.advance(|buffered| buffered.first().map_or((0, None), |&byte| (1, Some(byte))))
    }

    #[inline(always)]
    pub fn byte(&mut self) -> Result<u8, Fault> {
        self.byte_or_end()?.ok_or_else(|| Cause::Truncated.at(self.offset))
    }

    #[inline(always)]
    pub fn varint(&mut self) -> Result<u64, Fault> {
        let start = self.offset;
        varint::read(|| self.byte())?.ok_or_else(|| Cause::Corrupt(varint::MALFORMED).at(start))
    }

    /// A varint of at most `limit`. A larger one breaks `rule`.
    #[inline(always)]
    pub fn size(&mut self, limit: usize, rule: &'static str) -> Result<usize, Fault> {
        let start = self.offset;
        let size = self.varint()?;
        if size <= limit as u64 { Ok(size as usize) } else { Err(Cause::Corrupt(rule).at(start)) }
    }

    /// Fills `out`. A long read goes past the source's buffer, which saves a copy.
    pub fn fill(&mut self, mut out: &mut [u8]) -> Result<(), Fault> {
        while !out.is_empty() {
            match self.source.read(out) {
                Ok(0) => return Err(Cause::Truncated.at(self.offset)),
                Ok(len) => {
                    out = &mut out[len..];
                    self.offset += len as u64;
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(Cause::Io(error).at(self.offset)),
            }
        }
        Ok(())
    }

    pub fn crc(&mut self) -> Result<u32, Fault> {
        let mut bytes = [0; CRC_LEN];
        self.fill(&mut bytes)?;
        Ok(u32::from_le_bytes(bytes))
    }

    /// Reads exactly the bytes of `expected`. Any others break `rule`.
    #[inline(always)]
    pub fn expect(&mut self, expected: impl Iterator<Item = u8>, rule: &'static str) -> Result<(), Fault> {
        let start = self.offset;
        for byte in expected {
            if self.byte()? != byte {
                return Err(Cause::Corrupt(rule).at(start));
            }
        }
        Ok(())
    }

    /// Hands the next `len` bytes to `sink` as they arrive, holding none of them.
    pub fn pass(&mut self, mut len: u64, mut sink: impl FnMut(&[u8])) -> Result<(), Fault> {
        while len > 0 {
            let passed = self.advance(|buffered| {
                let count = len.min(buffered.len() as u64) as usize;
                sink(&buffered[..count]);
                (count, count)
            })?;
            if passed == 0 {
                return Err(Cause::Truncated.at(self.offset));
            }
            len -= passed as u64;
        }
        Ok(())
    }
}

impl<'a> Input<&'a [u8]> {
    /// Steps over `len` bytes, and returns them with all that follows.
    #[inline(always)]
    pub fn skip(&mut self, len: usize) -> Result<&'a [u8], Fault> {
        let from_here = self.source;
        self.source = from_here.get(len..).ok_or_else(|| Cause::Truncated.at(self.offset + from_here.len() as u64))?;
        self.offset += len as u64;
        Ok(from_here)
    }
}
