//! A writer that loses nothing when it is not ready.

use crate::error::is_pause;
use crate::{Result, memory};
use std::io::{self, ErrorKind, Write};

pub struct Sink<W> {
    pub writer: W,
    /// What the writer was not ready for. It has taken the first `sent` bytes since.
    backlog: Vec<u8>,
    sent: usize,
}

impl<W: Write> Sink<W> {
    pub fn new(writer: W) -> Self {
        Self { writer, backlog: Vec::new(), sent: 0 }
    }

    /// Writes the backlog, then `parts`. If the writer pauses, what is left of them joins the backlog.
    pub fn send(&mut self, parts: &[&[u8]]) -> Result<()> {
        let mut result = self.catch_up();
        for part in parts {
            let mut sent = 0;
            result = result.and_then(|()| write_rest(&mut self.writer, part, &mut sent));
            if result.as_ref().is_err_and(is_pause) {
                memory::reserve(&mut self.backlog, part.len() - sent)?;
                self.backlog.extend_from_slice(&part[sent..]);
            }
        }
        Ok(result?)
    }

    /// Writes the backlog.
    pub fn catch_up(&mut self) -> io::Result<()> {
        write_rest(&mut self.writer, &self.backlog, &mut self.sent)?;
        self.backlog.clear();
        self.sent = 0;
        Ok(())
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.catch_up()?;
        loop {
            match self.writer.flush() {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                flushed => return flushed,
            }
        }
    }
}

/// Like `write_all` on `bytes[*sent..]`, but after an error `sent` tells how far it came.
fn write_rest(writer: &mut impl Write, bytes: &[u8], sent: &mut usize) -> io::Result<()> {
    while *sent < bytes.len() {
        match writer.write(&bytes[*sent..]) {
            Ok(0) => return Err(io::Error::new(ErrorKind::WriteZero, "the writer takes no more bytes")),
            Ok(len) => *sent += len,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(())
}
