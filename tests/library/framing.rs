//! The rules of docs/format.md, on streams that no encoder made.

use crate::support::{assert_decodes, assert_refused};
use hydra_tests::forge::*;

fn three_chunks() -> [Chunk; 3] {
    [plain_chunk(b"one "), plain_chunk(b"two "), plain_chunk(b"six ")]
}

#[test]
fn the_examples_in_the_specification_decode() {
    assert_decodes(b"\x8fHYD\x10\x00\x06", b"");
    assert_decodes(b"\x8fHYD\x10\x07\x07\x05\x05\x01\x61\x00\x68\x69\xef\x4f\xe8\xad\x12", b"aaaaahi");
}

#[test]
fn frames_of_every_layout_decode_as_one_stream() {
    let blocks = [block(RUN, 300, b"-"), block(RAW, 2, b"ab"), last_block(RUN, b"!")].concat();
    let frames = [
        skippable(b"note"),
        single(303, &blocks),
        frame(0x10, &[0]),
        indexed(&three_chunks()),
        indexed(&[plain_chunk(b"end")]),
        skippable(b""),
    ];
    assert_decodes(&frames.concat(), &[&[b'-'; 300][..], b"ab!one two six end"].concat());
    let info = hydra::inspect(&frames.concat()).unwrap();
    assert_eq!((info.frames(), info.chunks(), info.blocks()), (6, 5, 7));
    assert!(info.codecs().eq([("raw", 17), ("run", 301)]));
}

#[test]
fn other_formats_are_named() {
    let files: [(&[u8], &str); 5] = [
        (b"\x1f\x8b\x08\0\0\0", "gzip"),
        (b"\x28\xb5\x2f\xfd\x24\0", "zstd"),
        (b"\xfd7zXZ\0", "xz"),
        (b"\x04\x22\x4d\x18\x64", "lz4"),
        (b"PK\x03\x04\x14\0", "zip"),
    ];
    for (file, name) in files {
        assert_refused(file, &format!("not a hydra stream: it looks like {name}"));
    }
    assert_refused(b"plain text", "not a hydra stream");
    assert_refused(b"", "the input is empty");
}

#[test]
fn unknown_ids_ask_for_a_newer_hydra() {
    assert_refused(&frame(0x20, &[0]), "unknown format version 2 at offset 0: a newer hydra is needed");
    assert_refused(&frame(0x14, &[0]), "unknown frame layout 4 at offset 0: a newer hydra is needed");
    assert_refused(&frame(0x13, &[0]), "this is a pack of files, not a stream: use `hydra unpack`");
    assert_refused(&single(1, &last_block(63, b"x")), "unknown codec 63 at offset 7: a newer hydra is needed");
    assert_refused(&single(1, &[2, 200, 1, 9, b'x']), "unknown filter 200 at offset 7: a newer hydra is needed");
}

#[test]
fn a_stock_codec_decodes_or_names_its_feature() {
    let packed = single(2, &last_block(LZ4, b"\x20hi"));
    match hydra::decompress(&packed) {
        // Another package of the same build may have turned the feature on.
        Ok(raw) => assert_eq!(raw, b"hi"),
        Err(_) if cfg!(feature = "full") => panic!("lz4 is built"),
        Err(_) => {
            assert_refused(&packed, "the block at offset 7 needs hydra-compress built with the cargo feature `lz4`")
        }
    }
}

#[test]
fn junk_after_the_end_is_refused_with_its_offset() {
    let packed = indexed(&three_chunks());
    for junk in [&b"\0"[..], b"trailing text", &[0; 512]] {
        assert_refused(&[&packed, junk].concat(), &format!("after the end of the stream, at offset {}", packed.len()));
    }
}

#[test]
fn dropped_swapped_and_repeated_chunks_are_refused() {
    let listed = three_chunks();
    for order in [&[0, 2][..], &[1, 2], &[0, 1], &[1, 0, 2], &[0, 1, 1], &[0, 1, 2, 2], &[]] {
        let chunks: Vec<_> = order.iter().map(|&index| listed[index].clone()).collect();
        assert_refused(&indexed_as(&chunks, &listed, 3, 12), "missing or out of order");
    }
    assert_refused(&indexed(&[]), "the index does not match");
}

#[test]
fn malformed_blocks_are_refused() {
    let tail = last_block(RAW, b"z");
    let cases: [(&[u8], &str); 10] = [
        (&[], "runs past the end"),
        (&block(RAW, 2, b"ab"), "runs past the end"),
        (&[&block(RAW, 3, b"abc")[..], &tail].concat(), "runs past the end"),
        (&[&block(RAW, 0, b"")[..], &tail].concat(), "a block is empty"),
        (&[1, 2, 100, b'a', b'b', 0, b'z'], "runs past the end"),
        (&[1, 0x82, 0, 2, b'a', b'b', 0, b'z'], "shortest form"),
        (&[2, 0, 0, b'a', b'b', b'c'], "names no filter"),
        (&[2, 1, 200, b'a'], "runs past the end"),
        (&last_block(RAW, b"abcd"), "does not decode to its block's length"),
        (&last_block(RUN, b"ab"), "not one byte"),
    ];
    for (blocks, message) in cases {
        assert_refused(&single(3, blocks), message);
    }
}

#[test]
fn a_wrong_checksum_is_reported_in_place_of_its_consequences() {
    let mut packed = single(3, &last_block(RAW, b"abc"));
    packed[7] = 63 << 2;
    assert_refused(&packed, "wrong checksum for the bytes from offset 5");
}
