//! Decodes a file to standard output in each way that release 0.1 has, or prints each way's error.
//!
//! `.ci/checks/old_decoder` builds it against that release.

use std::io::{Cursor, Read, Write};
use std::process::ExitCode;

fn read_all(mut reader: impl Read) -> hydra::Result<Vec<u8>> {
    let mut raw = Vec::new();
    reader.read_to_end(&mut raw)?;
    Ok(raw)
}

fn main() -> hydra::Result<ExitCode> {
    let packed = &std::fs::read(std::env::args_os().nth(1).expect("a file is named"))?[..];
    let ways = [
        hydra::decompress(packed),
        read_all(hydra::Decoder::new(packed)),
        hydra::SeekableDecoder::new(Cursor::new(packed)).and_then(read_all),
    ];
    assert!(ways.iter().all(|way| way.as_ref().ok() == ways[0].as_ref().ok()), "the decoders disagree");
    if let Ok(raw) = &ways[0] {
        std::io::stdout().write_all(raw)?;
        return Ok(ExitCode::SUCCESS);
    }
    ways.into_iter().filter_map(Result::err).for_each(|error| eprintln!("{error}"));
    Ok(ExitCode::FAILURE)
}
