//! `hydra_compress._native`, the private half of the Python package. The package's own code gives it its public shape,
//! and locks each object before it calls it.

mod argument;
mod base;
#[expect(unsafe_code, reason = "this is where Python's memory becomes slices")]
mod buffer;
mod call;
mod compress;
mod decompress;
mod error;
mod file;
mod options;
mod pack_builder;
mod pack_reader;
mod stream;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        base::{Base, train},
        buffer::flat,
        compress::Compressor,
        decompress::{Decompressor, decompressed_size},
        pack_builder::{PackBuilder, merge},
        pack_reader::PackReader,
        stream::Stream,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    #[pymodule_export]
    const DEFAULT_OUTPUT_LIMIT: usize = hydra::DEFAULT_OUTPUT_LIMIT;
    #[pymodule_export]
    const DEFAULT_DICTIONARY_SIZE: usize = hydra::DEFAULT_DICTIONARY_SIZE;
}
