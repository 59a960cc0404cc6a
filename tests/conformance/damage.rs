//! Damaged streams give an error or the right bytes.

use hydra::{Base, CodecSet, Decompressor, Error};
use hydra_samples::{Rng, Sample};
use hydra_tests::dice::Dice;
use hydra_tests::forgeries::{self, Forgery};
use hydra_tests::frame::with_base_and_right_checksums;
use hydra_tests::support::{blocks, decode_by_index, decode_forwards, only};
use hydra_tests::{forge, golden};
use std::io::Cursor;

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

#[test]
fn mutated_patches_and_files_with_a_dictionary_get_past_their_checksums() {
    let (mut rng, mut accepted, mut refused) = (Rng::new(17), 0, 0);
    for golden in golden::load("based").iter().filter(|golden| golden.stream.len() <= 1000) {
        for _ in 0..20 {
            let (mut base, mut stream, input) = (golden::base_of(&golden.name), golden.stream.clone(), rng.bytes(8));
            Dice::new(&input).mutate(if rng.one_in(3) { &mut base } else { &mut stream });
            let stream = with_base_and_right_checksums(&stream, Some(hydra_decode::Base::new(&base).hash()));
            match hydra_tests::base::check(&stream, &base, 1 << 14) {
                Ok(_) => accepted += 1,
                Err(_) => refused += 1,
            }
        }
    }
    assert!(accepted > 20 && refused > 20, "{accepted} accepted and {refused} refused");
}

/// Some are true in their lowest 32 bits.
#[test]
fn forged_sizes_counts_and_names_are_named() {
    for Forgery { name, bytes, base, cause } in forgeries::streams() {
        let said = hydra::decompress_with_base(&bytes, &Base::old(base)).expect_err(&name).to_string();
        assert!(said.contains(cause), "{name}: {said}");
    }
    for Forgery { name, bytes, cause, .. } in forgeries::packs() {
        let verified = hydra::pack::Reader::new(Cursor::new(bytes)).and_then(|mut pack| pack.verify(1));
        let said = verified.expect_err(&name).to_string();
        assert!(said.contains(cause), "{name}: {said}");
    }
}
