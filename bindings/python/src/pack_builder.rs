//! Making and merging packs.

use crate::argument::number;
use crate::buffer::Input;
use crate::call::{Brake, released};
use crate::file::{Sink, Source};
use crate::options::options_from;
use hydra::Options;
use hydra::pack::{Builder, Reader};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

/// Each write takes the GIL.
const WRITE_LEN: usize = 1 << 20;

#[pyclass(module = "hydra_compress._native")]
pub struct PackBuilder {
    options: Options,
    chunk_size: Option<usize>,
    brake: Brake,
    trees: Vec<(PathBuf, Vec<PathBuf>)>,
    paths: Vec<(String, PathBuf)>,
    buffers: Vec<(String, Input)>,
}

#[pymethods]
impl PackBuilder {
    #[new]
    fn new(options: &Bound<'_, PyDict>) -> PyResult<Self> {
        let brake = Brake::default();
        let chunk_size = options.get_item("chunk_size")?.filter(|size| !size.is_none());
        Ok(Self {
            options: options_from(options, &brake)?,
            chunk_size: chunk_size.map(|size| number("chunk_size", &size)).transpose()?,
            brake,
            trees: Vec::new(),
            paths: Vec::new(),
            buffers: Vec::new(),
        })
    }

    /// Adds what is in `root`, but for the absolute paths `skipped`.
    fn add_tree(&mut self, root: PathBuf, skipped: Vec<PathBuf>) {
        self.trees.push((root, skipped));
    }

    fn add_path(&mut self, name: String, path: PathBuf) {
        self.paths.push((name, path));
    }

    fn add_buffer(&mut self, name: String, data: &Bound<'_, PyAny>) -> PyResult<()> {
        self.buffers.push((name, Input::of(data)?));
        Ok(())
    }

    /// The names in each shard: at least `count` of them where the groups allow it, and more if they exceed `size`.
    fn shards(&self, py: Python<'_>, count: usize, size: u64) -> PyResult<Vec<Vec<String>>> {
        self.brake.watch(py, || {
            let mut builder = self.builder()?;
            builder.shards(count.max(builder.size().div_ceil(size.max(1)) as usize))
        })
    }

    fn write(&self, py: Python<'_>, write: Py<PyAny>, reuse: Option<Py<PyAny>>) -> PyResult<()> {
        self.brake.watch(py, || {
            let mut builder = self.builder()?;
            reuse.map_or(Ok(()), |old| builder.reuse(Reader::new(Source::new(old))?))?;
            buffered(write, |writer| builder.write(writer).map(drop))
        })
    }
}

impl PackBuilder {
    /// The library's builder borrows the buffers, so it lives for one call.
    fn builder(&self) -> hydra::Result<Builder<'_>> {
        // As for `hydra pack`, one option sets both sizes.
        let mut builder = self.chunk_size.into_iter().fold(Builder::new(&self.options), Builder::shared_chunk_size);
        let goes_on = || self.brake.check();
        for (root, skipped) in &self.trees {
            builder.add_tree_if(root, |path| goes_on().is_ok() && !skipped.iter().any(|other| is_at(path, other)))?;
        }
        self.paths.iter().try_for_each(|(name, path)| goes_on().and_then(|()| builder.add_path(name, path)))?;
        self.buffers.iter().try_for_each(|(name, input)| builder.add_bytes(name, input.as_ref()))?;
        goes_on().map(|()| builder)
    }
}

/// Whether the two are the same name in the same folder.
fn is_at(path: &Path, other: &Path) -> bool {
    let folder_of = |path: &Path| path.parent()?.canonicalize().ok();
    path.file_name() == other.file_name() && folder_of(path).is_some_and(|folder| Some(folder) == folder_of(other))
}

fn buffered(write: Py<PyAny>, work: impl FnOnce(&mut dyn Write) -> hydra::Result<()>) -> hydra::Result<()> {
    let mut writer = BufWriter::with_capacity(WRITE_LEN, Sink(write));
    let result = work(&mut writer).and_then(|()| Ok(writer.flush()?));
    // Dropping it whole would write again after a failure.
    drop(writer.into_parts());
    result
}

#[pyfunction]
pub fn merge(py: Python<'_>, sources: Vec<Py<PyAny>>, write: Py<PyAny>) -> PyResult<()> {
    released(py, || {
        let packs = sources.into_iter().map(|source| Reader::new(Source::new(source)));
        let mut packs = packs.collect::<hydra::Result<Vec<_>>>()?;
        buffered(write, |writer| hydra::pack::merge(&mut packs, writer))
    })
}
