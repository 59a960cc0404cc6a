//! The readers of options that come as text: machines, content, and lists of codecs and filters.

use hydra::{CodecSet, Content, Error, FilterSet, Machine, Options};
use hydra_samples::Sample;
use std::str::FromStr;

/// A valid text of each kind.
pub fn examples() -> Vec<String> {
    let short = "[Cycles] # ours\nchunk = 4_000_000\nraw-byte = 25e-2\n\"splitlz_token\" = 0x10\n";
    let others =
        ["x86-avx2=3, arm64=0.5,wasm", "native,ZSTD", "x86,none", "bc7:64", "rgba8:300", "vertices:20", "pcm24:2"];
    [Machine::built_in().to_string(), short.into()].into_iter().chain(others.map(String::from)).collect()
}

/// Each reader refuses `text` in a message that is safe to print, or gives an option with which data comes back.
pub fn check(text: &str) {
    parsed::<CodecSet>(text);
    parsed::<FilterSet>(text);
    if let Some(content) = parsed::<Content>(text) {
        crate::headers::check(text.as_bytes(), Options::default().content(content));
    }
    if let Some(machine) = parsed::<Machine>(text) {
        assert_eq!(parsed(&machine.to_string()).as_ref(), Some(&machine));
        let options = Options::default().machine(machine).sstb([1, 256, u32::MAX][text.len() % 3]).threads(1);
        let raw = Sample::Markup.generate(600, 1);
        assert!(hydra::decompress(&hydra::compress(&raw, &options).unwrap()).unwrap() == raw);
    }
}

fn parsed<T: FromStr<Err = Error>>(text: &str) -> Option<T> {
    text.parse().inspect_err(|error: &Error| assert!(!error.to_string().contains(char::is_control), "{error:?}")).ok()
}
