//! The library's errors as Python's exceptions.

use hydra::Error;
use pyo3::exceptions::{PyMemoryError, PyValueError};
use pyo3::prelude::*;
use std::io;

/// Takes an exception through the library. As a pause it loses nothing, so a decoder can go on afterwards.
pub fn carry(error: PyErr) -> io::Error {
    io::Error::new(io::ErrorKind::TimedOut, error)
}

pub fn exception(py: Python<'_>, error: Error) -> PyErr {
    let mut message = error.to_string();
    let (class, attribute) = match error {
        Error::Io(error) => return error.into(),
        Error::InvalidOption(_) => return PyValueError::new_err(message),
        Error::OutOfMemory => return PyMemoryError::new_err(message),
        Error::NotHydra { offset, .. } => ("NotHydraError", Some(("offset", offset))),
        Error::IsPack { offset, .. } => {
            message = "this is a pack of files, not a stream: use HydraPack".into();
            ("NotHydraError", Some(("offset", offset)))
        }
        Error::NotPack => {
            message = "this is a stream, not a pack: use open or decompress".into();
            ("NotHydraError", Some(("offset", 0)))
        }
        Error::Truncated { offset, .. } => ("TruncatedError", Some(("offset", offset))),
        Error::Corrupt { offset, .. } | Error::Checksum { offset, .. } => ("CorruptError", Some(("offset", offset))),
        Error::Unsupported { offset, .. } => ("UnsupportedError", Some(("offset", offset))),
        Error::NeedsBase { hash, .. } => ("NeedsBaseError", Some(("hash", hash))),
        Error::OutputTooLarge { .. } | Error::UnpackLimit { .. } => ("OutputLimitError", None),
        Error::NotInPack { .. } => ("NotInPackError", None),
        Error::BadEntry { .. } => ("BadEntryError", None),
        _ => ("HydraError", None),
    };
    raise(py, class, &message, attribute)
}

pub fn bug(py: Python<'_>, cause: &str) -> PyErr {
    raise(py, "HydraError", &format!("a bug in Hydra, please report it: {cause}"), None)
}

pub fn not_in_pack(py: Python<'_>, name: &str) -> PyErr {
    raise(py, "NotInPackError", &format!("{name}: the pack has no such file"), None)
}

/// Refuses an output of `size` bytes if `what` allows fewer.
pub fn check_fits(py: Python<'_>, size: u64, limit: Option<u64>, what: &str) -> PyResult<()> {
    let Some(limit) = limit.filter(|&limit| size > limit) else { return Ok(()) };
    Err(raise(py, "OutputLimitError", &format!("the output takes {size} bytes, and {what} allows {limit}"), None))
}

fn raise(py: Python<'_>, class: &str, message: &str, attribute: Option<(&str, u64)>) -> PyErr {
    let make = || {
        let error = py.import("hydra_compress._errors")?.getattr(class)?.call1((message,))?;
        attribute.map_or(Ok(()), |(name, value)| error.setattr(name, value))?;
        PyResult::Ok(error)
    };
    make().map_or_else(|failure| failure, PyErr::from_value)
}
