//! The blocks of a Zstandard frame (RFC 8878), with the history as its prefix.

use crate::{Decode, DecodeError, Payload, PayloadError};
use hydra_model::{Unit, Work};
use zstd_safe::DCtx;
use zstd_safe::zstd_sys::ZSTD_ErrorCode::ZSTD_error_memory_allocation;

const INVALID: PayloadError = PayloadError::Corrupt("a zstd payload is not valid");
/// The frame header that every payload implies: a window of 64 MiB, and no size, checksum or dictionary id.
const FRAME_HEADER: [u8; 6] = [0x28, 0xb5, 0x2f, 0xfd, 0, 0x80];
const DICTIONARY_MAGIC: [u8; 4] = [0x37, 0xa4, 0x30, 0xec];

#[derive(Default)]
pub struct Decoder {
    decoder: Option<DCtx<'static>>,
    /// The payload behind its header, which is how the decoder takes it.
    frame: Vec<u8>,
}

/// The part of `history` that matches may reach. zstd would parse a prefix that starts like a dictionary file.
fn reachable(history: &[u8]) -> &[u8] {
    &history[history.starts_with(&DICTIONARY_MAGIC).into()..]
}

impl Decode for Decoder {
    fn decode(&mut self, payload: Payload<'_>, window: &mut [u8], start: usize) -> Result<(), DecodeError> {
        // zstd would take whatever follows the last block for another frame.
        walk_blocks(payload.bytes(), |_| Some(())).ok_or(INVALID)?;
        self.frame.clear();
        self.frame
            .try_reserve_exact(FRAME_HEADER.len() + payload.bytes().len())
            .map_err(|_| DecodeError::OutOfMemory)?;
        self.frame.extend(FRAME_HEADER);
        self.frame.extend_from_slice(payload.bytes());
        let (history, out) = window.split_at_mut(start);
        self.decoder = self.decoder.take().or_else(DCtx::try_create);
        let decoder = self.decoder.as_mut().ok_or(DecodeError::OutOfMemory)?;
        match decoder.decompress_using_dict(out, &self.frame, reachable(history)) {
            Ok(len) if len == out.len() => Ok(()),
            Ok(_) => Err(PayloadError::WRONG_LENGTH.into()),
            Err(code) if zstd_safe::is_error_kind(code, ZSTD_error_memory_allocation) => Err(DecodeError::OutOfMemory),
            Err(_) => Err(INVALID.into()),
        }
    }

    fn work(&mut self, payload: Payload<'_>, len: usize) -> Result<Work, DecodeError> {
        work(payload.bytes(), len).ok_or(INVALID.into())
    }

    fn memory(&self) -> usize {
        self.decoder.as_ref().map_or(0, DCtx::sizeof) + self.frame.capacity()
    }
}

fn least_work(len: usize) -> Work {
    Work::of(&[(Unit::ZstdBlock, 1), (Unit::ZstdByte, len)])
}

fn work(payload: &[u8], len: usize) -> Option<Work> {
    let mut work = least_work(len);
    walk_blocks(payload, |block| count_block(block, &mut work))?;
    Some(work)
}

/// Takes a little-endian number of `len` bytes off `rest`.
fn number(rest: &mut &[u8], len: usize) -> Option<u64> {
    Some(rest.split_off(..len)?.iter().rfold(0, |value, &byte| value << 8 | u64::from(byte)))
}

/// Visits each compressed block, and checks that the last block ends the payload.
fn walk_blocks(mut rest: &[u8], mut visit: impl FnMut(&[u8]) -> Option<()>) -> Option<()> {
    loop {
        let header = number(&mut rest, 3)? as usize;
        let (last, kind, size) = (header & 1 == 1, header >> 1 & 3, header >> 3);
        let content = rest.split_off(..if kind == 1 { 1 } else { size })?;
        if kind == 2 {
            visit(content)?;
        }
        if last {
            return rest.is_empty().then_some(());
        }
    }
}

