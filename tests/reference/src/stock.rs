//! `docs/format.md`: the stock codecs.

use crate::bytes::Bytes;
use crate::{Refusal, Result, must};
use brotli_decompressor::{BrotliDecompressStream, BrotliResult, BrotliState, StandardAlloc};
use miniz_oxide::inflate::{TINFLStatus, core as inflate};

pub fn lz4(payload: &[u8], history: &[u8], length: usize) -> Result<Vec<u8>> {
    fn extended(bytes: &mut Bytes, half: u8) -> Result<usize> {
        let (mut length, mut more) = (usize::from(half), half == 15);
        while more {
            let byte = bytes.byte()?;
            length += usize::from(byte);
            more = byte == 255;
        }
        Ok(length)
    }
    let (mut bytes, mut out) = (Bytes::new(payload), history.to_vec());
    loop {
        let token = bytes.byte()?;
        let literals = extended(&mut bytes, token >> 4)?;
        out.extend(bytes.take(literals)?);
        if bytes.left() == 0 {
            return Ok(out.split_off(history.len()));
        }
        let offset = usize::from(u16::from_le_bytes([bytes.byte()?, bytes.byte()?]));
        must((1..=out.len()).contains(&offset), "an lz4 offset stays in the chunk")?;
        let match_length = extended(&mut bytes, token & 15)? + 4;
        must(out.len() + match_length <= history.len() + length, "an lz4 match stays in its block")?;
        for _ in 0..match_length {
            out.push(out[out.len() - offset]);
        }
    }
}

pub fn zstd(payload: &[u8], history: &[u8], length: usize) -> Result<Vec<u8>> {
    let frame = [&[0x28, 0xB5, 0x2F, 0xFD, 0x00, 0x80], payload].concat();
    must(zstd_safe::find_frame_compressed_size(&frame) == Ok(frame.len()), "a zstd payload is one frame")?;
    let dictionary = if history.starts_with(&[0x37, 0xA4, 0x30, 0xEC]) { &history[1..] } else { history };
    let mut out = vec![0; length];
    let written = zstd_safe::DCtx::create().decompress_using_dict(&mut out[..], &frame, dictionary);
    out.truncate(written.map_err(|_| Refusal::Invalid("a zstd payload is valid"))?);
    Ok(out)
}

pub fn deflate(payload: &[u8], length: usize) -> Result<Vec<u8>> {
    let (mut out, flags) = (vec![0; length], inflate::inflate_flags::TINFL_FLAG_USING_NON_WRAPPING_OUTPUT_BUF);
    let (status, read, written) = inflate::decompress(&mut Default::default(), payload, &mut out, 0, flags);
    must(status == TINFLStatus::Done && read == payload.len(), "a deflate payload is one valid stream")?;
    out.truncate(written);
    Ok(out)
}

pub fn brotli(payload: &[u8], length: usize) -> Result<Vec<u8>> {
    let mut state =
        BrotliState::new_strict(StandardAlloc::default(), StandardAlloc::default(), StandardAlloc::default());
    let mut out = vec![0; length];
    let (mut unread, mut read, mut room, mut written) = (payload.len(), 0, length, 0);
    let result =
        BrotliDecompressStream(&mut unread, &mut read, payload, &mut room, &mut written, &mut out, &mut 0, &mut state);
    must(matches!(result, BrotliResult::ResultSuccess) && unread == 0, "a brotli payload is one valid stream")?;
    out.truncate(written);
    Ok(out)
}
