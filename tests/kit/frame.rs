//! Every decoder of whole streams against the reference decoder.

use crate::dice::Dice;
use crate::forge_base::{DICTIONARY_TAG, PATCH_TAG};
use crate::support::read_all;
use crate::{embedded, forge};
use hydra::{Decoder, Decompressor, Error, Machine, SeekableDecoder};
use hydra_reference::{Reference, Refusal, SKIPPED_CHECKSUM};
use std::io::{Cursor, Seek, SeekFrom};

/// The first byte of a fuzz input says what the others are: a stream, a stream whose checksums are to be repaired, or
/// a raw length and the blocks of a chunk.
pub fn fuzz(input: &[u8]) {
    let mut dice = Dice::new(input);
    let stream = match dice.below(3) {
        0 => dice.rest().to_vec(),
        1 => with_right_checksums(dice.rest()),
        _ => forge::single(dice.below(1 << 16) as u64, dice.rest()),
    };
    // Under the sanitizer, each buffer of 128 KiB is mapped anew, which takes most of the time.
    let limit = if dice.rarely(8) { 1 << 17 } else { 1 << 16 };
    let expected = check(&stream, limit);
    if expected != Err(Refusal::OverLimit) {
        check_in_parts(&stream, expected.as_deref().ok(), limit);
    }
}

/// Checks the ways that take a frame or a chunk at a time against `raw`, which is `None` if the stream is invalid.
fn check_in_parts(stream: &[u8], raw: Option<&[u8]>, limit: usize) {
    assert_eq!(Decoder::new(stream).verify().ok(), raw.map(|raw| raw.len() as u64));
    let inspected = hydra::inspect_reader(stream, &Machine::built_in(), |_| Ok(()));
    assert_eq!(inspected.ok(), hydra::inspect(stream).ok());
    let mut out = vec![0xa5; raw.map_or(limit, <[u8]>::len)];
    assert!(hydra::decompress_parallel(stream, &mut out, 1).ok().map(|_| &out[..]) == raw, "chunk by chunk");

    let first = hydra::frame_len(stream).ok().map(|len| &stream[..len]);
    let seekable = SeekableDecoder::single_frame(Cursor::new(stream));
    assert_eq!(seekable.as_ref().ok().map(SeekableDecoder::compressed_size), first.map(|frame| frame.len() as u64));
    let expected = first.map(|frame| hydra::decompress_with_limit(frame, limit));
    if !matches!(expected, Some(Err(Error::OutputTooLarge { .. }))) {
        let (expected, mut rest) = (expected.and_then(Result::ok), stream);
        assert!(read_all(Decoder::single_frame(&mut rest)).ok() == expected, "the first frame, read");
        assert!(expected.is_none() || first.map(<[u8]>::len) == Some(stream.len() - rest.len()), "it read too far");
        assert!(seekable.and_then(read_all).ok() == expected, "the first frame, by seeking");
    }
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

/// `stream` with every checksum made right, for as far as its lengths lead.
pub fn with_right_checksums(stream: &[u8]) -> Vec<u8> {
    with_base_and_right_checksums(stream, None)
}

/// The same, where each chunk that names a base gets this hash for it.
pub fn with_base_and_right_checksums(stream: &[u8], base_hash: Option<u64>) -> Vec<u8> {
    let mut repair = Repair { stream: stream.to_vec(), at: 0, base_hash };
    while repair.frame().is_some() {}
    repair.stream
}

struct Repair {
    stream: Vec<u8>,
    at: usize,
    base_hash: Option<u64>,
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
        let len = self.varint()?;
        if let (Some(hash), Some([DICTIONARY_TAG | PATCH_TAG, named @ ..])) =
            (self.base_hash, self.stream.get_mut(self.at..self.at + 9))
        {
            named.copy_from_slice(&hash.to_le_bytes());
        }
        self.at += len;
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
