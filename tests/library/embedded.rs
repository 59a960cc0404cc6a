//! `hydra-decode`, the decoder for engines. The conformance tests also give it every stream that they make.

mod scanner;

use crate::allocator::measure;
use hydra_decode::{Chunk, Decoder, Error, Index, MAX_SCRATCH_LEN};
use hydra_tests::forge::*;
use hydra_tests::golden::load;

/// The golden files that are not huge, with their lengths.
fn golden_files() -> impl Iterator<Item = (String, Vec<u8>, usize)> {
    let files =
        load("valid").into_iter().map(|golden| (golden.name, golden.stream, golden.expected.0.parse().unwrap()));
    files.filter(|&(_, _, len)| len <= 4 << 20)
}

fn native_golden_files() -> impl Iterator<Item = (String, Vec<u8>, usize)> {
    golden_files().filter(|(_, stream, _)| !matches!(hydra_decode::scratch_len(stream), Err(Error::StockCodec { .. })))
}

#[test]
fn it_decodes_the_golden_files_and_allocates_nothing() {
    let (mut scratch, mut count) = (vec![0; MAX_SCRATCH_LEN], 0);
    // With `std`, finding the processor's tier reads the environment.
    Decoder::new(&mut scratch).decode(&single(1, &last_block(RUN, b"x")), &mut [0]).unwrap();
    for (name, stream, len) in native_golden_files() {
        let mut out = vec![0; len];
        let (decoded, usage) = measure(|| Decoder::new(&mut scratch).decode(&stream, &mut out).map(|raw| raw.len()));
        assert_eq!((decoded, usage.allocations), (Ok(len), 0), "{name}");
        assert!(out == hydra::decompress(&stream).unwrap(), "{name}");
        count += 1;
    }
    assert!(count > 20);
}

#[test]
fn a_stock_codec_is_refused_by_name_whatever_else_is_linked() {
    for (id, codec) in [(LZ4, "lz4"), (ZSTD, "zstd"), (DEFLATE, "deflate"), (BROTLI, "brotli")] {
        let stream = single(6, &[block(RAW, 4, b"abcd"), last_block(id, b"\x20hi")].concat());
        let error = Decoder::new::<u8>(&mut []).decode(&stream, &mut [0; 6]).unwrap_err();
        assert!(matches!(error, Error::StockCodec { offset: 14, name, .. } if name == codec), "{error:?}");
        assert!(error.to_string().contains(codec) && error.to_string().contains("--codecs native"), "{error}");
        assert_eq!(hydra_decode::scratch_len(&stream), Err(error));
    }
}

#[test]
fn too_little_memory_is_an_error_that_names_enough_for_the_whole_stream() {
    let modest = single(1, &last_block(RUN, b"x"));
    for (name, stream, len) in native_golden_files() {
        let (stream, len) = ([&modest[..], &stream].concat(), len + 1);
        let enough = hydra_decode::scratch_len(&stream).unwrap();
        let (mut scratch, mut out) = (vec![0; enough], vec![0; len]);
        assert_eq!(hydra::inspect(&stream).unwrap().scratch_bytes(), enough as u64, "{name}");
        for given in [0, enough / 2, enough.saturating_sub(1)].into_iter().filter(|&given| given < enough) {
            let error = Decoder::new(&mut scratch[..given]).decode(&stream, &mut out).unwrap_err();
            let Error::ScratchTooSmall { needed, available, .. } = error else { panic!("{name}: {error}") };
            assert_eq!((needed, available), (enough, given));
            assert!(error.to_string().contains(&enough.to_string()), "{name}: {error}");
        }
        for given in [0, len - 1] {
            let error = Decoder::new(&mut scratch).decode(&stream, &mut out[..given]).unwrap_err();
            assert!(matches!(error, Error::OutputTooSmall { needed, .. } if needed == len as u64), "{name}: {error}");
        }
    }
}

#[test]
fn damage_is_not_blamed_on_the_caller_or_on_a_codec() {
    let intact = single(100, &last_block(RUN, b"x"));
    for (at, byte) in [(5, 120), (7, ZSTD << 2), (7, SPLITLZ << 2), (7, 60 << 2)] {
        let mut stream = intact.clone();
        stream[at] = byte;
        let error = Decoder::new::<u8>(&mut []).decode(&stream, &mut [0; 100]).unwrap_err();
        assert!(matches!(error, Error::Checksum { offset: 5, .. }), "{error}");
    }
}

#[test]
fn a_short_chunk_is_checksummed_before_any_of_it_is_decoded() {
    let mut stream = single(8, &[block(RUN, 4, b"x"), last_block(RAW, b"abcd")].concat());
    let at = stream.len() - 6;
    stream[at] ^= 1;
    let mut out = [0; 8];
    assert!(matches!(Decoder::new::<u8>(&mut []).decode(&stream, &mut out), Err(Error::Checksum { .. })));
    assert_eq!(out, [0; 8]);
}

