//! Every way to decode and inspect, which all builds have.

use crate::Fixtures;
use hydra::{BlockInfo, Decoder, Decompressor, Error, Info, Machine, SeekableDecoder};
use std::io::{self, BufRead, Cursor, Read, Seek, SeekFrom};

pub fn check(fixtures: &Fixtures) {
    every_way(&fixtures.valid("frame-empty"), b"");
    every_way(&fixtures.valid("frame-skippable"), b"");
    every_way(&fixtures.valid("frame-example"), b"aaaaahi");
    every_way(&fixtures.valid("frame-example").repeat(3), &b"aaaaahi".repeat(3));
    for (name, hash) in NATIVE_FILES {
        let packed = fixtures.valid(name);
        let raw = hydra::decompress(&packed).expect(name);
        assert_eq!(fnv1a(&raw), hash, "{name}");
        every_way(&packed, &raw);
    }
    stock_codecs(fixtures);
    the_example_is_described(&fixtures.valid("frame-example"));
}

/// Files that need no feature, and the hash of their contents.
const NATIVE_FILES: [(&str, u32); 11] = [
    ("encoded-run", 0xec8a_3155),
    ("encoded-text", 0xdeeb_cdf8),
    ("encoded-vertices", 0x555f_2048),
    ("encoded-stereo16", 0x7daa_6219),
    ("encoded-rgb", 0xf5af_1ba5),
    ("encoded-bc3", 0xf410_b0d7),
    ("encoded-bc5", 0x05d9_65b4),
    ("encoded-x86", 0x5000_d25a),
    ("encoded-arm64", 0x5c1b_dcf4),
    ("encoded-near-repeats", 0xdbdf_8270),
    ("frame-indexed", 0x0f60_5515),
];

fn fnv1a(bytes: &[u8]) -> u32 {
    bytes.iter().fold(0x811c_9dc5, |hash, &byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193))
}

