//! Keyword arguments as the library's options.

use crate::argument::{number, wrong_type};
use crate::base::Base;
use crate::call::{Brake, held};
use hydra::Options;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use std::str::FromStr;

/// Valid options that stop at `brake`. A value of `None` stands for the default.
pub fn options_from(keywords: &Bound<'_, PyDict>, brake: &Brake) -> PyResult<Options> {
    let brake = brake.clone();
    let mut options = Options::default().progress(move |_| brake.flow());
    for (name, value) in keywords.iter().filter(|(_, value)| !value.is_none()) {
        let name: &str = name.extract()?;
        options = match name {
            "sstb" => options.sstb(number(name, &value)?),
            "level" => options.level(number(name, &value)?),
            "threads" => options.threads(number(name, &value)?),
            "chunk_size" => options.chunk_size(number(name, &value)?),
            "codecs" => options.codecs(parsed(name, &value)?),
            "filters" => options.filters(parsed(name, &value)?),
            "content" => options.content(parsed(name, &value)?),
            "machine" => options.machine(parsed(name, &value)?),
            "compat" => options.compat(parsed(name, &value)?),
            "verify" => options.verify(value.is_truthy()?),
            "base" => options.base(&Base::inside(&value)?),
            _ => return Err(PyTypeError::new_err(format!("unknown option {name:?}"))),
        };
    }
    held(keywords.py(), || options.validate())?;
    Ok(options)
}

pub fn max_size(value: Option<&Bound<'_, PyAny>>) -> PyResult<Option<u64>> {
    value.map(|value| number("max_size", value)).transpose()
}

fn parsed<T: FromStr<Err = hydra::Error>>(name: &str, value: &Bound<'_, PyAny>) -> PyResult<T> {
    let text: &str = value.extract().map_err(|_| wrong_type(name, "a str", value))?;
    held(value.py(), || text.parse())
}
