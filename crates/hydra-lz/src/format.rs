//! The constants of the format.

use crate::Error;

/// The most tokens in a section.
pub const MAX_TOKENS: usize = 1 << 15;
/// The most literals in a section, and so the longest stream.
pub const MAX_LITERALS: usize = 1 << 17;
/// The most lanes that a section's literals are dealt into.
pub const MAX_LANES: usize = 8;
/// The longest period of a lane map, and the largest offset scale.
pub const MAX_PERIOD: usize = 256;
/// Every part of a split stream but the last is a multiple of this long.
pub const PART_STEP: usize = 256;

/// The bits of a section's mode byte that hold its number of lanes, less one.
pub const MODE_LANES: u8 = 0x07;
/// The literals are differences from the bytes at the last offset.
pub const MODE_DIFFERENCE: u8 = 0x08;
/// An offset scale above 1 follows.
pub const MODE_SCALED: u8 = 0x10;

/// A token's bits for the match length; all ones sends it to the stream of match lengths.
pub const MATCH_BITS: u8 = 0x0F;
/// A token's bits for the literal length; all ones sends it to the stream of literal lengths.
pub const LITERAL_BITS: u8 = 0x30;
/// Where [`LITERAL_BITS`] start.
pub const LITERAL_SHIFT: u32 = 4;
/// A token's bits for the [`Reach`] of its offset.
pub const REACH_BITS: u8 = 0xC0;

/// The match length that a zero in a token stands for.
pub const MIN_MATCH: usize = 2;
/// The shortest literal length that does not fit a token.
pub const LONG_LITERALS: usize = (LITERAL_BITS >> LITERAL_SHIFT) as usize;
/// The shortest match length that does not fit a token.
pub const LONG_MATCH: usize = MIN_MATCH + MATCH_BITS as usize;
/// A length byte of this value is continued by the next excess.
pub const CONTINUED: u8 = 255;

#[cfg(feature = "encoder")]
pub use hydra_simd::HISTORY;
/// The near bytes below this name the offset of an earlier token, from the second last on.
#[cfg(feature = "encoder")]
pub const RECENT_CODES: usize = HISTORY - 1;

/// How a token's offset is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Reach {
    /// Not at all: it is the last token's.
    Last = 0x00,
    /// In one byte: a recent offset or a small scaled one.
    Near = 0x40,
    /// In two bytes, scaled.
    Middle = 0x80,
    /// In three bytes, not scaled.
    Far = 0xC0,
}

/// The reach that each stream of offset bytes belongs to, in stored order: the highest byte comes first.
pub const OFFSET_STREAMS: [Reach; 6] = [Reach::Near, Reach::Middle, Reach::Middle, Reach::Far, Reach::Far, Reach::Far];

/// How a stream's bytes are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Coder {
    /// As they are.
    Raw = 0,
    /// As one repeated byte.
    Run = 1,
    /// With a Huffman code.
    Huffman = 2,
    /// As a common byte, a stream that marks the other bytes, and a stream of those.
    Sparse = 3,
    /// In parts that each name their own coder.
    Split = 4,
}

impl Coder {
    /// The coder with this id.
    pub fn from_id(id: u8) -> Result<Self, Error> {
        let all = [Coder::Raw, Coder::Run, Coder::Huffman, Coder::Sparse, Coder::Split];
        all.get(usize::from(id)).copied().ok_or(Error::UnknownCoder(id))
    }
}
