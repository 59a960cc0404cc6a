//! Checking a stream whose data nobody needs.
//!
//! The threads take turns at the reader, and each decodes what it has read into a buffer of its own. No chunk is handed
//! over, and no thread waits for another's chunk to be done.

use crate::memory::Claims;
use crate::reader::ChunkReader;
use crate::threads::{self, lock};
use crate::{Base, Decompressor, Error, Result};
use hydra_format::Chunk;
use std::io::Read;
use std::sync::Mutex;
use std::thread::{self, Scope};

struct Shared<R> {
    reader: ChunkReader<R>,
    base: Option<Base>,
    /// How many more threads may be started.
    spare_threads: usize,
    claims: Claims,
    raw_len: u64,
    at_end: bool,
    /// The first error in the stream, and its place.
    error: Option<(u64, Error)>,
}

/// The length that the rest of `reader` decodes to.
pub fn verify(reader: ChunkReader<impl Read + Send>, threads: usize, base: Option<Base>) -> Result<u64> {
    let (spare_threads, claims) = (threads - 1, Claims::default());
    let shared = Mutex::new(Shared { reader, base, spare_threads, claims, raw_len: 0, at_end: false, error: None });
    thread::scope(|scope| work(&shared, scope));
    let mut shared = lock(&shared);
    shared.error.take().map_or(Ok(shared.raw_len), |(_, error)| Err(error))
}

fn work<'scope>(shared: &'scope Mutex<Shared<impl Read + Send>>, scope: &'scope Scope<'scope, '_>) {
    let (mut decompressor, mut stored, mut raw) = (Decompressor::new(), Vec::new(), Vec::new());
    decompressor.set_base(lock(shared).base.as_ref());
    loop {
        let Some((chunk, wants_help)) = lock(shared).next_chunk(&mut stored) else { return };
        if wants_help && let Some(builder) = threads::builder() {
            builder.spawn_scoped(scope, || work(shared, scope)).ok();
        }
        match decompressor.decode_to_vec(&chunk, &mut raw) {
            Ok(()) => lock(shared).claims.prove(raw.len()),
            Err(error) => lock(shared).fail(chunk.offset(), error),
        }
    }
}

impl<R: Read> Shared<R> {
    /// Also says whether to start a thread for the chunk after it.
    fn next_chunk<'b>(&mut self, buffer: &'b mut Vec<u8>) -> Option<(Chunk<'b>, bool)> {
        if self.at_end {
            return None;
        }
        if !self.claims.allow_another() {
            // The threads that have chunks go on, and start this one again.
            self.spare_threads += 1;
            return None;
        }
        match self.reader.read_chunk(buffer) {
            Ok(Some(chunk)) => {
                let wants_help =
                    self.spare_threads > 0 && (self.raw_len > 0 || self.reader.walker.is_in_indexed_frame());
                self.spare_threads -= usize::from(wants_help);
                self.claims.start(chunk.raw_len());
                self.raw_len += chunk.raw_len() as u64;
                return Some((chunk, wants_help));
            }
            Ok(None) => self.at_end = true,
            Err(error) => self.fail(u64::MAX, error),
        }
        None
    }

    fn fail(&mut self, place: u64, error: Error) {
        self.at_end = true;
        if self.error.as_ref().is_none_or(|&(first, _)| place < first) {
            self.error = Some((place, error));
        }
    }
}
