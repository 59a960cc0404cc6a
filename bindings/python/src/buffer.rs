//! Python's buffers as slices, for use without the GIL.
//!
//! An export keeps its memory in place, and [`LOANS`] keeps this module's own calls from writing what another uses. That
//! no other code writes to a buffer during a call is the caller's promise, as it is for `zlib` and `hashlib`.

use pyo3::buffer::PyUntypedBuffer;
use pyo3::exceptions::{PyBufferError, PyMemoryError, PyTypeError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyBytes, PyMemoryView};
use pyo3::{ffi, intern};
use std::collections::BTreeMap;
use std::io::{self, Write};
use std::mem::MaybeUninit;
use std::sync::{Mutex, PoisonError};

/// The memory that is in use, and how many times.
static LOANS: Mutex<BTreeMap<Claim, usize>> = Mutex::new(BTreeMap::new());

/// The bytes of `object` in C order, as a `memoryview` of one dimension. Only scattered bytes are copied.
#[pyfunction]
pub fn flat<'py>(object: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    let view = view_of(object)?;
    in_place(&view)?.map_or_else(|| Ok(PyMemoryView::from(&view.call_method0("tobytes")?)?.into_any()), Ok)
}

fn view_of<'py>(object: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyMemoryView>> {
    let view = PyMemoryView::from(object)?;
    let format: String = view.getattr(intern!(object.py(), "format"))?.extract()?;
    // The name of a field stands between colons.
    if format.split(':').step_by(2).any(|types| types.contains('O')) {
        return Err(PyTypeError::new_err("the buffer holds references to Python objects, and not their data"));
    }
    Ok(view)
}

/// `view` as bytes, unless they are scattered.
fn in_place<'py>(view: &Bound<'py, PyMemoryView>) -> PyResult<Option<Bound<'py, PyAny>>> {
    let py = view.py();
    if !view.getattr(intern!(py, "nbytes"))?.is_truthy()? {
        // `cast` refuses a shape with a zero in it.
        return Ok(Some(PyMemoryView::from(&PyBytes::new(py, b""))?.into_any()));
    }
    let is_contiguous = view.getattr(intern!(py, "c_contiguous"))?.is_truthy()?;
    is_contiguous.then(|| view.call_method1(intern!(py, "cast"), (intern!(py, "B"),))).transpose()
}

/// The export of a flat view, for as long as it is counted in [`LOANS`].
pub struct Loan {
    buffer: PyUntypedBuffer,
    claim: Claim,
}

/// Those that write sort last.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Claim {
    writes: bool,
    start: usize,
    end: usize,
}

impl Loan {
    fn new(flat: &Bound<'_, PyAny>, writes: bool) -> PyResult<Self> {
        let buffer = PyUntypedBuffer::get(flat)?;
        let (start, end) = (buffer.buf_ptr().addr(), buffer.buf_ptr().addr() + buffer.len_bytes());
        let mut loans = LOANS.lock().unwrap_or_else(PoisonError::into_inner);
        let mut rivals = loans.keys().rev().take_while(|other| writes || other.writes);
        if rivals.any(|other| start.max(other.start) < end.min(other.end)) {
            return Err(PyBufferError::new_err("an output overlaps an input, a base, or a buffer of another call"));
        }
        let claim = Claim { writes, start, end };
        *loans.entry(claim).or_default() += 1;
        Ok(Self { buffer, claim })
    }
}

impl Drop for Loan {
    fn drop(&mut self) {
        let mut loans = LOANS.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(count @ 2..) = loans.remove(&self.claim) {
            loans.insert(self.claim, count - 1);
        }
    }
}

/// A buffer to read.
pub enum Input {
    Immutable(PyBackedBytes),
    Lent(Loan),
}

impl Input {
    pub fn of(object: &Bound<'_, PyAny>) -> PyResult<Self> {
        match object.cast::<PyBytes>() {
            Ok(bytes) => Ok(Self::Immutable(bytes.clone().into())),
            Err(_) => Loan::new(&flat(object)?, false).map(Self::Lent),
        }
    }
}

