//! The invalid golden files. Each breaks one rule, and comes with the kind of its error and words of the message.
//!
//! Unassigned ids are the highest of their range, which will be assigned last.

use crate::{LIKE_A_DICTIONARY, zstd_match};
use hydra_tests::forge::*;
use hydra_tests::writer::pack_bits;

type Add<'a> = &'a mut dyn FnMut(&str, &str, Vec<u8>);

pub fn each(add: Add) {
    frames(add);
    indexes(add);
    blocks(add);
    stock_codecs(add);
    splitlz(add);
    huffman(add);
    filters(add);
    fields(add);
}

/// `stream` with a bit flipped in the byte `back` from its end.
fn flipped(mut stream: Vec<u8>, back: usize) -> Vec<u8> {
    *stream.iter_mut().nth_back(back).unwrap() ^= 1;
    stream
}

fn frames(add: Add) {
    let good = || single(2, &last_block(RAW, b"hi"));
    add("stream-empty", "truncated the input is empty", vec![]);
    add("stream-magic", "not-hydra not a hydra stream", [b"\x8fHYE", &good()[4..]].concat());
    add("stream-junk", "not-hydra junk after the end", [good(), vec![0]].concat());
    add("stream-cut", "truncated inside a frame", good()[..9].into());
    add("frame-version", "unsupported format version 15", frame(0xf0, &[0]));
    add("frame-layout", "unsupported frame layout 15", frame(0x1f, &[0]));
    add("frame-length", "corrupt length at the end of a frame", flipped(good(), 0));
    add("skippable-checksum", "checksum wrong checksum", flipped(skippable(b"note"), 1));
    add("skippable-too-long", "corrupt limit of 64 MiB", frame(0x12, &varint((1 << 26) + 1)));
    add("varint-padded", "corrupt shortest form", frame(0x10, &[0x80, 0]));
    add("varint-too-long", "corrupt too large", frame(0x10, &[&[0x80; 9][..], &[1]].concat()));
    add("chunk-checksum", "checksum wrong checksum", flipped(good(), 5));
    add("chunk-too-long", "corrupt limit of 64 MiB", single((1 << 26) + 1, &last_block(RUN, b"z")));
    add("chunk-blocks-too-long", "corrupt stored length is above", frame(0x10, &[varint(1), varint(4098)].concat()));
    add("chunk-without-blocks", "corrupt runs past the end", single(1, &[]));
}

fn indexes(add: Add) {
    let mut add = |name: &str, stream| add(&format!("index-{name}"), "corrupt the index does not match", stream);
    let chunks = [plain_chunk(b"one"), plain_chunk(b"two")];
    add("without-chunks", indexed(&[]));
    add("count", indexed_as(&chunks, &chunks, 3, 6));
    add("sum", indexed_as(&chunks, &chunks, 2, 7));
    add("chunk-dropped", indexed_as(&chunks[..1], &chunks, 2, 6));
    add("chunks-swapped", indexed_as(&[chunks[1].clone(), chunks[0].clone()], &chunks, 2, 6));
    add("checksum", flipped(indexed(&chunks), 2));
    add("length", flipped(indexed(&chunks), 1));
}

fn blocks(add: Add) {
    let then_more = |first: &[u8]| single(3, &[first, &last_block(RAW, b"z")].concat());
    add("block-empty", "corrupt a block is empty", then_more(&block(RAW, 0, b"")));
    add("block-leaves-nothing", "corrupt runs past the end", then_more(&block(RAW, 3, b"abc")));
    add("block-payload-too-long", "corrupt runs past the end", then_more(&[1, 2, 100, b'a', b'b']));
    add("block-codec", "unsupported codec 63", single(1, &last_block(63, b"x")));
    add("raw-length", "corrupt its block's length", single(3, &last_block(RAW, b"hi")));
    add("run-length", "corrupt not one byte", single(3, &last_block(RUN, b"hi")));
}

