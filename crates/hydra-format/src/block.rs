//! Blocks: the unit of choice.

use crate::input::Input;
use crate::{Cause, Fault, varint};

pub const MORE: u8 = 1;
pub const FILTERED: u8 = 2;
pub const CODEC_SHIFT: u32 = 2;
const OVERRUN: &str = "a block runs past the end of its chunk";

/// What precedes a block's payload.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BlockHeader<'a> {
    /// The codec's id, below 64.
    pub codec: u8,
    /// The filter's id, or 0.
    pub filter: u8,
    /// The filter's parameters, at most 255 bytes.
    pub params: &'a [u8],
    /// The length of the decoded block.
    pub raw_len: usize,
    /// The length of the payload.
    pub payload_len: usize,
    /// Whether the block ends its chunk, which implies both lengths.
    pub last: bool,
}

impl BlockHeader<'_> {
    /// The bytes that the header and the payload take.
    pub fn stored_len(&self) -> usize {
        let filter = if self.filter == 0 { 0 } else { 2 + self.params.len() };
        let sizes = if self.last { 0 } else { varint::len(self.raw_len as u64) + varint::len(self.payload_len as u64) };
        1 + filter + sizes + self.payload_len
    }
}

/// A block found in a chunk.
#[derive(Clone, Copy, Debug)]
pub struct Block<'a> {
    /// Its header, with the implied lengths filled in.
    pub header: BlockHeader<'a>,
    /// Where its header starts in the stream.
    pub offset: u64,
    /// Where it starts in the decoded chunk.
    pub start: usize,
    /// Its payload, with all that follows it in memory.
    pub payload_with_slack: &'a [u8],
}

/// The blocks of a chunk. They cover it exactly, or the last item is a fault.
#[derive(Clone, Debug)]
pub struct Blocks<'a> {
    pub(crate) input: Input<'a>,
    /// The offset in the stream where the blocks end.
    pub(crate) stored_end: u64,
    pub(crate) start: usize,
    pub(crate) raw_len: usize,
}

impl<'a> Blocks<'a> {
    #[inline(always)]
    fn read(&mut self) -> Result<Block<'a>, Fault> {
        let (offset, start, input) = (self.input.offset, self.start, &mut self.input);
        let tag = input.byte()?;
        let (mut filter, mut params) = (0, &[][..]);
        if tag & FILTERED != 0 {
            filter = input.byte()?;
            if filter == 0 {
                return Err(Cause::Corrupt("a filtered block names no filter").at(offset));
            }
            let len = input.byte()?.into();
            params = &input.skip(len)?[..len];
        }
        let last = tag & MORE == 0;
        let mut raw_len = self.raw_len - start;
        let mut stated_len = None;
        if !last {
            raw_len = input.size(raw_len - 1, OVERRUN)?;
            stated_len = Some(input.varint()?);
        }
        if raw_len == 0 {
            return Err(Cause::Corrupt("a block is empty").at(offset));
        }
        let room = self.stored_end.checked_sub(input.offset);
        let payload_len = stated_len.or(room).filter(|&len| Some(len) <= room);
        let payload_len = payload_len.ok_or_else(|| Cause::Corrupt(OVERRUN).at(offset))? as usize;
        let header = BlockHeader { codec: tag >> CODEC_SHIFT, filter, params, raw_len, payload_len, last };
        Ok(Block { header, offset, start, payload_with_slack: input.skip(payload_len)? })
    }
}

impl<'a> Iterator for Blocks<'a> {
    type Item = Result<Block<'a>, Fault>;

    #[inline(never)]
    fn next(&mut self) -> Option<Self::Item> {
        if self.start == self.raw_len {
            return None;
        }
        let offset = self.input.offset;
        let block = self.read();
        self.start = block.as_ref().map_or(self.raw_len, |block| block.start + block.header.raw_len);
        // The whole chunk is in memory, so running out of bytes is the header's fault.
        Some(block.map_err(|fault| match fault.cause {
            Cause::Truncated => Cause::Corrupt(OVERRUN).at(offset),
            _ => fault,
        }))
    }
}
