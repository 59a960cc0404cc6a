//! Damaged streams give an error or the right bytes.

use crate::support::{blocks, decode_by_index, decode_forwards, only};
use hydra::{CodecSet, Decompressor, Error};
use hydra_samples::Sample;
use hydra_tests::forge;

/// A small stream for each codec, and one of several chunks.
fn small_streams() -> Vec<(Vec<u8>, Vec<u8>)> {
    let text = Sample::Markup.generate(500, 1);
    let mut cases: Vec<_> = CodecSet::all().names().map(|codec| (text.clone(), only(codec))).collect();
    cases.push((Vec::new(), only("all")));
    cases.push(([vec![0; 2048], text].concat(), only("all").chunk_size(1024)));
    cases.into_iter().map(|(raw, options)| (hydra::compress(&raw, &options).unwrap(), raw)).collect()
}

#[test]
fn every_truncation_is_reported_with_its_offset() {
    for (packed, raw) in small_streams() {
        for len in 0..packed.len() {
            for decoded in decode_forwards(&packed[..len], raw.len()) {
                assert!(matches!(decoded, Err(Error::Truncated { offset, .. }) if offset == len as u64), "{decoded:?}");
            }
            decode_by_index(&packed[..len]).unwrap_err();
            hydra::inspect(&packed[..len]).unwrap_err();
        }
    }
}

#[test]
fn every_bit_flip_is_an_error() {
    for (mut packed, raw) in small_streams() {
        for bit in 0..packed.len() * 8 {
            packed[bit / 8] ^= 1 << (bit % 8);
            assert!(decode_forwards(&packed, raw.len()).iter().all(Result::is_err), "bit {bit}");
            assert!(decode_by_index(&packed).is_err() && hydra::inspect(&packed).is_err(), "bit {bit}");
            packed[bit / 8] ^= 1 << (bit % 8);
        }
    }
}

/// With the checksum made right again, the damage reaches the codecs and the filters.
#[test]
fn damaged_blocks_never_expose_the_output_or_spoil_the_context() {
    let mut decompressor = Decompressor::new();
    for codec in CodecSet::all().names() {
        for sample in [Sample::Markup, Sample::Indices16] {
            let raw = sample.generate(1200, 2);
            let packed = hydra::compress(&raw, &only(codec)).unwrap();
            let start = blocks(&packed)[0].compressed_offset as usize;
            let end = hydra::chunks(&packed).unwrap()[0].compressed_range().end as usize - 4;
            // Without vectors, dense takes a hundred times as long as the others, and it has tests of its own.
            for bit in (0..(end - start) * 8).step_by(if codec == "dense" { 29 } else { 1 }) {
                let mut blocks = packed[start..end].to_vec();
                blocks[bit / 8] ^= 1 << (bit % 8);
                let damaged = forge::single(raw.len() as u64, &blocks);
                let [first, second] = [0, 0xff].map(|fill| {
                    let mut out = vec![fill; raw.len()];
                    decompressor.decompress_into(&damaged, &mut out).ok().map(|_| out)
                });
                assert!(first == second, "{codec}, bit {bit}");
                assert!(hydra::inspect(&damaged).is_ok() || first.is_none(), "{codec}, bit {bit}");
            }
            let mut out = vec![0; raw.len()];
            decompressor.decompress_into(&packed, &mut out).unwrap();
            assert_eq!(out, raw);
        }
    }
}