fn stock_codecs(add: Add) {
    let payloads: [(&str, u8, &[u8]); 4] = [
        ("lz4", LZ4, b"\x20hi"),
        ("zstd", ZSTD, b"\x11\0\0hi"),
        ("deflate", DEFLATE, b"\x01\x02\x00\xfd\xffhi"),
        ("brotli", BROTLI, b"\x10\x00\x10hi\x03"),
    ];
    for (name, id, payload) in payloads {
        add(&format!("{name}-short"), "corrupt its block's length", single(3, &last_block(id, payload)));
        add(&format!("{name}-long"), "corrupt payload", single(1, &last_block(id, payload)));
        add(&format!("{name}-left-over"), "corrupt payload", single(2, &last_block(id, &[payload, &[0]].concat())));
    }
    let after_history = |id, len: u64, payload: &[u8]| {
        single(20 + len, &[block(RAW, 20, LIKE_A_DICTIONARY), last_block(id, payload)].concat())
    };
    add("lz4-offset-zero", "corrupt lz4 payload", after_history(LZ4, 12, b"\x00\x00\x00\x80the rest"));
    add("lz4-before-the-chunk", "corrupt lz4 payload", after_history(LZ4, 12, b"\x00\x15\x00\x80the rest"));
    add("lz4-ends-in-a-match", "corrupt lz4 payload", after_history(LZ4, 4, b"\x00\x04\x00"));
    add("zstd-before-the-dictionary", "corrupt zstd payload", after_history(ZSTD, 16, &zstd_match(20)));
    add("brotli-large-window", "corrupt brotli payload", single(2, &last_block(BROTLI, b"\x11\x1e\x02\x00\x02hi\x03")));
}

fn splitlz(add: Add) {
    add("splitlz-coder", "unsupported stream coder 255", single(1, &last_block(SPLITLZ, &[0, 0, 1, 255, 7])));
    let cases: [(&str, &str, u64, &[u8]); 25] = [
        ("empty", "ends inside a section", 1, &[]),
        ("short", "ends inside a section", 3, &[0, 0, 2, 1, 7]),
        ("long", "longer than the rest", 1, &[0, 0, 2, 1, 7]),
        ("left-over", "goes on after", 2, &[0, 0, 2, 1, 7, 0]),
        ("mode", "reserved bit", 2, &[32, 0, 2, 1, 7]),
        ("number-padded", "padded with zeros", 2, &[0, 0x80, 0, 2, 1, 7]),
        ("number-too-long", "longer than 4 bytes", 2, &[0, 0x80, 0x80, 0x80, 0x80, 1]),
        ("section-empty", "is empty", 2, &[0, 0, 0, 0, 0, 2, 1, 7]),
        ("too-many-tokens", "larger than the limit", 98_307, &[0, 0x81, 0x80, 2, 0x81, 0x80, 2, 1, 16, 1, 7]),
        ("too-many-literals", "larger than the limit", 131_073, &[0, 0, 0x81, 0x80, 8, 1, 7]),
        ("scale-1", "scale or period is 1", 2, &[16, 0, 2, 0, 1, 7]),
        ("period-1", "scale or period is 1", 2, &[1, 0, 2, 0, 0, 1, 7]),
        ("map-lane", "a lane that the section lacks", 1, &[1, 0, 1, 1, 0x20, 1, 7]),
        ("map-padding", "padding bits", 2, &[1, 0, 2, 2, 0, 0x10, 1, 7]),
        ("literal-length-fits", "fits its token", 4, &[0, 1, 2, 0, 48, 0, 2, 1, 7]),
        ("match-length-fits", "fits its token", 17, &[0, 1, 1, 0, 31, 0, 16, 1, 7]),
        ("out-of-literals", "more literals than it has", 4, &[0, 1, 1, 0, 32, 1, 7]),
        ("match-before-the-chunk", "before its chunk", 3, &[0, 1, 1, 0, 80, 1, 7, 0, 8]),
        ("match-past-the-block", "longer than the rest", 3, &[0, 1, 1, 0, 17, 1, 7]),
        ("sparse-no-mark", "marks no byte", 2, &[0, 0, 2, 3, 7, 0, 0]),
        ("sparse-padding", "padding bits", 2, &[0, 0, 2, 3, 7, 0, 5, 1, 8]),
        ("sparse-nested", "nested too deeply", 2, &[0, 0, 2, 3, 7, 0, 1, 3, 7, 0, 1, 0, 8]),
        ("split-one-part", "parts do not fit", 2, &[0, 0, 2, 4, 0, 1, 7]),
        ("split-no-last-part", "parts do not fit", 512, &[0, 0, 0x80, 4, 4, 1, 1, 7, 1, 1, 8]),
        ("split-nested", "nested too deeply", 768, &[0, 0, 0x80, 6, 4, 1, 1, 7, 0, 4, 1, 1, 8, 0, 1, 9]),
    ];
    for (name, words, len, payload) in cases {
        add(&format!("splitlz-{name}"), &format!("corrupt {words}"), single(len, &last_block(SPLITLZ, payload)));
    }
}

