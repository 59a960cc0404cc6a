//! A frame inside another file.

use crate::support::read_all;
use hydra::{Decoder, Error, SeekableDecoder};
use hydra_tests::forge::{RAW, chunk, frame, indexed, last_block, plain_chunk, single, skippable};
use std::io::{Cursor, Read, Seek, SeekFrom};

const BEFORE: &[u8] = b"a header";

/// Frames of each layout, with what they decode to.
fn frames() -> Vec<(Vec<u8>, Vec<u8>)> {
    let long: Vec<u8> = (0..300_000u32).map(|number| (number % 251) as u8).collect();
    let in_chunks = |len| indexed(&long.chunks(len).map(plain_chunk).collect::<Vec<_>>());
    vec![
        (frame(0x10, &[0]), Vec::new()),
        (single(2, &last_block(RAW, b"hi")), b"hi".to_vec()),
        (skippable(&long), Vec::new()),
        (in_chunks(100), long.clone()),
        (in_chunks(140_000), long.clone()),
    ]
}

#[test]
fn the_reader_is_left_just_after_the_frame() {
    for (frame, raw) in frames() {
        for after in [&b""[..], b"\0", b"other bytes", &frame] {
            let mut file = Cursor::new([BEFORE, &frame, after].concat());
            let (start, end) = (BEFORE.len() as u64, (BEFORE.len() + frame.len()) as u64);
            assert_eq!(hydra::frame_len(&file.get_ref()[BEFORE.len()..]).unwrap(), frame.len());
            for threads in [1, 3] {
                file.set_position(start);
                assert!(read_all(Decoder::single_frame(&mut file).threads(threads)).unwrap() == raw);
                assert_eq!(file.position(), end);
                file.set_position(start);
                assert_eq!(Decoder::single_frame(&mut file).threads(threads).verify().unwrap(), raw.len() as u64);
                assert_eq!(file.position(), end);
            }
            file.set_position(start);
            assert_eq!(SeekableDecoder::single_frame(&mut file).unwrap().compressed_size(), frame.len() as u64);
            assert_eq!(file.position(), end);
        }
    }
}

#[test]
fn a_frame_inside_a_file_can_be_read_by_range() {
    for (frame, raw) in frames() {
        let mut file = Cursor::new([BEFORE, &frame, b"other bytes"].concat());
        file.set_position(BEFORE.len() as u64);
        let (mut decoder, mut rest) = (SeekableDecoder::single_frame(file).unwrap(), Vec::new());
        assert_eq!(decoder.chunks(), hydra::chunks(&frame).unwrap());
        decoder.seek(SeekFrom::Start(raw.len() as u64 / 2)).unwrap();
        decoder.read_to_end(&mut rest).unwrap();
        assert!(rest == raw[raw.len() / 2..]);
    }
}

#[test]
fn a_frame_that_is_cut_short_is_refused() {
    let frame = indexed(&[chunk(2, &last_block(RAW, b"ab")), chunk(1, &last_block(RAW, b"c"))]);
    for len in 0..frame.len() {
        let cut = &frame[..len];
        let streamed = read_all(Decoder::single_frame(cut)).map(drop);
        for result in
            [streamed, hydra::frame_len(cut).map(drop), SeekableDecoder::single_frame(Cursor::new(cut)).map(drop)]
        {
            assert!(
                matches!(result, Err(Error::Truncated { offset, .. }) if offset == len as u64),
                "{len}: {result:?}"
            );
        }
    }
}

#[test]
fn another_format_is_named_though_its_bytes_come_one_by_one() {
    let error = read_all(Decoder::single_frame(&b"\x28\xb5\x2f\xfd and so on"[..])).unwrap_err();
    assert!(matches!(error, Error::NotHydra { offset: 0, looks_like: Some("zstd"), .. }), "{error}");
}
