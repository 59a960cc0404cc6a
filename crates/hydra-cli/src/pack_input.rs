//! Opening an input that is, or may be, a pack.

use crate::files::{Input, temporary_file};
use anyhow::{Context, Result};
use hydra::pack::Reader;
use indicatif::ProgressBar;
use std::fs::File;
use std::io::{self, Cursor, Read, Seek, SeekFrom};

/// More than the header that tells a pack from a stream.
const HEAD_LEN: u64 = 32;

pub enum Opened<S> {
    Pack(Box<Reader<Watched>>),
    /// All its bytes, from the first.
    Stream(S),
}

/// A file whose reads move a bar.
pub struct Watched(File, ProgressBar);

impl Read for Watched {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.0.read(out).inspect(|&len| self.1.inc(len as u64))
    }
}

impl Seek for Watched {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

/// Tells the two apart by their first bytes.
pub fn pack_or_stream<'a>(input: &'a Input, bar: &ProgressBar) -> Result<Opened<impl Read + Send + use<'a>>> {
    let head = head_of(input)?;
    Ok(match starts_a_pack(&head) {
        true => Opened::Pack(Box::new(Reader::new(Watched(seekable(input, &head)?, bar.clone()))?)),
        false => Opened::Stream(Cursor::new(head).chain(&input.file)),
    })
}

/// The pack that `input` must be, as a file.
pub fn pack_file(input: &Input) -> Result<File> {
    let head = head_of(input)?;
    if !starts_a_pack(&head) {
        // It is refused by these bytes alone, so a pipe need not be read to its end.
        Reader::new(Cursor::new(&head))?;
    }
    seekable(input, &head)
}

/// The sum of the lengths of the files that `name` stands for.
pub fn total_size(pack: &mut Reader<impl Read + Seek>, name: &str) -> Result<u64> {
    let mut size = 0u64;
    pack.for_each_in(name, |_, entry| {
        size = size.saturating_add(entry.size());
        Ok(())
    })?;
    Ok(size)
}

fn starts_a_pack(head: &[u8]) -> bool {
    matches!(hydra::frame_len(head), Err(hydra::Error::IsPack { offset: 0, .. }))
}

fn head_of(input: &Input) -> io::Result<Vec<u8>> {
    let mut head = Vec::new();
    (&input.file).take(HEAD_LEN).read_to_end(&mut head).map(|_| head)
}

/// A pack's directory is at its end, so one from a pipe is copied first.
fn seekable(input: &Input, head: &[u8]) -> Result<File> {
    if input.stated_len().is_some() {
        return Ok(input.file.try_clone()?);
    }
    let spool = temporary_file().and_then(|mut copy| io::copy(&mut head.chain(&input.file), &mut copy).map(|_| copy));
    spool.context("cannot copy it to a temporary file")
}
