//! Packs a folder of assets at build time, so that `load_asset` can read any one of them alone.
//!
//!     cargo run --example pack_assets -- FOLDER PACK

use hydra::pack::Builder;
use hydra::{CodecSet, Options};
use std::fs::File;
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

fn pack_assets(folder: &Path, pack: &Path) -> hydra::Result<()> {
    // With the native codecs, the game needs none of the library's features.
    let options = Options::default().sstb(hydra::sstb_for_disk_speed(100_000_000)).codecs(CodecSet::native());
    let mut builder = Builder::new(&options);
    builder.add_tree(folder)?;
    let summary = builder.write(File::create_new(pack)?)?;
    println!("{} bytes packed into {}", builder.size(), summary.info.compressed_bytes());
    Ok(())
}
