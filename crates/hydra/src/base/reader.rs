//! An old file that is not in memory.

use crate::threads::lock;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::sync::Mutex;
use xxhash_rust::xxh64::Xxh64;

const READ_LEN: usize = 128 << 10;

pub trait ReadAndSeek: Read + Seek + Send {}

impl<R: Read + Seek + Send> ReadAndSeek for R {}

/// A reader at which threads take turns.
pub struct OldReader {
    reader: Mutex<Box<dyn ReadAndSeek>>,
    pub len: u64,
}

impl OldReader {
    /// Also returns the hash of all its bytes.
    pub fn new(mut reader: Box<dyn ReadAndSeek>) -> io::Result<(Self, u64)> {
        let (mut hash, mut len, mut buffer) = (Xxh64::new(0), 0, vec![0; READ_LEN]);
        reader.rewind()?;
        while let read @ 1.. = crate::source::read_uninterrupted(&mut reader, &mut buffer)? {
            hash.update(&buffer[..read]);
            len += read as u64;
        }
        Ok((Self { reader: Mutex::new(reader), len }, hash.digest()))
    }

    /// Fills `bytes` with those from `offset` on. No error has a kind that would make a caller wait and try again.
    pub fn read_at(&self, offset: u64, bytes: &mut [u8]) -> io::Result<()> {
        let mut reader = lock(&self.reader);
        reader.seek(SeekFrom::Start(offset)).and_then(|_| reader.read_exact(bytes)).map_err(|error| {
            match error.kind() {
                ErrorKind::UnexpectedEof => io::Error::other("the old file has become shorter while it was in use"),
                _ => io::Error::other(format!("cannot read the old file: {error}")),
            }
        })
    }
}
