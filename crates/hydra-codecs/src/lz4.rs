//! An LZ4 block, with the history as its dictionary.

#[cfg(feature = "encoder")]
pub mod encode;

use crate::{Decode, DecodeError, Payload, PayloadError};
use hydra_model::{Unit, Work};
use lz4_flex::block;

const INVALID: PayloadError = PayloadError::Corrupt("an lz4 payload is not valid");
/// A length field with this value continues in the bytes that follow.
const ESCAPE: u8 = 15;
const MIN_MATCH: usize = 4;
/// A load from this close behind the output has to wait for the stores before it.
const NEAR: usize = 64;
/// lz4_flex adds up a length's bytes unchecked. Each adds at most 255, so in a payload this short the sum fits 31 bits.
const TOO_SHORT_TO_OVERFLOW: usize = 8 << 20;

#[derive(Default)]
pub struct Decoder;

impl Decode for Decoder {
    fn decode(&mut self, payload: Payload<'_>, window: &mut [u8], start: usize) -> Result<(), DecodeError> {
        let (history, out) = window.split_at_mut(start);
        if payload.bytes().len() > TOO_SHORT_TO_OVERFLOW {
            walk_tokens(payload.bytes(), out.len()).ok_or(INVALID)?;
        }
        match block::decompress_into_with_dict(payload.bytes(), out, history) {
            Ok(len) if len == out.len() => Ok(()),
            Ok(_) | Err(block::DecompressError::OutputTooSmall { .. }) => Err(PayloadError::WRONG_LENGTH.into()),
            Err(_) => Err(INVALID.into()),
        }
    }

    fn work(&mut self, payload: Payload<'_>, len: usize) -> Result<Work, DecodeError> {
        walk_tokens(payload.bytes(), len).ok_or(INVALID.into())
    }

    fn memory(&self) -> usize {
        0
    }
}

/// The work of a payload, if it is whole and none of its matches ends beyond `len`.
fn walk_tokens(mut rest: &[u8], len: usize) -> Option<Work> {
    let mut work = Work::of(&[(Unit::Lz4Byte, len)]);
    let mut position = 0usize;
    loop {
        let token = *rest.split_off_first()?;
        work.add(Unit::Lz4Token, 1);
        let literals = length(token >> 4, &mut rest, len)?;
        rest.split_off(..literals)?;
        if rest.is_empty() {
            return Some(work);
        }
        position += literals;
        let offset = usize::from(u16::from_le_bytes(rest.split_off(..2)?.try_into().ok()?));
        let matched = length(token & ESCAPE, &mut rest, len)? + MIN_MATCH;
        work.add(Unit::Lz4Escape, usize::from(token >> 4 == ESCAPE) + usize::from(token & ESCAPE == ESCAPE));
        work.add(Unit::Lz4HistoryMatch, (offset > position).into());
        work.add(Unit::Lz4NearMatch, (offset < NEAR).into());
        if offset < matched {
            work.add(Unit::Lz4Overlap, 1);
            work.add(Unit::Lz4OverlapByte, matched);
        }
        position = Some(position + matched).filter(|&end| end <= len)?;
    }
}

fn length(field: u8, rest: &mut &[u8], limit: usize) -> Option<usize> {
    let mut length = usize::from(field);
    let mut continues = field == ESCAPE;
    while continues {
        let byte = *rest.split_off_first()?;
        length = Some(length + usize::from(byte)).filter(|&sum| sum <= limit)?;
        continues = byte == u8::MAX;
    }
    Some(length)
}
