//! The decoder of the second module: `hydra-compress`, with `dense` and the stock codecs.

use crate::buffers::Buffer;
use crate::reply::{Failure, Result};
use hydra::{Base, Decompressor, Error};
use hydra_decode::Chunk;

#[derive(Default)]
pub struct Codecs(Decompressor);

impl Codecs {
    pub fn set_base(&mut self, bytes: Option<Vec<u8>>) {
        // For decoding, a dictionary is bytes like any others.
        self.0 = bytes.map_or_else(Decompressor::new, |bytes| Decompressor::new().base(&Base::old(bytes)));
    }

    /// Makes `out` the decoded chunk. It is always true, since no codec is lacking.
    pub fn decode(&mut self, chunk: &Chunk, stored: &[u8], out: &mut Buffer) -> Result<bool> {
        self.0.decompress_chunk(&(*chunk).into(), stored, out.reset(chunk.raw_len())?)?;
        Ok(true)
    }
}

impl From<Error> for Failure {
    /// The main module has checked the framing and the checksum, so few causes are left.
    fn from(error: Error) -> Self {
        let code = match error {
            Error::OutOfMemory => return Self::out_of_memory(),
            Error::Unsupported { .. } => "unsupported",
            Error::NeedsBase { .. } => "needs-base",
            _ => "corrupt",
        };
        Self { code, message: error.to_string() }
    }
}
