//! Reading packs.

use crate::buffer::{Output, new_bytes};
use crate::call::{Brake, Exclusive, released};
use crate::error::{check_fits, not_in_pack};
use crate::file::Source;
use crate::options;
use hydra::pack::{Entry, Kind, Reader, UnpackOptions};
use pyo3::prelude::*;
use std::path::PathBuf;

/// An entry's name and size, whether it is a folder, and whether it is executable.
type Listed = (String, u64, bool, bool);

fn listed(name: &str, entry: Entry) -> Listed {
    (name.into(), entry.size(), entry.kind() == Kind::Folder, entry.kind() == Kind::Executable)
}

#[pyclass(module = "hydra_compress._native")]
pub struct PackReader(Exclusive<Reader<Source>>);

#[pymethods]
impl PackReader {
    #[new]
    fn new(py: Python<'_>, source: Py<PyAny>) -> PyResult<Self> {
        released(py, || Ok(Self(Exclusive::new(Reader::new(Source::new(source))?))))
    }

    fn find(&mut self, py: Python<'_>, name: &str) -> PyResult<Option<Listed>> {
        Ok(released(py, || self.0.get().find(name))?.map(|entry| listed(name, entry)))
    }

    fn entries(&mut self, py: Python<'_>, folder: &str) -> PyResult<Vec<Listed>> {
        let mut entries = Vec::new();
        released(py, || {
            self.0.get().for_each_in(folder, |name, entry| {
                entries.try_reserve(1)?;
                entries.push(listed(name, entry));
                Ok(())
            })
        })?;
        Ok(entries)
    }

    fn read<'py>(
        &mut self,
        py: Python<'py>,
        name: &str,
        max_size: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let entry = self.file(py, name)?;
        check_fits(py, entry.size(), options::max_size(max_size)?, "max_size")?;
        new_bytes(py, entry.size(), |room| released(py, || self.0.get().copy_to(&entry, room)))
    }

    fn read_into(&mut self, py: Python<'_>, name: &str, out: &Bound<'_, PyAny>) -> PyResult<u64> {
        let (entry, mut output) = (self.file(py, name)?, Output::of(out)?);
        let room = output.room();
        check_fits(py, entry.size(), Some(room.len() as u64), "its buffer")?;
        released(py, || self.0.get().copy_to(&entry, room)).map(|()| entry.size())
    }

    fn verify(&mut self, py: Python<'_>) -> PyResult<()> {
        released(py, || self.0.get().verify(0).map(drop))
    }

    fn unpack(
        &mut self,
        py: Python<'_>,
        folder: PathBuf,
        names: Option<Vec<String>>,
        overwrite: bool,
        max_size: Option<&Bound<'_, PyAny>>,
    ) -> PyResult<()> {
        let brake = Brake::default();
        let its_brake = brake.clone();
        let options = UnpackOptions::default().overwrite(overwrite).progress(move |_| its_brake.flow());
        let options = names.into_iter().fold(options, UnpackOptions::only);
        let options = options::max_size(max_size)?.into_iter().fold(options, UnpackOptions::limit);
        brake.watch(py, || self.0.get().unpack(folder, &options).map(drop))
    }
}

impl PackReader {
    fn file(&mut self, py: Python<'_>, name: &str) -> PyResult<Entry> {
        let entry = released(py, || self.0.get().find(name))?;
        entry.filter(|entry| entry.kind() != Kind::Folder).ok_or_else(|| not_in_pack(py, name))
    }
}
