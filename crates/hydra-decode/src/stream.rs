//! What a stream in memory holds, found without decoding it.

use crate::blocks::Needs;
use crate::chunk::chunk_at;
use crate::{Chunk, Result};

/// The length that a stream decodes to.
///
/// This checks the framing but not the chunks, and a few bytes can truly decode to 64 MiB. Bound the result before you
/// allocate for a stream that you do not trust.
pub fn decompressed_size(packed: &[u8]) -> Result<u64> {
    chunks(packed).try_fold(0, |_, chunk| Ok(chunk?.raw_range().end))
}

/// The least scratch that decodes a stream, at any alignment. Only blocks in `dense` take more than
/// [`MAX_SCRATCH_LEN`](crate::MAX_SCRATCH_LEN).
///
/// This reads only the headers of the blocks. It fails if one of them is in a stock codec.
pub fn scratch_len(packed: &[u8]) -> Result<usize> {
    let (mut walk, mut most) = (hydra_format::Chunks::new(packed), 0);
    while let Some(chunk) = walk.next_chunk()? {
        most = most.max(Needs::of_native(&chunk)?.scratch_len);
    }
    Ok(most)
}

/// The length of the frame that starts `bytes`. Anything may follow it, as when a frame lies inside another file.
pub fn frame_len(bytes: &[u8]) -> Result<usize> {
    let mut walk = hydra_format::Chunks::new(bytes);
    while walk.next_in_frame()?.is_some() {}
    Ok(walk.offset())
}

/// The chunks of a stream in memory, in order and across its frames.
///
/// An index is checked after the chunks that it lists, so only the end without an error proves that none is missing.
///
/// ```
/// # let packed: &[u8] = b"\x8fHYD\x10\x07\x07\x05\x05\x01a\x00hi\xef\x4f\xe8\xad\x12";
/// # let (mut scratch, mut out) = ([0; 0], [0; 7]);
/// let mut decoder = hydra_decode::Decoder::new(&mut scratch);
/// for chunk in hydra_decode::chunks(packed) {
///     // Each of these can be a job on any thread.
///     let chunk = chunk?;
///     let stored = &packed[chunk.compressed_range().start as usize..];
///     decoder.decode_chunk(&chunk, stored, &mut out[chunk.raw_range().start as usize..])?;
/// }
/// assert_eq!(&out, b"aaaaahi");
/// # Ok::<(), hydra_decode::Error>(())
/// ```
pub fn chunks(packed: &[u8]) -> Chunks<'_> {
    Chunks { walk: Some(hydra_format::Chunks::new(packed)), raw_offset: 0 }
}

/// The iterator that [`chunks`] returns. It ends after an error.
#[derive(Clone)]
pub struct Chunks<'a> {
    walk: Option<hydra_format::Chunks<'a>>,
    raw_offset: u64,
}

impl Iterator for Chunks<'_> {
    type Item = Result<Chunk>;

    fn next(&mut self) -> Option<Result<Chunk>> {
        match self.walk.as_mut()?.next_chunk().transpose()? {
            Ok(stored) => {
                let chunk = chunk_at(self.raw_offset, stored.offset(), stored.entry());
                self.raw_offset = chunk.raw_range().end;
                Some(Ok(chunk))
            }
            Err(fault) => {
                self.walk = None;
                Some(Err(fault.into()))
            }
        }
    }
}

impl core::fmt::Debug for Chunks<'_> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Chunks").field("raw_offset", &self.raw_offset).finish_non_exhaustive()
    }
}
