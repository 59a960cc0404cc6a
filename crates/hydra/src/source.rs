//! A buffered reader that can stop at an exact byte, and that notices when its bytes run dry.

use crate::error::is_pause;
use std::io::{self, ErrorKind, Read};

/// More than a pipe holds, so that a read which empties one is short.
const READ_LEN: usize = (64 << 10) + 1;
/// Room for the start of a field that a read has cut.
const CARRY_LEN: usize = 63;

pub struct Source<R> {
    pub reader: R,
    /// Whether a read may be tried that is likely to wait. If not, it gives [`ErrorKind::WouldBlock`].
    pub may_wait: bool,
    /// Whether the last read gave less than was asked, so that the next is likely to wait.
    dry: bool,
    buffer: Vec<u8>,
    start: usize,
    end: usize,
}

impl<R: Read> Source<R> {
    pub fn new(reader: R) -> Self {
        Self { reader, may_wait: true, dry: false, buffer: Vec::new(), start: 0, end: 0 }
    }

    pub fn buffered(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    pub fn consume(&mut self, len: usize) {
        self.start += len;
    }

    /// Adds at most `limit` bytes to the few that are buffered, and says whether any came.
    pub fn refill(&mut self, limit: u64) -> io::Result<bool> {
        let mut buffer = std::mem::take(&mut self.buffer);
        buffer.copy_within(self.start..self.end, 0);
        (self.start, self.end) = (0, self.end - self.start);
        buffer.resize(CARRY_LEN + READ_LEN, 0);
        let read = self.read_through(&mut buffer[self.end..][..limit.min(READ_LEN as u64) as usize]);
        self.buffer = buffer;
        read.inspect(|len| self.end += len).map(|len| len > 0)
    }

    /// Fills some of `out`, reading at most `limit` bytes. Only at the end are there none.
    pub fn read(&mut self, out: &mut [u8], limit: u64) -> io::Result<usize> {
        if self.buffered().is_empty() {
            // A long read saves a copy. The last bytes come through the buffer, which shows whether more are ready.
            if out.len() > READ_LEN {
                let direct = out.len() - 1;
                return self.read_through(&mut out[..direct]);
            }
            self.refill(limit)?;
        }
        let len = self.buffered().read(out)?;
        self.consume(len);
        Ok(len)
    }

    fn read_through(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.dry && !self.may_wait {
            return Err(ErrorKind::WouldBlock.into());
        }
        let read = read_uninterrupted(&mut self.reader, out);
        self.dry = read.as_ref().map_or_else(is_pause, |&len| len < out.len());
        read
    }
}

pub fn read_uninterrupted(reader: &mut impl Read, out: &mut [u8]) -> io::Result<usize> {
    loop {
        match reader.read(out) {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            read => return read,
        }
    }
}
