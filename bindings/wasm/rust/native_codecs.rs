//! The decoder of the main module: `hydra-decode`.

use crate::buffers::Buffer;
use crate::reply::{Failure, Result};
use hydra_decode::{Base, Chunk, Decoder, Error, MAX_SCRATCH_LEN};

#[derive(Default)]
pub struct Codecs {
    scratch: Buffer,
    /// A base, and the bytes that it borrows. Making it for each chunk would hash them each time.
    base: Option<(Base<'static>, Vec<u8>)>,
}

impl Codecs {
    pub fn set_base(&mut self, bytes: Option<Vec<u8>>) {
        self.base = bytes.map(|bytes| {
            // SAFETY: the vector is never changed, and is dropped with the base. `decoder` lends that no longer than `self`.
            (Base::new(unsafe { std::slice::from_raw_parts(bytes.as_ptr(), bytes.len()) }), bytes)
        });
    }

    pub fn decoder(&mut self) -> Result<Decoder<'_>> {
        let decoder = Decoder::new(self.scratch.reset(MAX_SCRATCH_LEN)?);
        Ok(if let Some((base, _)) = self.base { decoder.base(base) } else { decoder })
    }

    /// Makes `out` the decoded chunk, unless that is in a codec which this module lacks.
    pub fn decode(&mut self, chunk: &Chunk, stored: &[u8], out: &mut Buffer) -> Result<bool> {
        let mut decoder = self.decoder()?;
        // Decoding into nothing checks the chunk's headers and checksum, so a damaged length allocates nothing.
        let mut len = if out.has_room_for(chunk.raw_len()) { chunk.raw_len() } else { 0 };
        loop {
            match decoder.decode_chunk(chunk, stored, out.reset(len)?) {
                Ok(_) => return Ok(true),
                Err(Error::StockCodec { .. }) => return Ok(false),
                Err(Error::OutputTooSmall { .. }) if len == 0 => len = chunk.raw_len(),
                Err(error) => return Err(error.into()),
            }
        }
    }
}

impl From<Error> for Failure {
    #[inline(never)]
    fn from(error: Error) -> Self {
        let advised = |code, message: &str| Self { code, message: message.into() };
        let code = match error {
            Error::IsPack { .. } => return advised("is-pack", "this is a pack of files, not a stream: use openPack"),
            Error::NotPack => return advised("not-pack", "this is a stream, not a pack: use decompress"),
            Error::NotHydra { .. } => "not-hydra",
            Error::Truncated { .. } => "truncated",
            Error::Corrupt { .. } => "corrupt",
            Error::Checksum { .. } => "checksum",
            Error::Unsupported { .. } | Error::StockCodec { .. } => "unsupported",
            Error::NeedsBase { .. } => "needs-base",
            _ => "internal",
        };
        Self { code, message: error.to_string() }
    }
}
