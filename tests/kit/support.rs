//! Every way to decode, behind one signature.

use hydra::{Decoder, Decompressor, Error, SeekableDecoder};
use std::io::{Cursor, Read};

/// What a decoder gives.
pub type Decoded = Result<Vec<u8>, Error>;

/// All that is left in `reader`.
pub fn read_all(mut reader: impl Read) -> Decoded {
    let mut raw = Vec::new();
    reader.read_to_end(&mut raw)?;
    Ok(raw)
}

fn into_buffer(room: usize, decode: impl FnOnce(&mut [u8]) -> hydra::Result<usize>) -> Decoded {
    let mut out = vec![0xa5; room];
    let len = decode(&mut out)?;
    assert!(out.drain(len..).all(|byte| byte == 0xa5), "bytes beyond the output were changed");
    Ok(out)
}

/// The results of the decoders that start at the front. Those that take a buffer get `room` bytes.
pub fn decode_forwards(packed: &[u8], room: usize) -> Vec<Decoded> {
    vec![
        hydra::decompress(packed),
        into_buffer(room, |out| Decompressor::new().decompress_into(packed, out)),
        into_buffer(room, |out| hydra::decompress_parallel(packed, out, 2)),
        read_all(Decoder::new(packed)),
        read_all(Decoder::new(packed).threads(2)),
    ]
}

/// The result of the decoder that starts at the end.
pub fn decode_by_index(packed: &[u8]) -> Decoded {
    read_all(SeekableDecoder::new(Cursor::new(packed))?)
}

/// Checks that all decoders give `raw`.
#[track_caller]
pub fn assert_decodes(packed: &[u8], raw: &[u8]) {
    for (way, decoded) in
        decode_forwards(packed, raw.len() + 3).into_iter().chain([decode_by_index(packed)]).enumerate()
    {
        assert!(decoded.unwrap() == raw, "decoder {way} gave wrong bytes");
    }
    assert_eq!(Decoder::new(packed).threads(2).verify().unwrap(), raw.len() as u64);
    assert_eq!(hydra::decompressed_size(packed).unwrap(), raw.len() as u64);
    let info = hydra::inspect(packed).unwrap();
    assert_eq!((info.raw_bytes(), info.compressed_bytes()), (raw.len() as u64, packed.len() as u64));
}

/// Checks that all decoders refuse `packed`, and that those that start at the front say `message`.
#[track_caller]
pub fn assert_refused(packed: &[u8], message: &str) {
    for decoded in decode_forwards(packed, 1 << 16) {
        let said = decoded.expect_err(message).to_string();
        assert!(said.contains(message), "{said:?} lacks {message:?}");
    }
    Decoder::new(packed).verify().expect_err(message);
    decode_by_index(packed).expect_err(message);
}

/// Options on one thread with only the listed codecs, and size as the only concern.
#[cfg(feature = "full")]
pub fn only(codecs: &str) -> hydra::Options {
    hydra::Options::default().codecs(codecs.parse().unwrap()).sstb(0).threads(1)
}

/// The blocks of a stream, in order.
#[cfg(feature = "full")]
pub fn blocks(packed: &[u8]) -> Vec<hydra::BlockInfo> {
    let mut blocks = Vec::new();
    let keep = |block: &hydra::BlockInfo| {
        blocks.push(block.clone());
        Ok(())
    };
    hydra::inspect_reader(packed, &hydra::Machine::built_in(), keep).unwrap();
    blocks
}
