//! An LZ4 block, with the history as its dictionary.

use crate::{Decode, Payload, PayloadError};
use hydra_model::{Unit, Work};
use lz4_flex::block;

const INVALID: PayloadError = PayloadError::Corrupt("an lz4 payload is not valid");
/// A length field with this value continues in the bytes that follow.
const ESCAPE: u8 = 15;
const MIN_MATCH: usize = 4;
/// A load from this close behind the output has to wait for the stores before it.
const NEAR: usize = 64;

#[derive(Default)]
pub struct Decoder;

impl Decode for Decoder {
    fn decode(&mut self, payload: Payload<'_>, window: &mut [u8], start: usize) -> Result<(), PayloadError> {
        let (history, out) = window.split_at_mut(start);
        match block::decompress_into_with_dict(payload.bytes(), out, history) {
            Ok(len) if len == out.len() => Ok(()),
            Ok(_) | Err(block::DecompressError::OutputTooSmall { .. }) => Err(PayloadError::WRONG_LENGTH),
            Err(_) => Err(INVALID),
        }
    }

    fn work(&mut self, payload: Payload<'_>, len: usize) -> Result<Work, PayloadError> {
        walk_tokens(payload.bytes(), len).ok_or(INVALID)
    }
}

fn walk_tokens(mut rest: &[u8], len: usize) -> Option<Work> {
    let mut work = Work::of(&[(Unit::Lz4Byte, len)]);
    let mut position = 0usize;
    loop {
        let token = *rest.split_off_first()?;
        work.add(Unit::Lz4Token, 1);
        let literals = length(token >> 4, &mut rest)?;
        rest.split_off(..literals)?;
        if rest.is_empty() {
            return Some(work);
        }
        position = position.checked_add(literals)?;
        let offset = usize::from(u16::from_le_bytes(rest.split_off(..2)?.try_into().ok()?));
        let matched = length(token & ESCAPE, &mut rest)?.checked_add(MIN_MATCH)?;
        work.add(Unit::Lz4Escape, usize::from(token >> 4 == ESCAPE) + usize::from(token & ESCAPE == ESCAPE));
        work.add(Unit::Lz4HistoryMatch, (offset > position).into());
        work.add(Unit::Lz4NearMatch, (offset < NEAR).into());
        if offset < matched {
            work.add(Unit::Lz4Overlap, 1);
            work.add(Unit::Lz4OverlapByte, matched);
        }
        position = position.checked_add(matched)?;
    }
}

fn length(field: u8, rest: &mut &[u8]) -> Option<usize> {
    let mut length = usize::from(field);
    let mut continues = field == ESCAPE;
    while continues {
        let byte = *rest.split_off_first()?;
        length = length.checked_add(byte.into())?;
        continues = byte == u8::MAX;
    }
    Some(length)
}

#[cfg(feature = "encoder")]
pub mod encode {
    use super::walk_tokens;
    use crate::Encode;
    use hydra_model::{Pricing, Unit, Work};
    use hydra_search::{Block, Level};

    /// Keeps no table: a reused one changes its hash after a large input, and with it the output.
    #[derive(Default)]
    pub struct Encoder;

    impl Encode for Encoder {
        fn least_work(&self, len: usize) -> Work {
            Work::of(&[(Unit::Lz4Byte, len)])
        }

        fn encode(&mut self, block: &Block<'_>, _: &Level, _: Pricing<'_>, out: &mut Vec<u8>) -> Option<Work> {
            let raw = block.bytes();
            out.resize(lz4_flex::block::get_maximum_output_size(raw.len()), 0);
            let len = lz4_flex::block::compress_into_with_dict(raw, out, &block.chunk[..block.start]).ok()?;
            out.truncate(len);
            walk_tokens(out, raw.len())
        }
    }
}
