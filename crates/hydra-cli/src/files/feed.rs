//! Reads for a decoder with threads, which works ahead until a read comes back short or asks to wait.

use super::{Input, Stream};
use std::io::{self, Read};
use std::time::{Duration, Instant};

/// A writer that is silent for longer has paused, and what it sent should come out now.
const GAP: Duration = Duration::from_millis(5);
/// Bounds the delay when bytes trickle in without such a gap.
const MAX_DELAY: Duration = Duration::from_millis(100);

/// Fills each read while a pipe keeps delivering. [`io::ErrorKind::WouldBlock`] warns that the next one will wait.
pub struct Feed<'a> {
    input: &'a Input,
    may_wait: bool,
}

impl<'a> Feed<'a> {
    pub fn new(input: &'a Input) -> Self {
        Self { input, may_wait: true }
    }
}

impl Read for Feed<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let mut file: &Stream = &self.input.file;
        if self.input.is_regular() {
            return file.read(out);
        }
        if !std::mem::replace(&mut self.may_wait, true) && !file.delivers_within(GAP) {
            return Err(io::ErrorKind::WouldBlock.into());
        }
        let mut filled = file.read(out)?;
        let start = Instant::now();
        while (1..out.len()).contains(&filled) && start.elapsed() < MAX_DELAY && file.delivers_within(GAP) {
            match file.read(&mut out[filled..]) {
                Ok(0) => break,
                Ok(len) => filled += len,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        self.may_wait = filled < out.len();
        Ok(filled)
    }
}
