//! Finding, reading and writing files without ever losing one.

mod durable;
mod feed;
mod input;
mod mirror;
mod names;
mod output;
mod pending;
mod plan;
mod removal;
mod search;
mod sparse;
mod stream;
mod waiting;

pub use feed::Feed;
pub use input::{Input, Source, Stamp};
pub use mirror::Mirror;
pub use output::{Destination, Output};
pub use plan::{Job, Mode, plan};
pub use removal::{MAX_BATCH_FILES, Removals};
pub use search::{search, sources};
pub use stream::{Stream, print_error};

use std::io::Write;
use std::path::{Component, Path, Prefix};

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
    tempfile::tempfile()
}

/// The folder that holds `path`.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Whether `path` is in a folder of devices or of open descriptors, as `/dev/stdin` and the shell's `<(command)` are.
fn is_among_devices(path: &Path) -> bool {
    let folder = folder_of(path);
    // `/proc/1/root/` leads to ordinary folders.
    let lists_descriptors = folder.starts_with("/proc") && folder.ends_with("fd");
    cfg!(unix) && (folder == Path::new("/dev") || folder == Path::new("/dev/fd") || lists_descriptors)
}

/// Whether `path` is a name such as `NUL` or `\\.\pipe\build`, which Windows can open but not describe.
fn is_windows_device(path: &Path) -> bool {
    // `\\.\C:\` leads to ordinary files.
    let is_device = |path: &Path| match path.components().next() {
        Some(Component::Prefix(prefix)) => match prefix.kind() {
            Prefix::DeviceNS(name) => name.eq_ignore_ascii_case("pipe") || path.file_name().is_none(),
            _ => false,
        },
        _ => false,
    };
    cfg!(windows) && std::path::absolute(path).is_ok_and(|path| is_device(&path))
}
