//! Writes one asset of a pack from `pack_assets` to standard output, reading only the chunks that it needs.
//!
//!     cargo run --example load_asset --no-default-features -- PACK NAME

use std::error::Error;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

fn main() -> ExitCode {
    let [_, pack, name] = &std::env::args_os().map(PathBuf::from).collect::<Vec<_>>()[..] else {
        eprintln!("usage: load_asset PACK NAME");
        return ExitCode::from(2);
    };
    if let Err(error) = load_asset(pack, name) {
        eprintln!("load_asset: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

fn load_asset(pack: &Path, name: &Path) -> Result<(), Box<dyn Error>> {
    let mut pack = hydra::SeekableDecoder::new(File::open(pack)?)?;

    let mut table_start = [0; 8];
    let table_end = pack.seek(SeekFrom::End(-8))?;
    pack.read_exact(&mut table_start)?;
    let table_start = pack.seek(SeekFrom::Start(u64::from_le_bytes(table_start)))?;
    let table = io::read_to_string((&mut pack).take(table_end.saturating_sub(table_start)))?;

    for line in table.lines() {
        if let [offset, len, listed] = line.splitn(3, ' ').collect::<Vec<_>>()[..]
            && Path::new(listed) == name
        {
            pack.seek(SeekFrom::Start(offset.parse()?))?;
            io::copy(&mut pack.take(len.parse()?), &mut io::stdout())?;
            return Ok(());
        }
    }
    Err(format!("the pack has no asset {name:?}").into())
}