fn stock_codecs(fixtures: &Fixtures) {
    let raw = hydra::decompress(&fixtures.valid("encoded-raw")).unwrap();
    let codecs = [
        ("lz4", cfg!(feature = "has-lz4")),
        ("zstd", cfg!(feature = "has-zstd")),
        ("deflate", cfg!(feature = "has-deflate")),
        ("brotli", cfg!(feature = "has-brotli")),
    ];
    for (codec, wanted) in codecs {
        let packed = fixtures.valid(&format!("encoded-{codec}"));
        match hydra::decompress(&packed) {
            Err(Error::MissingCodec { offset, feature, .. }) if !wanted => {
                let (offset, feature): (u64, &'static str) = (offset, feature);
                assert!(offset < packed.len() as u64 && feature == codec);
            }
            // A later release may read a codec without its feature.
            _ => {
                every_way(&packed, &raw);
                assert!(hydra::inspect(&packed).unwrap().codecs().eq([(codec, raw.len() as u64)]));
            }
        }
    }
}

/// Checks that `packed` holds `raw`, by every call that can tell.
pub fn every_way(packed: &[u8], raw: &[u8]) {
    in_memory(packed, raw);
    by_chunks(packed, raw);
    as_a_stream(packed, raw);
    by_seeking(packed, raw);
    inspected(packed, raw);
}

fn in_memory(packed: &[u8], raw: &[u8]) {
    assert!(hydra::decompress(packed).unwrap() == raw);
    assert!(hydra::decompress_with_limit(packed, raw.len()).unwrap() == raw);
    assert_eq!(hydra::decompressed_size(packed).unwrap(), raw.len() as u64);

    let mut decompressor = Decompressor::default();
    for spare in [0, 100] {
        let mut out = vec![0xa5; raw.len() + spare];
        assert_eq!(decompressor.decompress_into(packed, &mut out).unwrap(), raw.len());
        assert!(out == [raw, &vec![0xa5; spare]].concat());
    }
    for threads in [0, 1, 3] {
        let mut out = vec![0; raw.len()];
        assert_eq!(hydra::decompress_parallel(packed, &mut out, threads).unwrap(), raw.len());
        assert!(out == raw);
    }
}

fn by_chunks(packed: &[u8], raw: &[u8]) {
    let mut out = vec![0; raw.len()];
    std::thread::scope(|scope| {
        let (mut rest, mut at) = (&mut out[..], 0);
        for chunk in hydra::chunks(packed).unwrap() {
            let stored = chunk.compressed_range();
            assert_eq!(chunk.raw_range(), at..at + chunk.raw_len() as u64);
            assert_eq!(stored.end - stored.start, chunk.compressed_len() as u64);
            at = chunk.raw_range().end;
            let part = rest.split_off_mut(..chunk.raw_len()).unwrap();
            scope.spawn(move || {
                // The stored bytes may end with the chunk, or go on.
                for end in [stored.end as usize, packed.len()] {
                    part.fill(0);
                    Decompressor::new().decompress_chunk(&chunk, &packed[stored.start as usize..end], part).unwrap();
                }
            });
        }
    });
    assert!(out == raw);
}

fn as_a_stream(packed: &[u8], raw: &[u8]) {
    for threads in [0, 1, 3] {
        let (mut decoder, mut out) = (Decoder::new(packed).threads(threads), Vec::new());
        io::copy(&mut decoder, &mut out).unwrap();
        assert!(out == raw && decoder.into_inner().is_empty());
        assert_eq!(Decoder::new(packed).threads(threads).verify().unwrap(), raw.len() as u64);
    }
    let mut decoder = Decoder::new(packed);
    let buffered = decoder.fill_buf().unwrap();
    assert!(raw.starts_with(buffered) && buffered.is_empty() == raw.is_empty());
    let taken = raw.len().min(1);
    decoder.consume(taken);
    assert_eq!(decoder.verify().unwrap(), (raw.len() - taken) as u64);
}

fn by_seeking(packed: &[u8], raw: &[u8]) {
    let mut decoder = SeekableDecoder::new(Cursor::new(packed)).unwrap();
    assert_eq!(decoder.decompressed_size(), raw.len() as u64);
    assert_eq!(decoder.chunks(), hydra::chunks(packed).unwrap());
    let (len, third) = (raw.len(), raw.len() / 3);
    let moves = [
        (SeekFrom::End(-(third as i64)), len - third),
        (SeekFrom::Start(0), 0),
        (SeekFrom::Current(third as i64 / 2), third + third / 2),
    ];
    for (to, at) in moves {
        assert_eq!(decoder.seek(to).unwrap(), at as u64);
        assert!(raw[at..].starts_with(decoder.fill_buf().unwrap()));
        let mut piece = vec![0; third];
        decoder.read_exact(&mut piece).unwrap();
        assert!(piece == raw[at..at + third]);
    }
    decoder.seek(SeekFrom::End(10)).unwrap();
    assert_eq!(decoder.read(&mut [0; 4]).unwrap(), 0);
    assert!(decoder.seek(SeekFrom::End(-1 - len as i64)).is_err());
    assert!(decoder.into_inner().into_inner() == packed);
}

pub fn blocks(packed: &[u8]) -> (Info, Vec<BlockInfo>) {
    let mut blocks = Vec::new();
    let keep = |block: &BlockInfo| {
        blocks.push(block.clone());
        Ok(())
    };
    (hydra::inspect_reader(packed, &Machine::built_in(), keep).unwrap(), blocks)
}

fn inspected(packed: &[u8], raw: &[u8]) {
    let ((info, blocks), chunks) = (blocks(packed), hydra::chunks(packed).unwrap());
    assert_eq!(info, hydra::inspect(packed).unwrap());
    assert_eq!((info.raw_bytes(), info.compressed_bytes()), (raw.len() as u64, packed.len() as u64));
    assert_eq!((info.chunks(), info.blocks()), (chunks.len() as u64, blocks.len() as u64));
    assert_eq!(info.codecs().map(|(_, bytes)| bytes).sum::<u64>(), raw.len() as u64);
    assert_eq!(info.modeled_speed() > 0, !raw.is_empty());
    assert!(raw.is_empty() || info.modeled_cycles() > 0);

    let mut at = 0;
    for block in blocks {
        let chunk = chunks[block.chunk as usize];
        assert!(block.raw_offset == at && chunk.raw_range().contains(&at));
        assert!(chunk.compressed_range().contains(&block.compressed_offset));
        assert!(block.compressed_offset + block.compressed_bytes <= chunk.compressed_range().end);
        assert!(info.codecs().any(|(name, _)| name == block.codec) && !block.filter.is_empty());
        at += block.raw_bytes;
    }
    assert_eq!(at, raw.len() as u64);
}

fn the_example_is_described(packed: &[u8]) {
    let (info, blocks) = blocks(packed);
    assert_eq!((info.frames(), info.chunks(), info.blocks()), (1, 1, 2));
    let described = blocks.iter().map(|it| (it.codec, &it.filter[..], it.raw_bytes, it.compressed_offset));
    assert!(described.eq([("run", "none", 5, 7), ("raw", "none", 2, 11)]));

    let mut total = Info::default();
    total += &info;
    total += &info;
    assert_eq!(total, hydra::inspect(&packed.repeat(2)).unwrap());

    let stopped = hydra::inspect_reader(packed, &Machine::default(), |_| Err(io::ErrorKind::BrokenPipe.into()));
    assert!(matches!(stopped, Err(Error::Io(error)) if error.kind() == io::ErrorKind::BrokenPipe));
}
