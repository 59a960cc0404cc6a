//! Packs a folder of assets at build time, so that `load_asset` can read any one of them alone.
//!
//!     cargo run --example pack_assets -- FOLDER PACK
//!
//! The pack decodes to the assets, then a table with a line `OFFSET LENGTH NAME` for each, then the table's offset.

use std::error::Error;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

fn main() -> ExitCode {
    let [_, folder, pack] = &std::env::args_os().map(PathBuf::from).collect::<Vec<_>>()[..] else {
        eprintln!("usage: pack_assets FOLDER PACK");
        return ExitCode::from(2);
    };
    if let Err(error) = pack_assets(folder, pack) {
        eprintln!("pack_assets: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

fn pack_assets(folder: &Path, pack: &Path) -> Result<(), Box<dyn Error>> {
    let mut paths = Vec::new();
    list_files(folder, &mut paths)?;
    paths.sort();

    // With the native codecs, the game needs none of the library's features.
    let options =
        hydra::Options::default().sstb(hydra::sstb_for_disk_speed(100_000_000)).codecs(hydra::CodecSet::native());
    let mut encoder = hydra::Encoder::new(File::create_new(pack)?, &options)?;
    let (mut table, mut offset) = (String::new(), 0);
    for path in paths {
        let name = path.strip_prefix(folder)?.to_str().filter(|name| !name.contains(['\r', '\n']));
        let name = name.ok_or_else(|| format!("the table cannot hold the name {path:?}"))?;
        let len = io::copy(&mut File::open(&path)?, &mut encoder)?;
        encoder.end_chunk()?;
        table += &format!("{offset} {len} {name}\n");
        offset += len;
    }
    encoder.write_all(table.as_bytes())?;
    encoder.write_all(&offset.to_le_bytes())?;
    let (_, info) = encoder.finish_with_info()?;
    println!("{} bytes packed into {}", info.raw_bytes(), info.compressed_bytes());
    Ok(())
}

fn list_files(folder: &Path, paths: &mut Vec<PathBuf>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        match entry.file_type()? {
            kind if kind.is_dir() => list_files(&entry.path(), paths)?,
            kind if kind.is_file() => paths.push(entry.path()),
            _ => {}
        }
    }
    Ok(())
}
