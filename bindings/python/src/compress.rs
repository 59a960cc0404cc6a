//! Compressing, at once or piece by piece.

use crate::buffer::{Input, copy_of};
use crate::call::{Brake, Exclusive, held, released};
use crate::options::options_from;
use hydra::{Encoder, Options};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use std::io::{self, Write};
use std::sync::mpsc::{self, Receiver, Sender};

/// The library can only stop between blocks, so fewer bytes gain nothing from a thread that watches for signals.
const WORTH_WATCHING: usize = 256 << 10;

#[pyclass(module = "hydra_compress._native")]
pub struct Compressor {
    options: Options,
    brake: Brake,
    whole: Exclusive<hydra::Compressor>,
    frame: Exclusive<Option<Frame>>,
}

/// A frame that has been begun.
struct Frame {
    encoder: Encoder<Outlet>,
    written: Receiver<Vec<u8>>,
    /// Short pieces, which wait until they are worth a thread.
    waiting: Vec<u8>,
}

struct Outlet(Sender<Vec<u8>>);

impl Write for Outlet {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.send(bytes.to_vec()).map(|()| bytes.len()).map_err(io::Error::other)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Frame {
    fn new(options: &Options) -> hydra::Result<Self> {
        let (outlet, written) = mpsc::channel();
        Ok(Self { encoder: Encoder::new(Outlet(outlet), options)?, written, waiting: Vec::new() })
    }

    fn write(&mut self, raw: &[u8], flushes: bool, ends: bool) -> hydra::Result<Vec<u8>> {
        self.encoder.write_all(&self.waiting)?;
        self.waiting.clear();
        self.encoder.write_all(raw)?;
        if ends {
            self.encoder.try_finish()?;
        } else if flushes {
            self.encoder.flush()?;
        }
        Ok(self.written.try_iter().collect::<Vec<_>>().concat())
    }
}

#[pymethods]
impl Compressor {
    #[new]
    fn new(options: &Bound<'_, PyDict>) -> PyResult<Self> {
        let (py, brake) = (options.py(), Brake::default());
        let options = options_from(options, &brake)?;
        let whole = held(py, || hydra::Compressor::new(&options))?;
        Ok(Self { options, brake, whole: Exclusive::new(whole), frame: Exclusive::new(None) })
    }

    /// `data` as a frame of its own.
    fn compress<'py>(&mut self, data: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        let (py, input, whole) = (data.py(), Input::of(data)?, self.whole.get());
        let work = || whole.compress(input.as_ref());
        let packed =
            if input.as_ref().len() < WORTH_WATCHING { released(py, work) } else { self.brake.watch(py, work) };
        copy_of(py, &packed?)
    }

    /// Adds `data` to the open frame, or to a new one, and returns the output so far. An error drops the frame.
    fn write<'py>(&mut self, data: &Bound<'py, PyAny>, flushes: bool, ends: bool) -> PyResult<Bound<'py, PyAny>> {
        let (py, input, slot) = (data.py(), Input::of(data)?, self.frame.get());
        let raw = input.as_ref();
        if let Some(Frame { waiting, .. }) = slot
            && !(flushes || ends)
            && waiting.len() + raw.len() < WORTH_WATCHING
        {
            waiting.extend_from_slice(raw);
            return copy_of(py, &[]);
        }
        let packed = self.brake.watch(py, || {
            let mut frame = slot.take().map_or_else(|| Frame::new(&self.options), Ok)?;
            let packed = frame.write(raw, flushes, ends)?;
            *slot = (!ends).then_some(frame);
            Ok(packed)
        });
        copy_of(py, &packed?)
    }
}

impl Drop for Compressor {
    /// An open frame waits for its threads when it is dropped.
    fn drop(&mut self) {
        self.brake.set(true);
    }
}
