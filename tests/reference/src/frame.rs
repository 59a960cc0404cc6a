//! `docs/format.md`: streams, frames, chunks and blocks.

use crate::bytes::Bytes;
use crate::{Reference, Refusal, Result, SKIPPED_CHECKSUM, must, stock, undo_filter};

const LONGEST: usize = 1 << 26;

pub fn varint(bytes: &mut Bytes) -> Result<usize> {
    Ok(usize::try_from(bytes.base_128(9)?).unwrap_or(usize::MAX))
}

/// Reads a `reversed` field that must hold the number of bytes since `start`.
pub fn reversed_length(bytes: &mut Bytes, start: usize) -> Result<()> {
    let length = bytes.position - start;
    let mut field = bytes.take(length.ilog2() as usize / 7 + 1)?.to_vec();
    field.reverse();
    must(varint(&mut Bytes::new(&field))? == length, "a trailing length is right")
}

pub fn crc_of(bytes: &[u8]) -> u32 {
    let mut crc = u32::MAX;
    for &byte in bytes {
        crc ^= u32::from(byte);
        for _ in 0..8 {
            crc = (crc >> 1) ^ ((crc & 1) * 0xEDB8_8320);
        }
    }
    !crc
}

/// Reads a `crc` field that must be that of the bytes since `start`.
pub fn crc<'a>(bytes: &mut Bytes<'a>, start: usize) -> Result<&'a [u8]> {
    let (crc, field) = (crc_of(bytes.since(start)), bytes.take(4)?);
    must(field == crc.to_le_bytes(), "a checksum is right")?;
    Ok(field)
}

impl Reference {
    /// Decodes a stream of at most `limit` bytes.
    pub fn decode(&mut self, stream: &[u8], limit: usize) -> Result<Vec<u8>> {
        let (mut bytes, mut out) = (Bytes::new(stream), Vec::new());
        loop {
            self.frame(&mut bytes, &mut out, limit)?;
            if bytes.left() == 0 {
                return Ok(out);
            }
        }
    }

    /// Reads a frame's header.
    pub(crate) fn layout(&mut self, bytes: &mut Bytes) -> Result<u8> {
        must(bytes.take(4)? == [0x8F, 0x48, 0x59, 0x44], "a frame starts with the magic number")?;
        let descriptor = bytes.byte()?;
        if self.meet("format version", descriptor >> 4) != 1 {
            return Err(Refusal::Unassigned("format version"));
        }
        match self.meet("frame layout", descriptor & 15) {
            layout @ 0..=3 => Ok(layout),
            _ => Err(Refusal::Unassigned("frame layout")),
        }
    }

    fn frame(&mut self, bytes: &mut Bytes, out: &mut Vec<u8>, limit: usize) -> Result<()> {
        let start = bytes.position;
        match self.layout(bytes)? {
            0 => drop(self.chunk(bytes, out, limit)?),
            1 => self.indexed(bytes, out, limit)?,
            2 => {
                let length = varint(bytes)?;
                must(length <= LONGEST, "a skippable frame has at most 2^26 bytes")?;
                bytes.take(length)?;
                crc(bytes, bytes.position - length).map_err(|_| SKIPPED_CHECKSUM)?;
            }
            _ => return Err(Refusal::Invalid("a pack is no part of a stream")),
        }
        reversed_length(bytes, start)
    }

    fn indexed(&mut self, bytes: &mut Bytes, out: &mut Vec<u8>, limit: usize) -> Result<()> {
        let (before, mut entries) = (out.len(), Vec::new());
        while let Some(entry) = self.chunk(bytes, out, limit)? {
            entries.push(entry);
        }
        must(!entries.is_empty(), "an indexed frame has a chunk")?;
        let start = bytes.position;
        must(varint(bytes)? == entries.len(), "the index counts the chunks")?;
        must(varint(bytes)? == out.len() - before, "the index sums the raw lengths")?;
        let entries = entries.concat();
        must(bytes.take(entries.len())? == entries, "the entries match the chunks")?;
        crc(bytes, bytes.position - entries.len())?;
        reversed_length(bytes, start)
    }

    /// Appends a chunk's raw bytes and returns its entry, or reads the byte `00` and returns nothing.
    pub(crate) fn chunk(&mut self, bytes: &mut Bytes, out: &mut Vec<u8>, limit: usize) -> Result<Option<Vec<u8>>> {
        let start = bytes.position;
        let raw_length = varint(bytes)?;
        if raw_length == 0 {
            return Ok(None);
        }
        must(raw_length <= LONGEST, "a chunk has at most 2^26 bytes")?;
        let blocks_length = varint(bytes)?;
        must(blocks_length <= raw_length + 4096, "the blocks take at most the raw length plus 4096")?;
        let lengths = bytes.since(start);
        let blocks = bytes.take(blocks_length)?;
        let entry = [lengths, crc(bytes, start)?].concat();
        if raw_length > limit - out.len() {
            return Err(Refusal::OverLimit);
        }
        out.extend(self.based_blocks(blocks, raw_length)?);
        Ok(Some(entry))
    }

    pub(crate) fn blocks(&mut self, bytes: &mut Bytes, chunk_length: usize, dictionary: &[u8]) -> Result<Vec<u8>> {
        let (mut history, mut raw, mut left) = (Vec::new(), Vec::new(), None);
        while history.len() < chunk_length {
            let (start, first) = (history.len(), bytes.byte()?);
            let mut filter = None;
            if first & 2 != 0 {
                let (id, length) = (bytes.byte()?, bytes.byte()?);
                must(id != 0, "a filter id is not 0")?;
                filter = Some((self.meet("filter", id), bytes.take(length.into())?));
            }
            let (mut length, mut payload_length) = (chunk_length - start, bytes.left());
            if first & 1 != 0 {
                (length, payload_length) = (varint(bytes)?, varint(bytes)?);
                must((1..chunk_length - start).contains(&length), "each block has a byte")?;
            }
            let (payload, before) = (bytes.take(payload_length)?, left.take());
            match self.meet("codec", first >> 2) {
                7 => left = Some(crate::dense(payload, &mut history, length, before)?),
                codec => history.extend(self.payload(codec, payload, dictionary, &history, length)?),
            }
            let stored = history[start..].to_vec();
            must(stored.len() == length, "a payload decodes to its block's length")?;
            raw.extend(match filter {
                Some((id, parameters)) => undo_filter(id, parameters, &stored, start)?,
                None => stored,
            });
        }
        Ok(raw)
    }

    fn payload(
        &mut self,
        codec: u8,
        payload: &[u8],
        dictionary: &[u8],
        history: &[u8],
        length: usize,
    ) -> Result<Vec<u8>> {
        match codec {
            0 => Ok(payload.to_vec()),
            1 => must(payload.len() == 1, "a run is one byte").map(|()| payload.repeat(length)),
            2 => self.splitlz(payload, history, length),
            3 => stock::lz4(payload, history, length),
            4 => stock::zstd(payload, history, length),
            5 => stock::deflate(payload, length),
            6 => stock::brotli(payload, length),
            8 => self.preset(payload, dictionary, history, length),
            _ => Err(Refusal::Unassigned("codec")),
        }
    }
}
