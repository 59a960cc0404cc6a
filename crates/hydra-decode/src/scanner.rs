//! Finding the chunks of a stream that arrives in pieces.

use crate::chunk::chunk_at;
use crate::{Chunk, Result};
use hydra_format::{Cause, Fault, MAGIC, Step, Walker};

/// Like [`chunks`](crate::chunks), for a stream that is still arriving. You keep the bytes from its
/// [`offset`](Self::offset) on, which are never more than one chunk and the latest piece.
///
/// ```
/// # let packed: &[u8] = b"\x8fHYD\x10\x07\x07\x05\x05\x01a\x00hi\xef\x4f\xe8\xad\x12";
/// # let (mut scratch, mut out) = ([0; 0], [0; 7]);
/// let (mut scanner, mut decoder) = (hydra_decode::Scanner::new(), hydra_decode::Decoder::new(&mut scratch));
/// let mut kept = Vec::new();
/// for piece in packed.chunks(4) {
///     kept.extend_from_slice(piece);
///     let start = scanner.offset();
///     let at = |offset: u64| (offset - start) as usize;
///     while let Some(chunk) = scanner.next_chunk(&kept[at(scanner.offset())..])? {
///         decoder.decode_chunk(&chunk, &kept[at(chunk.compressed_range().start)..], &mut out)?;
///     }
///     kept.drain(..at(scanner.offset()));
/// }
/// scanner.finish(&kept)?;
/// assert_eq!(&out, b"aaaaahi");
/// # Ok::<(), hydra_decode::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Scanner {
    walker: Walker,
    raw_offset: u64,
    needed_len: usize,
}

impl Scanner {
    /// A scanner at the start of a stream.
    pub fn new() -> Self {
        Self::default()
    }

    /// Where in the stream the bytes of the next call must start. Any call may move it on.
    pub fn offset(&self) -> u64 {
        self.walker.offset()
    }

    /// The next chunk, if all of it is in `bytes`. With `None`, call again when more have come.
    pub fn next_chunk(&mut self, bytes: &[u8]) -> Result<Option<Chunk>> {
        let start = self.offset();
        loop {
            let rest = &bytes[(self.offset() - start) as usize..];
            self.needed_len = match self.walker.step(rest) {
                Ok(Step::Framing | Step::FrameEnd) => continue,
                Ok(Step::Chunk(header)) if rest.len() < header.stored_len() => header.stored_len(),
                Ok(Step::Chunk(header)) => {
                    let entry = hydra_format::Chunk::new(header, rest, self.offset())?.entry();
                    let chunk = chunk_at(self.raw_offset, self.offset(), entry);
                    self.walker.pass_chunk(entry);
                    (self.raw_offset, self.needed_len) = (chunk.raw_range().end, 0);
                    return Ok(Some(chunk));
                }
                Err(Fault { cause: Cause::Truncated, .. }) => rest.len() + 1,
                // A foreign format is named by its whole magic number, however it arrives.
                Err(Fault { cause: Cause::NoFrame(_), .. }) if rest.len() < MAGIC.len() => MAGIC.len(),
                Err(fault) => return Err(fault.into()),
            };
            return Ok(None);
        }
    }

    /// After a `None`, the fewest bytes with which another call can get further. It is at most a chunk's stored length.
    pub fn needed_len(&self) -> usize {
        self.needed_len
    }

    /// Checks that the stream may end with `rest`, the bytes that are left after a `None`.
    ///
    /// An index is checked after the chunks that it lists, so only this proves that none is missing.
    pub fn finish(mut self, rest: &[u8]) -> Result<()> {
        if rest.is_empty() && self.walker.is_after_frame() {
            return Ok(());
        }
        let end = self.offset() + rest.len() as u64;
        Err(self.walker.step(rest).err().unwrap_or(Cause::Truncated.at(end)).into())
    }
}

impl core::fmt::Debug for Scanner {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Scanner").field("offset", &self.offset()).finish_non_exhaustive()
    }
}
