//! Streams that are damaged, foreign or from the future.

use crate::sandbox::{Sandbox, packed, text};
use hydra_format::{BlockHeader, Entry, FrameWriter};

/// Checks that every reading command refuses `stream` with `message`, and leaves no file.
#[track_caller]
fn refused(stream: &[u8], message: &str) {
    let dir = Sandbox::new();
    dir.write("bad.hyd", stream);
    for command in ["d", "t", "info"] {
        assert!(dir.run(&format!("{command} bad.hyd")).exits(1, message).starts_with("hydra: bad.hyd: "));
    }
    assert_eq!(dir.listing(), "a bad.hyd");
}

fn chunk_ranges(stream: &[u8]) -> Vec<std::ops::Range<usize>> {
    let ranges = hydra::chunks(stream).unwrap().into_iter().map(|chunk| chunk.compressed_range());
    ranges.map(|range| range.start as usize..range.end as usize).collect()
}

#[test]
fn truncation_is_named_with_its_offset() {
    let stream = packed(&text());
    let between_chunks = chunk_ranges(&stream).into_iter().map(|range| range.end);
    for len in between_chunks.chain([1, 4, 5, 6, 100, stream.len() - 1]) {
        refused(&stream[..len], &format!("truncated at offset {len}"));
    }
}

#[test]
fn dropped_and_swapped_chunks_are_noticed() {
    let stream = packed(&text());
    let [first, second, ..] = &chunk_ranges(&stream)[..] else { panic!("too few chunks") };
    let (head, tail) = (&stream[..first.start], &stream[second.end..]);
    let (first, second) = (&stream[first.clone()], &stream[second.clone()]);
    refused(&[head, first, tail].concat(), "missing or out of order");
    refused(&[head, second, first, tail].concat(), "missing or out of order");
}

#[test]
fn junk_after_the_end_is_named_with_its_offset() {
    let stream = packed(&text());
    refused(&[&stream[..], b"junk"].concat(), &format!("junk after the end of the stream, at offset {}", stream.len()));
}

#[test]
fn damage_fails_only_the_ranges_that_need_it() {
    let (dir, mut stream) = (Sandbox::new(), packed(&text()));
    stream[200] ^= 1;
    refused(&stream, "wrong checksum");
    dir.write("bad.hyd", &stream);
    assert_eq!(dir.run("d --range 16K:100 bad.hyd").ok(), text()[16 << 10..][..100]);
    dir.run("d --range 0:1 bad.hyd").exits(1, "wrong checksum");
}

#[test]
fn other_formats_are_recognised() {
    let magics: [(&[u8], _); 5] = [
        (b"\x1f\x8b\x08\0", "gzip"),
        (b"\x28\xb5\x2f\xfd", "zstd"),
        (b"\xfd7zXZ\0", "xz"),
        (b"\x04\x22\x4d\x18", "lz4"),
        (b"PK\x03\x04", "zip"),
    ];
    for (magic, format) in magics {
        refused(&[magic, &[0; 20]].concat(), &format!("looks like {format}"));
    }
}

#[test]
fn unknown_ids_ask_for_a_newer_hydra() {
    let mut stream = packed(b"x");
    stream[4] += 0x10;
    refused(&stream, "a newer hydra is needed");
    for (codec, filter) in [(63, 0), (0, 255)] {
        let (mut chunk, mut stream) = (Vec::new(), Vec::new());
        BlockHeader { codec, filter, params: &[], raw_len: 1, payload_len: 1, last: true }.write(&mut chunk);
        chunk.push(b'x');
        let mut frame = FrameWriter::start(false, &mut stream);
        frame.add(Entry::seal(1, &mut chunk));
        stream.extend(chunk);
        frame.finish(&mut stream);
        refused(&stream, "a newer hydra is needed");
    }
}

#[test]
fn a_size_above_the_limit_is_refused() {
    refused(&[&packed(b"x")[..5], b"\xff\xff\xff\xff\xff\x7f\x01\0"].concat(), "the format's limit");
}
