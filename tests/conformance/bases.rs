//! The golden files that need a base mean the same for ever, and the library agrees with the reference decoder on others.

use hydra::Base;
use hydra_reference::Refusal;
use hydra_samples::Rng;
use hydra_tests::base::{check, fuzz};
use hydra_tests::golden::{Golden, base_of, folder, kind_of, load};
use sha2::{Digest, Sha256};

#[test]
fn files_with_a_base_decode_to_their_contents() {
    for Golden { name, stream, expected } in load("based") {
        let raw = check(&stream, &base_of(&name), 1 << 20).expect(&name);
        assert_eq!((raw.len().to_string(), format!("{:x}", Sha256::digest(&raw))), expected, "{name}");
        if name != "none-encoded" {
            assert_eq!(check(&stream, b"another base", 1 << 20), Err(Refusal::NeedsBase), "{name}");
            assert_eq!(hydra_tests::frame::check(&stream, 1 << 20), Err(Refusal::NeedsBase), "{name}");
        }
    }
}

#[test]
fn broken_files_with_a_base_give_their_errors() {
    for Golden { name, stream, expected: (kind, words) } in load("invalid-based") {
        println!("{name}");
        let refusal = check(&stream, &base_of(&name), 1 << 20).expect_err(&name);
        assert_ne!(refusal, Refusal::OverLimit, "{name}");
        let error = hydra::decompress_with_base(&stream, &Base::old(base_of(&name))).expect_err(&name);
        assert!(kind_of(&error) == kind && error.to_string().contains(&words), "{name}: {error}");
    }
}

#[test]
fn every_file_with_a_base_is_listed() {
    for set in ["based", "invalid-based"] {
        assert_eq!(folder().join(set).read_dir().unwrap().count(), load(set).len(), "{set}");
    }
}

#[test]
fn the_built_in_dictionary_is_the_specified_one() {
    let specification = include_str!("../../docs/format-bases.md");
    let built_in = include_bytes!("../../crates/hydra-preset/src/built_in.dict");
    assert!(specification.contains(&format!("{:x}", Sha256::digest(built_in))));
}

#[test]
fn the_decoders_agree_on_random_payloads_and_scripts() {
    let mut rng = Rng::new(16);
    (0..600).for_each(|_| fuzz(&rng.bytes(60)));
}
