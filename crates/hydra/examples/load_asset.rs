//! Writes one asset of a pack to standard output, reading only the chunks that it needs.
//!
//!     cargo run --example load_asset --no-default-features -- PACK NAME

use hydra::pack::Reader;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

fn main() -> ExitCode {
    let [_, pack, name] = &std::env::args_os().map(PathBuf::from).collect::<Vec<_>>()[..] else {
        eprintln!("usage: load_asset PACK NAME");
        return ExitCode::from(2);
    };
    if let Err(error) = load_asset(pack, &name.to_string_lossy()) {
        eprintln!("load_asset: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

fn load_asset(pack: &Path, name: &str) -> hydra::Result<()> {
    let asset = Reader::open(pack)?.read(name)?;
    Ok(io::stdout().write_all(&asset)?)
}
