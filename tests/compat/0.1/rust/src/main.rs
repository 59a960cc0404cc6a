//! A program written against hydra-compress 0.1. Frozen: see tests/compat/README.md.
//!
//! Usage: PROGRAM FIXTURES PROFILE NATIVE. A build with the encoder writes the file NATIVE, and every build reads it.

mod decoding;
#[cfg(feature = "has-encoder")]
mod encoding;
mod errors;
mod items;
#[cfg(feature = "has-encoder")]
mod tuning;

use std::path::{Path, PathBuf};

/// The golden files, which never change either.
struct Fixtures(PathBuf);

impl Fixtures {
    fn valid(&self, name: &str) -> Vec<u8> {
        read(&self.0.join("valid").join(name).with_extension("hyd"))
    }

    fn invalid(&self, name: &str) -> Vec<u8> {
        read(&self.0.join("invalid").join(name).with_extension("hyd"))
    }
}

fn read(path: &Path) -> Vec<u8> {
    std::fs::read(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

/// Words in a random order, which any compressor shrinks.
fn text(len: usize, seed: u32) -> Vec<u8> {
    const WORDS: [&str; 8] = ["mesh ", "texture ", "the ", "level ", "loads ", "a ", "sound.\n", "of "];
    let (mut text, mut state) = (Vec::new(), seed);
    while text.len() < len {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        text.extend(WORDS[(state >> 29) as usize].bytes());
    }
    text.truncate(len);
    text
}

/// Text, then records that a filter suits.
fn asset() -> Vec<u8> {
    let records = (0..1500u32).flat_map(|index| [index * 77, 1_000_000 - index * 3]).flat_map(u32::to_le_bytes);
    text(12_000, 1).into_iter().chain(records).collect()
}

fn main() {
    let arguments: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let [fixtures, profile, native] = &arguments[..] else { panic!("usage: PROGRAM FIXTURES PROFILE NATIVE") };
    let fixtures = Fixtures(fixtures.clone());
    items::check();
    decoding::check(&fixtures);
    errors::check(&fixtures);
    #[cfg(feature = "has-encoder")]
    {
        encoding::check();
        tuning::check(&fixtures, &String::from_utf8(read(profile)).unwrap());
        std::fs::write(native, encoding::native(&asset())).unwrap();
    }
    #[cfg(not(feature = "has-encoder"))]
    let _ = profile;
    decoding::every_way(&read(native), &asset().repeat(2));
}
