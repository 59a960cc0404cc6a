//! Decoding what is read from a source.

use crate::base::Base;
use crate::buffer::{Output, copy_of};
use crate::call::{Exclusive, released};
use crate::file::Source;
use hydra::{Decoder, SeekableDecoder};
use pyo3::prelude::*;
use std::io::{BufRead, Seek, SeekFrom, Write};

enum Reader {
    InOrder(Box<Decoder<Source>>),
    Indexed(Box<SeekableDecoder<Source>>),
}

impl Reader {
    fn decoded(&mut self) -> &mut (dyn BufRead + Send) {
        match self {
            Self::InOrder(decoder) => decoder,
            Self::Indexed(decoder) => decoder,
        }
    }
}

#[pyclass(module = "hydra_compress._native")]
pub struct Stream {
    reader: Exclusive<Reader>,
    source: Py<PyAny>,
    base: Option<hydra::Base>,
    #[pyo3(get)]
    position: u64,
    /// The library repeats a failure as a plain I/O error, which would hide its cause.
    failure: Option<PyErr>,
}

#[pymethods]
impl Stream {
    #[new]
    fn new(source: Bound<'_, PyAny>, base: Option<&Bound<'_, PyAny>>, single_frame: bool) -> PyResult<Self> {
        let (base, file) = (base.map(Base::inside).transpose()?, Source::new(source.clone().unbind()));
        let decoder = if single_frame { Decoder::single_frame(file) } else { Decoder::new(file) };
        let reader = Exclusive::new(Reader::InOrder(Box::new(base.iter().fold(decoder, Decoder::base))));
        Ok(Self { reader, source: source.unbind(), base, position: 0, failure: None })
    }

    /// Decodes a chunk if no byte is ready, and returns how many are. That is 0 only at the end.
    fn fill(&mut self, py: Python<'_>) -> PyResult<usize> {
        if let Some(failure) = &self.failure {
            return Err(failure.clone_ref(py));
        }
        let (reader, mut is_final) = (self.reader.get(), false);
        let ready = released(py, || {
            let ready = reader.decoded().fill_buf().map(<[u8]>::len).map_err(hydra::Error::from);
            is_final = matches!(reader, Reader::InOrder(_)) && !matches!(ready, Err(hydra::Error::Io(_)));
            ready
        });
        ready.inspect_err(|error| self.failure = is_final.then(|| error.clone_ref(py)))
    }

    /// At most `size` bytes of one chunk.
    fn read<'py>(&mut self, py: Python<'py>, size: usize) -> PyResult<Bound<'py, PyAny>> {
        self.take(py, size, |bytes| copy_of(py, bytes))
    }

    fn readinto(&mut self, out: &Bound<'_, PyAny>) -> PyResult<usize> {
        let mut output = Output::of(out)?;
        let mut room = output.room();
        self.take(out.py(), room.len(), |bytes| Ok(room.write(bytes)?))
    }

    /// The length of the decoded data. From now on, reads go by the index.
    fn size(&mut self, py: Python<'_>) -> PyResult<u64> {
        Ok(self.indexed(py)?.decompressed_size())
    }

    fn seek(&mut self, py: Python<'_>, position: u64) -> PyResult<()> {
        self.position = self.indexed(py)?.seek(SeekFrom::Start(position))?;
        Ok(())
    }
}

impl Stream {
    fn take<T>(&mut self, py: Python<'_>, most: usize, taker: impl FnOnce(&[u8]) -> PyResult<T>) -> PyResult<T> {
        let len = self.fill(py)?.min(most);
        let decoded = self.reader.get().decoded();
        let taken = taker(if len == 0 { &[] } else { &decoded.fill_buf()?[..len] })?;
        decoded.consume(len);
        self.position += len as u64;
        Ok(taken)
    }

    fn indexed(&mut self, py: Python<'_>) -> PyResult<&mut SeekableDecoder<Source>> {
        let reader = self.reader.get();
        if let Reader::InOrder(_) = reader {
            let file = Source::new(self.source.clone_ref(py));
            let mut decoder =
                self.base.iter().fold(released(py, || SeekableDecoder::new(file))?, SeekableDecoder::base);
            decoder.seek(SeekFrom::Start(self.position))?;
            (*reader, self.failure) = (Reader::Indexed(Box::new(decoder)), None);
        }
        let Reader::Indexed(decoder) = reader else { unreachable!("it was just replaced") };
        Ok(decoder)
    }
}
