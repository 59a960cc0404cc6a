//! Dictionaries and old files.

use crate::argument::{number, wrong_type};
use crate::buffer::{Input, copy_of};
use crate::call::{Brake, released};
use pyo3::prelude::*;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::PathBuf;

#[pyclass(frozen, module = "hydra_compress._native")]
pub struct Base(hydra::Base);

impl Base {
    /// The base of a `HydraDict` or an `OldFile`.
    pub fn inside(object: &Bound<'_, PyAny>) -> PyResult<hydra::Base> {
        let base = object.getattr("_base").ok().and_then(|base| base.cast_into::<Self>().ok());
        base.map(|base| base.get().0.clone()).ok_or_else(|| wrong_type("base", "a HydraDict or an OldFile", object))
    }
}

#[pymethods]
impl Base {
    #[staticmethod]
    fn dictionary(content: &Bound<'_, PyAny>) -> PyResult<Self> {
        let input = Input::of(content)?;
        released(content.py(), || hydra::Base::dictionary(input).map(Self))
    }

    #[staticmethod]
    fn old(content: &Bound<'_, PyAny>) -> PyResult<Self> {
        let input = Input::of(content)?;
        released(content.py(), || Ok(Self(hydra::Base::old(input))))
    }

    #[staticmethod]
    fn old_path(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        let brake = Brake::default();
        brake.watch(py, || {
            hydra::Base::old_reader(OldFile { file: File::open(path)?, position: 0, brake: brake.clone() }).map(Self)
        })
    }

    fn hash(&self) -> u64 {
        self.0.hash()
    }
}

/// A file that is read without Python, as the library's threads must, and with a position that no fork shares.
struct OldFile {
    file: File,
    position: u64,
    brake: Brake,
}

impl Read for OldFile {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.brake.check()?;
        #[cfg(unix)]
        let len = std::os::unix::fs::FileExt::read_at(&self.file, out, self.position)?;
        #[cfg(not(unix))]
        let len = self.file.read(out)?;
        self.position += len as u64;
        Ok(len)
    }
}

impl Seek for OldFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let to = if let SeekFrom::Current(distance) = to {
            SeekFrom::Start(self.position.saturating_add_signed(distance))
        } else {
            to
        };
        self.position = self.file.seek(to)?;
        Ok(self.position)
    }
}

#[pyfunction]
pub fn train<'py>(samples: &Bound<'py, PyAny>, size: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    let (py, size, brake) = (samples.py(), number("dict_size", size)?, Brake::default());
    let samples = samples.try_iter()?.map(|sample| Input::of(&sample?)).collect::<PyResult<Vec<_>>>()?;
    copy_of(py, &brake.watch(py, || hydra::train_with_progress(&samples, size, |_| brake.flow()))?)
}
