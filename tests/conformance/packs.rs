//! The golden packs mean the same for ever, and the library agrees with the reference decoder on damaged ones.

use hydra::Error;
use hydra::pack::Reader;
use hydra_reference::Refusal;
use hydra_samples::Rng;
use hydra_tests::golden::{Golden, folder, kind_of, load};
use hydra_tests::pack::{check, flattened, fuzz};
use sha2::{Digest, Sha256};
use std::io::Cursor;

#[test]
fn valid_packs_hold_their_trees() {
    for Golden { name, stream, expected } in load("packs") {
        let tree = check(&stream, 1 << 20).expect(&name);
        assert_eq!((tree.len().to_string(), format!("{:x}", Sha256::digest(flattened(&tree)))), expected, "{name}");
        assert!(matches!(hydra::decompress(&stream), Err(Error::IsPack { .. })), "{name}");
    }
}

#[test]
fn invalid_packs_give_their_errors() {
    for Golden { name, stream, expected: (kind, words) } in load("invalid-packs") {
        println!("{name}");
        let refusal = check(&stream, 1 << 20).expect_err(&name);
        assert_ne!(refusal, Refusal::OverLimit, "{name}");
        assert_eq!(matches!(refusal, Refusal::Unassigned(_)), kind == "unsupported", "{name}: {refusal:?}");
        let error = Reader::new(Cursor::new(stream)).and_then(|mut pack| pack.verify(1)).expect_err(&name);
        assert!(kind_of(&error) == kind && error.to_string().contains(&words), "{name}: {error}");
    }
}

#[test]
fn every_pack_is_listed() {
    for set in ["packs", "invalid-packs"] {
        assert_eq!(folder().join(set).read_dir().unwrap().count(), load(set).len(), "{set}");
    }
}

#[test]
fn a_change_of_any_byte_and_a_cut_anywhere_are_found() {
    let pack = hydra_tests::forge_pack::varied().seal();
    for at in 0..pack.len() {
        let mut damaged = pack.clone();
        damaged[at] ^= 1 << (at % 8);
        assert!(check(&damaged, 1 << 17).is_err() && check(&pack[..at], 1 << 17).is_err(), "at {at}");
    }
}

#[test]
fn both_decoders_agree_on_forged_packs() {
    let mut rng = Rng::new(16);
    (0..3000).for_each(|_| fuzz(&rng.bytes(24)));
}