#[test]
fn no_stock_decoder_sees_a_long_chunk_before_its_checksum() {
    let mut stream = single(2 + (1 << 20), &[block(LZ4, 2, b"\x20hi"), last_block(RAW, &vec![1; 1 << 20])].concat());
    stream[1 << 19] ^= 1;
    let mut out = vec![0; 2 + (1 << 20)];
    let error = hydra::Decompressor::new().decompress_into(&stream, &mut out).unwrap_err();
    assert!(matches!(error, hydra::Error::Checksum { .. }), "{error}");
    assert_eq!(out[..2], [0, 0]);
}

#[test]
fn an_index_is_read_from_the_two_ends_of_its_frame() {
    let frame = indexed(&(1..=300).map(|len| plain_chunk(&vec![len as u8; len])).collect::<Vec<_>>());
    let (head, range) = (&frame[..Index::HEAD_LEN], 1000..1000 + frame.len() as u64);
    let last = |len: usize| &frame[frame.len() - len..];
    assert!(matches!(Index::new(head, &[], range.clone()), Err(Error::TailTooShort { .. })));
    let Err(Error::TailTooShort { needed, .. }) = Index::new(head, last(Index::HEAD_LEN), range.clone()) else {
        panic!()
    };
    assert!(needed < 3000 && Index::new(head, last(needed as usize - 1), range.clone()).is_err());

    let index = Index::new(head, last(needed as usize), range.clone()).unwrap();
    assert_eq!((index.len(), index.decompressed_size()), (300, 300 * 301 / 2));
    assert_eq!(Index::frame_start(last(Index::HEAD_LEN), range.end), Ok(range.start));
    for (chunk, len) in index.zip(1..) {
        let stored = &frame[(chunk.compressed_range().start - range.start) as usize..];
        assert_eq!(
            *Decoder::new::<u8>(&mut []).decode_chunk(&chunk, stored, &mut [0; 300]).unwrap(),
            vec![len as u8; len]
        );
    }
}

#[test]
fn an_index_that_is_damaged_or_not_of_this_range_is_refused() {
    let frame = indexed(&[plain_chunk(b"ab"), plain_chunk(b"cde")]);
    let (len, twice) = (frame.len() as u64, frame.repeat(2));
    assert!(Index::new(&twice, &twice, 0..2 * len).is_err());
    for range in [0..0, 0..len - 1, 0..len + 1, std::ops::Range { start: len, end: 0 }, u64::MAX - len..u64::MAX] {
        assert!(Index::new(&frame, &frame, range).is_err());
    }
    let chunks_end = hydra_decode::chunks(&frame).last().unwrap().unwrap().compressed_range().end as usize;
    for bit in (0..5).chain(chunks_end..frame.len()).flat_map(|at| 8 * at..8 * at + 8) {
        let mut damaged = frame.clone();
        damaged[bit / 8] ^= 1 << (bit % 8);
        assert!(Index::new(&damaged, &damaged, 0..len).is_err(), "bit {bit}");
    }
}

#[test]
fn a_chunk_from_a_table_is_checked() {
    let stream = single(100, &last_block(RUN, b"x"));
    let chunk = hydra_decode::chunks(&stream).next().unwrap().unwrap();
    let decode = |chunk: Chunk| Decoder::new::<u8>(&mut []).decode_chunk(&chunk, &stream[5..], &mut [0; 200]).is_ok();
    assert!(decode(Chunk::new(7..107, 0..8, chunk.checksum()).unwrap()));
    for (raw, stored, checksum) in
        [(0..101, 5..13, chunk.checksum()), (0..100, 5..14, chunk.checksum()), (0..100, 5..13, 0)]
    {
        assert!(!decode(Chunk::new(raw, stored, checksum).unwrap()));
    }
    let far = u64::MAX - 8..u64::MAX;
    for (raw, stored) in [(0..0, 0..8), (0..(64 << 20) + 1, 0..20), (0..100, 0..5), (0..100, 0..5000), (0..100, far)] {
        assert_eq!(Chunk::new(raw, stored, 0), None);
    }
}

#[cfg(feature = "full")]
#[test]
fn what_the_encoder_writes_by_default_needs_the_default_scratch_at_most() {
    use hydra_samples::Sample;
    let options = hydra::Options::default().codecs(hydra::CodecSet::native());
    let mut most = 0;
    for (sample, level) in Sample::ALL.iter().flat_map(|sample| [(sample, 1), (sample, 4)]) {
        let packed = hydra::compress(&sample.generate(1_200_000, 1), &options.clone().level(level)).unwrap();
        let needed = hydra_decode::scratch_len(&packed).unwrap();
        assert!(needed <= hydra_decode::DEFAULT_SCRATCH_LEN, "{sample:?} at level {level}: {needed}");
        most = most.max(needed);
    }
    println!("scratch for the encoder's files: {most} bytes");
}