impl AsRef<[u8]> for Input {
    fn as_ref(&self) -> &[u8] {
        match self {
            Self::Immutable(bytes) => bytes,
            // SAFETY: the export keeps these contiguous bytes alive, and no `Output` overlaps a loan. An empty view is
            // that of a `bytes`, so the pointer is never null.
            Self::Lent(Loan { buffer, .. }) => unsafe {
                std::slice::from_raw_parts(buffer.buf_ptr().cast(), buffer.len_bytes())
            },
        }
    }
}

/// A buffer to write.
pub struct Output(Loan);

impl Output {
    pub fn of(object: &Bound<'_, PyAny>) -> PyResult<Self> {
        let view = view_of(object)?;
        if view.getattr(intern!(object.py(), "readonly"))?.is_truthy()? {
            return Err(PyTypeError::new_err("the output is a read-only buffer"));
        }
        let flat = in_place(&view)?.ok_or_else(|| PyTypeError::new_err("the output must be C-contiguous"))?;
        Loan::new(&flat, true).map(Self)
    }

    pub fn room(&mut self) -> Room<'_> {
        let Loan { buffer, .. } = &self.0;
        // SAFETY: as for `Input`. They are writable, no other loan overlaps them, and a `Room` only initialises bytes.
        Room(unsafe { std::slice::from_raw_parts_mut(buffer.buf_ptr().cast(), buffer.len_bytes()) })
    }
}

/// The part of an output that has not been written.
pub struct Room<'a>(&'a mut [MaybeUninit<u8>]);

impl Room<'_> {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Appends `chunk` of the stream `packed`.
    pub fn decode(&mut self, by: &mut hydra::Decompressor, chunk: &hydra::Chunk, packed: &[u8]) -> hydra::Result<()> {
        by.decompress_chunk_uninit(chunk, &packed[chunk.compressed_range().start as usize..], self.0)?;
        self.pass(chunk.raw_len());
        Ok(())
    }

    fn pass(&mut self, len: usize) {
        self.0 = &mut std::mem::take(&mut self.0)[len..];
    }
}

impl Write for Room<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = bytes.len().min(self.len());
        self.0[..len].write_copy_of_slice(&bytes[..len]);
        self.pass(len);
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A `bytes` of `len`, all of which `fill` must write. They are not cleared first, so a forged length touches no page.
pub fn new_bytes<'py>(
    py: Python<'py>,
    len: u64,
    fill: impl FnOnce(&mut Room<'_>) -> PyResult<()>,
) -> PyResult<Bound<'py, PyAny>> {
    let no_memory = || PyMemoryError::new_err(format!("cannot allocate an output of {len} bytes"));
    let size = isize::try_from(len).map_err(|_| no_memory())?;
    // SAFETY: with a null pointer this gives a new reference to `size` uninitialised bytes, or sets an exception.
    let bytes = unsafe { Bound::from_owned_ptr_or_err(py, ffi::PyBytes_FromStringAndSize(std::ptr::null(), size)) };
    let bytes = bytes.map_err(|_| no_memory())?;
    // SAFETY: they are alive, and nothing else can reach them before they are returned.
    let start = unsafe { std::slice::from_raw_parts_mut(ffi::PyBytes_AsString(bytes.as_ptr()).cast(), size as usize) };
    let mut room = Room(start);
    fill(&mut room)?;
    if room.len() > 0 {
        return Err(crate::error::bug(py, "an output is shorter than its stated length"));
    }
    Ok(bytes)
}

/// A `bytes` with a copy of `bytes`. Unlike `PyBytes::new`, it does not panic when memory is short.
pub fn copy_of<'py>(py: Python<'py>, bytes: &[u8]) -> PyResult<Bound<'py, PyAny>> {
    new_bytes(py, bytes.len() as u64, |room| Ok(room.write_all(bytes)?))
}
