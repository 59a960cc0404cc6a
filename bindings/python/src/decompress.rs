//! Decoding from memory to memory.

use crate::base::Base;
use crate::buffer::{Input, Output, Room, new_bytes};
use crate::call::{Exclusive, SIGNAL_INTERVAL, check_signals, held, released};
use crate::error::check_fits;
use crate::options;
use hydra::Chunk;
use pyo3::prelude::*;
use std::time::Instant;

#[pyclass(module = "hydra_compress._native")]
pub struct Decompressor(Exclusive<hydra::Decompressor>);

#[pymethods]
impl Decompressor {
    #[new]
    fn new(base: Option<&Bound<'_, PyAny>>) -> PyResult<Self> {
        let base = base.map(Base::inside).transpose()?;
        Ok(Self(Exclusive::new(base.iter().fold(hydra::Decompressor::new(), hydra::Decompressor::base))))
    }

    fn decompress<'py>(
        &mut self,
        data: &Bound<'py, PyAny>,
        max_size: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (py, input, limit) = (data.py(), Input::of(data)?, options::max_size(max_size)?);
        let (chunks, size) = chunks_of(py, &input)?;
        check_fits(py, size, limit, "max_size")?;
        new_bytes(py, size, |room| self.decode(py, &chunks, &input, room))
    }

    fn decompress_into(&mut self, data: &Bound<'_, PyAny>, out: &Bound<'_, PyAny>) -> PyResult<u64> {
        let (py, input, mut output) = (data.py(), Input::of(data)?, Output::of(out)?);
        let ((chunks, size), mut room) = (chunks_of(py, &input)?, output.room());
        check_fits(py, size, Some(room.len() as u64), "its buffer")?;
        self.decode(py, &chunks, &input, &mut room).map(|()| size)
    }
}

impl Decompressor {
    fn decode(&mut self, py: Python<'_>, chunks: &[Chunk], packed: &Input, room: &mut Room<'_>) -> PyResult<()> {
        let decompressor = self.0.get();
        released(py, || {
            let mut listened = Instant::now();
            chunks.iter().try_for_each(|chunk| {
                if listened.elapsed() > SIGNAL_INTERVAL {
                    check_signals()?;
                    listened = Instant::now();
                }
                room.decode(decompressor, chunk, packed.as_ref())
            })
        })
    }
}

/// The chunks, and the length that they decode to. Reading their headers is too quick to give up the GIL for.
fn chunks_of(py: Python<'_>, packed: &Input) -> PyResult<(Vec<Chunk>, u64)> {
    let chunks = held(py, || hydra::chunks(packed.as_ref()))?;
    let size = chunks.last().map_or(0, |chunk| chunk.raw_range().end);
    Ok((chunks, size))
}

#[pyfunction]
pub fn decompressed_size(data: &Bound<'_, PyAny>) -> PyResult<u64> {
    let input = Input::of(data)?;
    held(data.py(), || hydra::decompressed_size(input.as_ref()))
}
