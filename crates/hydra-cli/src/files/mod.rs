//! Finding, reading and writing files without ever losing one.

mod input;
mod output;
mod pending;
mod plan;
#[cfg(unix)]
mod signals;

pub use input::{Input, Source, Stamp};
pub use output::{Destination, Output};
pub use plan::{Job, Mode, plan, sources};

use std::io::Write;
use std::path::Path;

/// A path as text that is safe to print: control characters and bytes that are not UTF-8 are escaped.
pub fn shown(path: &Path) -> String {
    let piece =
        |piece: std::str::Utf8Chunk<'_>| format!("{}{}", printable(piece.valid()), piece.invalid().escape_ascii());
    path.as_os_str().as_encoded_bytes().utf8_chunks().map(piece).collect()
}

/// `text` with the characters that could steer a terminal escaped.
pub fn printable(text: &str) -> String {
    let steers = |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.chars().map(|c| if steers(c) { c.escape_default().to_string() } else { c.to_string() }).collect()
}

/// Writes to standard output, where `println!` would panic on a closed pipe.
pub fn print(bytes: impl AsRef<[u8]>) -> anyhow::Result<()> {
    Ok(Destination::Stdout.open(None, false)?.write_all(bytes.as_ref())?)
}

/// A file without a name, in the system's folder for them.
pub fn temporary_file() -> std::io::Result<std::fs::File> {
    #[cfg(unix)]
    signals::clean_up_on_termination();
    tempfile::tempfile()
}

/// The folder that holds `path`.
fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A handle of our own on a standard stream, which bypasses its line buffering and has metadata.
fn standard_stream(handle: std::io::Result<same_file::Handle>) -> std::io::Result<std::fs::File> {
    handle?.as_file().try_clone()
}
