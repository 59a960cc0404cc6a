//! Every decoder of whole streams against the reference decoder.

use crate::dice::Dice;
use crate::{embedded, forge};
use hydra::{Decoder, Decompressor, Error, SeekableDecoder};
use hydra_reference::{Reference, Refusal, SKIPPED_CHECKSUM};
use std::io::{Cursor, Read, Seek, SeekFrom};

/// The first byte of a fuzz input says what the others are: a stream, a stream whose checksums are to be repaired, or
/// a raw length and the blocks of a chunk.
pub fn fuzz(input: &[u8]) {
    let mut dice = Dice::new(input);
    let stream = match dice.below(3) {
        0 => dice.rest().to_vec(),
        1 => with_right_checksums(dice.rest()),
        _ => forge::single(dice.below(1 << 16) as u64, dice.rest()),
    };
    let _ = check(&stream, 1 << 17);
}

/// Checks that the library's decoders give what the reference decoder gives, which is returned.
pub fn check(stream: &[u8], limit: usize) -> Result<Vec<u8>, Refusal> {
    let expected = Reference::default().decode(stream, limit);
    let agree = |way: &str, decoded: Result<Vec<u8>, Error>| {
        let lens = (decoded.as_ref().map(Vec::len), expected.as_ref().map(Vec::len));
        assert!(decoded.as_ref().ok() == expected.as_ref().ok(), "{way} and the reference differ: {lens:?}");
    };
    agree("decompress", hydra::decompress_with_limit(stream, limit));
    let (info, chunks) = (hydra::inspect(stream), hydra::chunks(stream));
    let seekable = SeekableDecoder::new(Cursor::new(stream));
    if let Ok(chunks) = &chunks {
        assert_eq!(seekable.as_ref().expect("the index reads as the chunks do").chunks(), chunks);
    }
    if expected == Err(Refusal::OverLimit) {
        return expected;
    }

    agree("Decoder", read_all(Decoder::new(stream)));
    let decoded = seekable.and_then(read_all);
    // A decoder that seeks does not read skippable frames.
    if expected != Err(SKIPPED_CHECKSUM) {
        agree("SeekableDecoder", decoded);
    }
    let mut out = vec![0xa5; expected.as_ref().map_or(limit, Vec::len)];
    match embedded::decode(stream, out.len()) {
        Err(hydra_decode::Error::StockCodec { .. }) => {}
        decoded => agree("hydra-decode", decoded.map_err(Error::from)),
    }
    agree("decompress_into", Decompressor::new().decompress_into(stream, &mut out).map(|_| out));

    if let Ok(raw) = &expected {
        let (info, chunks) = (info.unwrap(), chunks.unwrap());
        assert_eq!((info.raw_bytes(), info.compressed_bytes()), (raw.len() as u64, stream.len() as u64));
        assert_eq!(info.chunks(), chunks.len() as u64);
        let (mut seekable, middle) = (SeekableDecoder::new(Cursor::new(stream)).unwrap(), raw.len() / 2);
        seekable.seek(SeekFrom::Start(middle as u64)).unwrap();
        assert!(read_all(seekable).unwrap() == raw[middle..], "the second half differs");
    }
    expected
}

fn read_all(mut reader: impl Read) -> Result<Vec<u8>, Error> {
    let mut raw = Vec::new();
    reader.read_to_end(&mut raw)?;
    Ok(raw)
}

/// `stream` with every checksum made right, for as far as its lengths lead.
pub fn with_right_checksums(stream: &[u8]) -> Vec<u8> {
    let mut repair = Repair { stream: stream.to_vec(), at: 0 };
    while repair.frame().is_some() {}
    repair.stream
}

struct Repair {
    stream: Vec<u8>,
    at: usize,
}

impl Repair {
    fn frame(&mut self) -> Option<()> {
        self.at += 5;
        let start = self.at - 5;
        match self.stream.get(self.at - 1)? & 15 {
            0 => drop(self.chunk()?),
            1 => self.indexed()?,
            _ => {
                let len = self.varint()?;
                self.at += len;
                self.seal(self.at - len)?;
            }
        }
        self.skip_length(start);
        Some(())
    }

    fn indexed(&mut self) -> Option<()> {
        let mut crcs = Vec::new();
        while let Some(crc) = self.chunk()? {
            crcs.push(crc);
        }
        let start = self.at;
        let (count, _total, entries) = (self.varint()?, self.varint()?, self.at);
        for index in 0..count {
            self.varint().and(self.varint())?;
            self.put(crcs.get(index).copied().unwrap_or(0))?;
        }
        self.seal(entries)?;
        self.skip_length(start);
        Some(())
    }

    /// The checksum of the next chunk, if there is one.
    fn chunk(&mut self) -> Option<Option<u32>> {
        let start = self.at;
        if self.varint()? == 0 {
            return Some(None);
        }
        self.at += self.varint()?;
        self.seal(start).map(Some)
    }

    /// Gives up on a length that no small stream could hold.
    fn varint(&mut self) -> Option<usize> {
        let len = self.stream.get(self.at..)?.iter().take(4).position(|&byte| byte < 128)? + 1;
        self.at += len;
        Some(self.stream[self.at - len..self.at].iter().rfold(0, |value, &byte| value << 7 | usize::from(byte & 127)))
    }

    fn skip_length(&mut self, start: usize) {
        self.at += forge::varint((self.at - start) as u64).len();
    }

    fn seal(&mut self, start: usize) -> Option<u32> {
        self.put(crc32fast::hash(self.stream.get(start..self.at)?))
    }

    fn put(&mut self, crc: u32) -> Option<u32> {
        self.at += 4;
        self.stream.get_mut(self.at - 4..self.at)?.copy_from_slice(&crc.to_le_bytes());
        Some(crc)
    }
}