/// Streams of one byte, as their bits in the order read.
fn huffman(add: Add) {
    let cases = [
        ("longest-0", "too many", "0000 0000 00000000 1 00000000 0 1 1"),
        ("level-above-longest", "too many", "1000 0100 01 0 0"),
        ("level-below-0", "too many", "1000 1000 1 1 01 1 0"),
        ("past-value-255", "too many", "1000 0000 0000000 1 1111111 0 1 01 0 0"),
        ("sum-above-1", "too many", "1000 1000 01 1 0"),
        ("longest-unused", "longest length", "0100 0100 01 0 0"),
        ("all-8-bits", "every symbol 8 bits", "0001 1000 00000000 1 00000000 00000000"),
        ("padding", "padding bits", "1000 1000 01 0 0 0001"),
    ];
    for (name, words, bits) in cases {
        let bits: Vec<_> = bits.replace(' ', "").chars().map(|bit| bit == '1').collect();
        let payload = [vec![0, 0, 1, 2], pack_bits(&bits)].concat();
        add(&format!("huffman-{name}"), &format!("corrupt {words}"), single(1, &last_block(SPLITLZ, &payload)));
    }
}

fn filters(add: Add) {
    let stream = |id, params: &[u8], len| single(len, &filtered(id, params, &last_block(RUN, b"x")));
    add("filter-id", "unsupported filter 255", stream(255, &[], 64));
    add("filter-block-too-long", "corrupt longer than 1 MiB", stream(6, &[0; 4], (1 << 20) + 1));
    let cases: [(&str, &str, u8, &[u8]); _] = [
        ("id-0", "names no filter", 0, &[]),
        ("records-width", "word width", 1, &[7, 1, 0]),
        ("records-order", "order is above", 1, &[16, 1, 0]),
        ("records-no-columns", "no columns", 1, &[4, 0, 0]),
        ("records-order-0", "order 0", 1, &[0, 1, 0]),
        ("audio-length", "wrong length", 2, &[0; 97]),
        ("audio-rotation", "rotation", 2, &[16; 65]),
        ("audio-code", "coefficient", 2, &[&[0; 64][..], &[128]].concat()),
        ("pixels-reserved", "reserved bit", 3, &[0xa0, 32, 0, 0]),
        ("pixels-pitch", "shorter than 32", 3, &[0x20, 31, 0, 0]),
        ("pixels-left-only", "neither", 3, &[0x10, 32, 0, 0]),
        ("pixels-green", "3 channels", 3, &[0x44, 32, 0, 0]),
        ("texture-reserved", "reserved bit", 4, &[0x20]),
        ("texture-layout", "layout", 4, &[0x02]),
        ("x86-dialect", "dialect", 5, &[2, 0, 0, 0, 0]),
        ("arm64-length", "wrong length", 6, &[0; 5]),
        ("spirv-length", "wrong length", 9, &[0; 4]),
        ("pcm-length", "wrong length", 10, &[0; 122]),
        ("pcm-format", "sample format", 10, &[6; 106]),
        ("pcm-spare-bits", "too many bits", 10, &[&[192], &[0; 105][..]].concat()),
        ("pcm-precision", "too many bits", 10, &[16; 106]),
        ("pcm-rotation", "too many bits", 10, &[&[0, 0], &[24; 104][..]].concat()),
        ("a64-phase", "phase", 8, &[0, 0, 0, 0, 0, 4]),
        ("floats-length", "wrong length", 11, &[0; 12]),
        ("floats-marker", "marker", 11, &[0, 64, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xF0, 0x3F]),
        ("floats-step", "step", 11, &[0; 13]),
        ("unwind-length", "wrong length", 12, &[0; 3]),
    ];
    for (name, words, id, params) in cases {
        add(&format!("filter-{name}"), &format!("corrupt {words}"), stream(id, params, 64));
    }
}

fn fields(add: Add) {
    let cases: [(&str, &str, &[u8]); 11] = [
        ("empty", "wrong length", &[]),
        ("cut", "wrong length", &[0, 7, 64, 0, 0, 6, 0, 0, 0]),
        ("format", "unknown format", &[5]),
        ("form", "unknown form", &[0, 12, 0, 0, 0, 255]),
        ("prefix", "unknown form", &[0, 10, 0, 0, 0, 0, 0, 255]),
        ("key", "more bits", &[0, 2, 4, 0, 0, 255]),
        ("layout", "unknown layout", &[2, 9, 0, 0, 0, 244, 0, 0, 0, 0, 0, 0, 0, 0]),
        ("half-byte", "reserved bit", &[3, 0, 0, 0, 0, 0, 0, 0x10]),
        ("slots", "do not fit", &[3, 9, 0, 0, 0, 1, 0x88, 0x88, 0x88, 0x88, 0]),
        ("no-key", "no bits for its key", &[3, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0]),
        ("classes", "too many", &[&[0][..], &[11, 0, 0, 0].repeat(32)].concat()),
    ];
    for (name, words, params) in cases {
        let stream = single(64, &filtered(7, params, &last_block(RUN, b"x")));
        add(&format!("filter-fields-{name}"), &format!("corrupt {words}"), stream);
    }
}
