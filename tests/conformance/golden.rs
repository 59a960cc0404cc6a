//! The files in `fixtures/` mean the same for ever, to both decoders.

use hydra::Error;
use hydra_reference::{Reference, Refusal};
use hydra_tests::forge::{RUN, SPLITLZ, filtered, frame, last_block, single};
use hydra_tests::frame::check;
use hydra_tests::golden::{Golden, base_of, folder, kind_of, load};
use sha2::{Digest, Sha256};

const LIMIT: usize = 1 << 26;

#[test]
fn valid_files_decode_to_their_contents() {
    for Golden { name, stream, expected } in load("valid") {
        println!("{name}");
        let raw = check(&stream, LIMIT).expect(&name);
        let digest: String = Sha256::digest(&raw).iter().map(|byte| format!("{byte:02x}")).collect();
        assert_eq!((raw.len().to_string(), digest), expected, "{name}");
    }
}

#[test]
fn invalid_files_give_their_errors() {
    for Golden { name, stream, expected: (kind, words) } in load("invalid") {
        println!("{name}");
        let refusal = check(&stream, 1 << 21).expect_err(&name);
        assert_ne!(refusal, Refusal::OverLimit, "{name}");
        assert_eq!(matches!(refusal, Refusal::Unassigned(_)), kind == "unsupported", "{name}: {refusal:?}");
        let error = hydra::decompress(&stream).expect_err(&name);
        assert!(kind_of(&error) == kind && error.to_string().contains(&words), "{name}: {error}");
    }
}

/// The library picks its tier once in a process, so the other tiers get processes of their own.
#[test]
#[cfg_attr(target_family = "wasm", ignore = "WASI starts no processes")]
fn the_files_mean_the_same_on_every_tier() {
    for cpu in hydra_simd::Cpu::all().filter(|&cpu| cpu != hydra_simd::Cpu::best()) {
        let mut tests = hydra_tests::emulation::this_program();
        let output = tests.env("HYDRA_CPU", cpu.tier().name()).arg("valid_files_").output().unwrap();
        let said = String::from_utf8_lossy(&output.stdout);
        assert!(said.contains("ok. 2 passed"), "{cpu:?}: {said}");
    }
}

#[test]
fn every_file_is_listed() {
    for set in ["valid", "invalid"] {
        assert_eq!(folder().join(set).read_dir().unwrap().count(), load(set).len(), "{set}");
    }
}

#[test]
fn every_id_that_the_library_knows_has_a_file() {
    let mut reference = Reference::default();
    for Golden { name, stream, .. } in load("valid") {
        reference.decode(&stream, LIMIT).expect(&name);
    }
    for Golden { name, stream, .. } in load("packs") {
        reference.unpack(&stream, LIMIT).expect(&name);
    }
    for Golden { name, stream, .. } in load("based") {
        reference.base = Some(base_of(&name));
        reference.decode(&stream, LIMIT).expect(&name);
    }
    let require = |kind: &'static str, id: u8| assert!(reference.met.contains(&(kind, id)), "no file has {kind} {id}");
    for id in 0..=255 {
        let probes = [
            ("format version", 0..=15, frame(id << 4, &[0])),
            ("frame layout", 0..=15, frame(0x10 | id, &[0])),
            ("codec", 0..=63, single(1, &last_block(id, b"x"))),
            ("filter", 1..=255, single(1, &filtered(id, &[], &last_block(RUN, b"x")))),
            ("stream coder", 0..=255, single(1, &last_block(SPLITLZ, &[0, 0, 1, id, 0]))),
        ];
        for (kind, _, probe) in probes.into_iter().filter(|(_, ids, _)| ids.contains(&id)) {
            if !matches!(hydra::decompress(&probe), Err(Error::Unsupported { .. })) {
                require(kind, id);
            }
        }
    }
    for (kind, count) in [
        ("section mode", 32),
        ("offset row", 5),
        ("excess", 2),
        ("later section", 2),
        ("kind of entry", 3),
        ("kind of match", 5),
        ("guess", 4),
        ("later script section", 2),
    ] {
        (0..count).for_each(|value| require(kind, value));
    }
}