/// Reads the headers of a compressed block's two sections.
fn count_block(mut rest: &[u8], work: &mut Work) -> Option<()> {
    let (kind, size_format) = (rest.first()? & 3, usize::from(rest.first()? >> 2 & 3));
    let stored = if kind < 2 {
        let (header_len, shift) = [(1, 3), (2, 4), (1, 3), (3, 4)][size_format];
        let literals = number(&mut rest, header_len)? >> shift;
        if kind == 0 { literals } else { 1 }
    } else {
        let (header_len, bits) = [(3, 10), (3, 10), (4, 14), (5, 18)][size_format];
        let sizes = number(&mut rest, header_len)? >> 4;
        work[Unit::ZstdLiteral] += sizes & ((1 << bits) - 1);
        work.add(Unit::ZstdHuffmanTable, (kind == 2).into());
        work[Unit::ZstdLiteralByte] += sizes >> bits;
        sizes >> bits
    };
    rest.split_off(..stored as usize)?;
    work[Unit::ZstdSequence] += match number(&mut rest, 1)? {
        0 => return Some(()),
        first @ 1..128 => first,
        first @ 128..255 => ((first - 128) << 8) + number(&mut rest, 1)?,
        _ => number(&mut rest, 2)? + 0x7f00,
    };
    let modes = number(&mut rest, 1)?;
    work.add(Unit::ZstdFseTable, [2, 4, 6].iter().filter(|&shift| modes >> shift & 3 == 2).count());
    work.add(Unit::ZstdSequenceByte, rest.len());
    Some(())
}

#[cfg(feature = "encoder")]
pub mod encode {
    use super::{FRAME_HEADER, ZSTD_error_memory_allocation, least_work, reachable, work};
    use crate::{Encode, Refusal};
    use hydra_model::{Pricing, Unit, Work};
    use hydra_search::{Block, Level, Outline};

    #[derive(Default)]
    pub struct Encoder(Option<zstd_safe::CCtx<'static>>);

    fn refusal(code: zstd_safe::ErrorCode) -> Refusal {
        if zstd_safe::is_error_kind(code, ZSTD_error_memory_allocation) {
            Refusal::OutOfMemory
        } else {
            Refusal::Unsuited
        }
    }

    impl Encode for Encoder {
        fn best_case(&self, len: usize, outline: &Outline) -> (usize, Work) {
            let mut work = least_work(len);
            // It leaves literals raw that shrink by less than a 64th.
            work.add(Unit::ZstdSequence, outline.matches);
            if outline.coded_literals < outline.literals - outline.literals / 64 {
                work += &Work::of(&[
                    (Unit::ZstdLiteral, outline.literals),
                    (Unit::ZstdLiteralByte, outline.coded_literals),
                ]);
            }
            (outline.coded_len, work)
        }

        fn encode(
            &mut self,
            block: &Block<'_>,
            level: &Level,
            _: Pricing<'_>,
            out: &mut Vec<u8>,
        ) -> Result<Work, Refusal> {
            use zstd_safe::CParameter::{CompressionLevel, ContentSizeFlag};
            const LEAST_PREFIX: usize = 16 << 10;

            let (raw, history) = (block.bytes(), reachable(&block.chunk[..block.start]));
            // Always adjacent to the block in memory, on which the output depends.
            let prefix = &history[history.len().saturating_sub(LEAST_PREFIX.max(level.zstd_prefix * raw.len()))..];
            self.0 = self.0.take().or_else(zstd_safe::CCtx::try_create);
            let encoder = self.0.as_mut().ok_or(Refusal::OutOfMemory)?;
            encoder.set_parameter(CompressionLevel(level.zstd)).map_err(refusal)?;
            // This also fixes the header's length.
            encoder.set_parameter(ContentSizeFlag(false)).map_err(refusal)?;
            out.reserve(zstd_safe::compress_bound(raw.len()));
            encoder.compress_with_prefix(out, raw, prefix).map_err(refusal)?;
            debug_assert_eq!(out[..5], FRAME_HEADER[..5]);
            out.drain(..FRAME_HEADER.len());
            work(out, raw.len()).ok_or(Refusal::Unsuited)
        }
    }
}
