//! Python's files as the library's readers and writers.

use crate::buffer::{Input, copy_of};
use crate::call::attached;
use pyo3::exceptions::{PyBlockingIOError, PyOSError};
use pyo3::intern;
use pyo3::prelude::*;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};

/// Reads through an object with the methods `read_at` and `size`.
pub struct Source {
    object: Py<PyAny>,
    position: u64,
}

impl Source {
    pub fn new(object: Py<PyAny>) -> Self {
        Self { object, position: 0 }
    }
}

impl Read for Source {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let len = attached(|py| {
            let read = self.object.bind(py).call_method1(intern!(py, "read_at"), (self.position, out.len()))?;
            if read.is_none() {
                return Err(PyBlockingIOError::new_err("the file has no bytes ready"));
            }
            let input = Input::of(&read)?;
            let too_many = || PyOSError::new_err("the file gave more bytes than were asked for");
            out.get_mut(..input.as_ref().len()).ok_or_else(too_many)?.copy_from_slice(input.as_ref());
            Ok(input.as_ref().len())
        })?;
        self.position += len as u64;
        Ok(len)
    }
}

impl Seek for Source {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let (from, distance) = match to {
            SeekFrom::Start(position) => (position, 0),
            SeekFrom::Current(distance) => (self.position, distance),
            SeekFrom::End(distance) => (attached(|py| self.object.bind(py).call_method0("size")?.extract())?, distance),
        };
        self.position = from.checked_add_signed(distance).ok_or(ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

/// Writes through a function that takes all of the `bytes` that it is given.
pub struct Sink(pub Py<PyAny>);

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        attached(|py| self.0.call1(py, (copy_of(py, bytes)?,)).map(|_| bytes.len()))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
