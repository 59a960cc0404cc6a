//! The golden files in `fixtures/`, and their lists.

use hydra::Error;
use std::fs;
use std::path::{Path, PathBuf};

/// A golden file.
pub struct Golden {
    /// Its name, without the extension.
    pub name: String,
    /// Its bytes.
    pub stream: Vec<u8>,
    /// The rest of its line: the length and SHA-256 of its contents, or the kind of its error and words of the message.
    pub expected: (String, String),
}

/// The folder `fixtures/`.
pub fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name("fixtures")
}

/// The files that `fixtures/<set>.txt` lists, where `set` is a folder there.
pub fn load(set: &str) -> Vec<Golden> {
    let list = fs::read_to_string(folder().join(set).with_extension("txt")).unwrap();
    let golden = |line: &str| {
        let [name, first, second] = line.splitn(3, ' ').collect::<Vec<_>>()[..] else { panic!("{line:?} is short") };
        let stream = fs::read(folder().join(set).join(name).with_extension("hyd")).expect(name);
        Golden { name: name.into(), stream, expected: (first.into(), second.into()) }
    };
    list.lines().map(golden).collect()
}

/// The file in `fixtures/bases/` that the golden file of this `name` is decoded with: that of its first word.
pub fn base_of(name: &str) -> Vec<u8> {
    fs::read(folder().join("bases").join(name.split('-').next().unwrap()).with_extension("bin")).expect(name)
}

/// What the lists call an error.
pub fn kind_of(error: &Error) -> &'static str {
    match error {
        Error::NotHydra { .. } => "not-hydra",
        Error::NotPack => "not-pack",
        Error::Truncated { .. } => "truncated",
        Error::Corrupt { .. } => "corrupt",
        Error::Checksum { .. } => "checksum",
        Error::Unsupported { .. } => "unsupported",
        Error::NeedsBase { .. } => "needs-base",
        _ => "another",
    }
}
