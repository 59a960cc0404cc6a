//! Decoding with the caller's scratch.

use crate::base::Given;
use crate::blocks::{Needs, decode_blocks, unless_damaged};
use crate::chunk::stored_in;
use crate::memory::Output;
use crate::{Base, Byte, Chunk, Error, Result, decompressed_size, scratch_len};
use hydra_format::Cause;
use hydra_simd::Scratch;

/// Scratch that is enough for all that the encoder writes by default: 512 KiB.
///
/// Files from release 0.1 can need more, up to [`MAX_SCRATCH_LEN`].
pub const DEFAULT_SCRATCH_LEN: usize = 512 << 10;

/// Scratch that is enough for every valid file without blocks in `dense`: a little over 1 MiB.
pub const MAX_SCRATCH_LEN: usize = hydra_filters::MAX_SCRATCH_LEN;

/// Scratch that is enough for every valid file, blocks in `dense` included: a little over 10 MiB.
#[cfg(feature = "dense")]
pub const MAX_DENSE_SCRATCH_LEN: usize = hydra_codecs::MAX_DENSE_SCRATCH_LEN;

/// A decoder on one thread's scratch. It is free to make, and stays usable after an error.
///
/// The scratch holds nothing between calls, and its contents never affect a result.
pub struct Decoder<'a> {
    scratch: Scratch<'a>,
    base: Option<Base<'a>>,
}

impl<'a> Decoder<'a> {
    /// A decoder that works in `scratch`. See [`DEFAULT_SCRATCH_LEN`], [`MAX_SCRATCH_LEN`] and [`scratch_len`].
    ///
    /// Uninitialised scratch is zeroed as far as it is used, once for each decoder.
    #[inline]
    pub fn new<B: Byte>(scratch: &'a mut [B]) -> Self {
        Self { scratch: B::scratch(scratch), base: None }
    }

    /// Gives it a dictionary or an old file. Streams that need no base decode as before.
    #[inline]
    #[must_use]
    pub fn base(self, base: Base<'a>) -> Self {
        Self { base: Some(base), ..self }
    }

    /// Decodes all the frames of `packed` into the start of `out`, and returns that part.
    ///
    /// `out` needs no padding, and the rest of it is not touched. After an error it holds no meaningful bytes.
    #[inline]
    pub fn decode<'o, B: Byte>(&mut self, packed: &[u8], out: &'o mut [B]) -> Result<&'o mut [u8]> {
        self.decode_stream(packed, Output::of(out))
    }

    /// Decodes one chunk into the first [`Chunk::raw_len`] bytes of `out`, and returns them.
    ///
    /// `stored` starts with the bytes of the chunk's [`compressed_range`](Chunk::compressed_range), and may go on.
    #[inline]
    pub fn decode_chunk<'o, B: Byte>(
        &mut self,
        chunk: &Chunk,
        stored: &[u8],
        out: &'o mut [B],
    ) -> Result<&'o mut [u8]> {
        let mut out = Output::of(out);
        self.decode_stored(&stored_in(chunk, stored)?, &mut out)?;
        Ok(out.into_chunks())
    }

    fn decode_stream<'o>(&mut self, packed: &[u8], mut out: Output<'o>) -> Result<&'o mut [u8]> {
        let (mut walk, available) = (hydra_format::Chunks::new(packed), out.room());
        while let Some(chunk) = walk.next_chunk()? {
            // What one chunk lacks may not be enough for the others.
            match self.decode_stored(&chunk, &mut out) {
                Ok(()) => {}
                Err(Error::OutputTooSmall { .. }) => {
                    return Err(Error::OutputTooSmall { needed: decompressed_size(packed)?, available });
                }
                Err(Error::ScratchTooSmall { available, .. }) => {
                    return Err(Error::ScratchTooSmall { needed: scratch_len(packed)?, available });
                }
                Err(error) => return Err(error),
            }
        }
        Ok(out.into_chunks())
    }

    pub(crate) fn decode_stored(&mut self, chunk: &hydra_format::Chunk<'_>, out: &mut Output<'_>) -> Result<()> {
        let needs = Needs::of_native(chunk)?;
        let shortage = if out.room() < chunk.raw_len() {
            Error::OutputTooSmall { needed: chunk.raw_len() as u64, available: out.room() }
        } else if self.scratch.capacity() < needs.scratch_len {
            Error::ScratchTooSmall { needed: needs.scratch_len, available: self.scratch.capacity() }
        } else {
            return decode_blocks(
                chunk,
                &needs,
                Given { base: self.base, fetch: None },
                out,
                &mut self.scratch,
                |block, _| Err(Cause::Unknown("codec", block.header.codec).at(block.offset).into()),
            );
        };
        Err(unless_damaged(chunk, shortage))
    }
}

impl core::fmt::Debug for Decoder<'_> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Decoder").field("scratch_len", &self.scratch.capacity()).finish()
    }
}
