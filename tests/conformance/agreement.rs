//! Quick, seeded runs of the fuzz targets: both decoders give the same bytes, and refuse the same input.

use hydra_lz::Block;
use hydra_samples::{Rng, Sample};
use hydra_tests::dice::Dice;
use hydra_tests::golden::load;
use hydra_tests::splitlz::Case;
use hydra_tests::{filters, frame, round_trip};

const LIMIT: usize = 1 << 16;

fn inputs(count: usize) -> impl Iterator<Item = Vec<u8>> {
    (0..count as u64).map(|seed| Rng::new(seed).bytes(48))
}

/// `bytes` cut at every length, and with every single bit flipped.
fn damaged(bytes: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    let flipped = |bit: usize| {
        let mut bytes = bytes.to_vec();
        bytes[bit / 8] ^= 1 << (bit % 8);
        bytes
    };
    (0..bytes.len()).map(|len| bytes[..len].to_vec()).chain((0..8 * bytes.len()).map(flipped))
}

#[test]
fn every_truncation_and_bit_flip_of_the_small_golden_files() {
    let (mut accepted, mut refused) = (0, 0);
    for golden in load("valid").iter().filter(|golden| golden.stream.len() <= 100) {
        let Ok(raw) = frame::check(&golden.stream, 2 * LIMIT) else { continue };
        for stream in damaged(&golden.stream) {
            // A stream that is cut between two frames is valid.
            assert!(hydra::decompress(&stream).ok().is_none_or(|start| raw.starts_with(&start)), "{}", golden.name);
            match frame::check(&frame::with_right_checksums(&stream), raw.len() + 200) {
                Ok(_) => accepted += 1,
                Err(_) => refused += 1,
            }
        }
    }
    assert!(accepted > 1000 && refused > 1000, "{accepted} accepted and {refused} refused");
}

#[test]
fn mutated_golden_files_with_repaired_checksums() {
    for golden in load("valid").into_iter().chain(load("invalid")) {
        for input in inputs(40) {
            let (mut stream, mut dice) = (golden.stream.clone(), Dice::new(&input));
            (0..1 + dice.below(2)).for_each(|_| dice.mutate(&mut stream));
            let _ = frame::check(&frame::with_right_checksums(&stream), LIMIT);
        }
    }
}

#[test]
fn every_truncation_and_bit_flip_of_small_splitlz_payloads() {
    let written = inputs(2000).map(|input| Case::valid(&mut Dice::new(&input)));
    let written =
        written.filter(|case| (40..160).contains(&case.payload.len()) && case.history.len() + case.len < 3000);
    let encoded = [Sample::Markup, Sample::Indices16, Sample::TwoSymbols].map(|sample| {
        let chunk = &sample.generate(700, 1);
        let payload = round_trip::check_splitlz(&[Block { chunk, start: 200, end: 700, stride: 2 }], 7, 0).remove(0);
        Case { history: chunk[..200].to_vec(), payload, len: 500 }
    });
    for mut case in written.take(20).chain(encoded) {
        let whole = case.payload.clone();
        for payload in damaged(&whole) {
            case.payload = payload;
            assert!(case.check().is_err() || case.payload.len() == whole.len());
        }
    }
}

#[test]
fn random_splitlz_payloads_valid_and_mutated() {
    for input in inputs(1000) {
        let mut dice = Dice::new(&input);
        let mut case = Case::valid(&mut dice);
        case.check().unwrap();
        for _ in 0..2 {
            dice.mutate(&mut case.payload);
            let _ = case.check();
        }
    }
}

#[test]
fn random_filters() {
    let valid = inputs(4000).filter_map(|input| filters::Case::random(&mut Dice::new(&input)).check()).count();
    assert!((1000..3500).contains(&valid), "{valid} are valid");
}

#[test]
fn random_round_trips() {
    inputs(150).for_each(|input| round_trip::fuzz(&input));
}
