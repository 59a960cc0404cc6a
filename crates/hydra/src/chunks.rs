//! Listing a stream's chunks.

use crate::{Result, memory};
use hydra_decode::internal::chunk_at;
use hydra_format::Entry;
use std::ops::Range;

/// A part of a stream that decodes on its own, with [`Decompressor::decompress_chunk`](crate::Decompressor).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Chunk(hydra_decode::Chunk);

impl Chunk {
    /// Its place in the decoded data.
    pub fn raw_range(&self) -> Range<u64> {
        self.0.raw_range()
    }

    /// Its place in the stream.
    pub fn compressed_range(&self) -> Range<u64> {
        self.0.compressed_range()
    }

    /// The length of [`raw_range`](Self::raw_range): from 1 byte to 64 MiB.
    pub fn raw_len(&self) -> usize {
        self.0.raw_len()
    }

    /// The length of [`compressed_range`](Self::compressed_range).
    pub fn compressed_len(&self) -> usize {
        self.0.compressed_len()
    }

    /// Lays a stream's chunks, each with its offset, end to end in the decoded data.
    pub(crate) fn in_sequence(located: Vec<(u64, Entry)>) -> Result<Vec<Self>> {
        let (mut chunks, mut raw_end) = (Vec::new(), 0);
        memory::reserve(&mut chunks, located.len())?;
        for (offset, entry) in located {
            let chunk = chunk_at(raw_end, offset, entry);
            raw_end = chunk.raw_range().end;
            chunks.push(Self(chunk));
        }
        Ok(chunks)
    }
}

impl From<hydra_decode::Chunk> for Chunk {
    fn from(chunk: hydra_decode::Chunk) -> Self {
        Self(chunk)
    }
}

impl From<Chunk> for hydra_decode::Chunk {
    fn from(chunk: Chunk) -> Self {
        chunk.0
    }
}

/// The chunks of a stream in memory, in order. For a file, see [`SeekableDecoder::chunks`](crate::SeekableDecoder).
///
/// An engine can decode them on its own threads, into parts of one buffer:
///
/// ```
/// # #[cfg(feature = "encoder")] {
/// # let raw = b"level geometry ".repeat(1000);
/// # let packed = hydra::compress(&raw, &hydra::Options::default().chunk_size(4096))?;
/// let mut out = vec![0; hydra::decompressed_size(&packed)? as usize];
/// std::thread::scope(|scope| {
///     let mut rest = &mut out[..];
///     let mut jobs = Vec::new();
///     for chunk in hydra::chunks(&packed)? {
///         let part = rest.split_off_mut(..chunk.raw_len()).unwrap();
///         let stored = &packed[chunk.compressed_range().start as usize..];
///         jobs.push(scope.spawn(move || hydra::Decompressor::new().decompress_chunk(&chunk, stored, part)));
///     }
///     jobs.into_iter().try_for_each(|job| job.join().unwrap())
/// })?;
/// assert_eq!(out, raw);
/// # }
/// # Ok::<(), hydra::Error>(())
/// ```
pub fn chunks(packed: &[u8]) -> Result<Vec<Chunk>> {
    let mut chunks = Vec::new();
    for chunk in hydra_decode::chunks(packed) {
        memory::push(&mut chunks, Chunk(chunk?))?;
    }
    Ok(chunks)
}

/// The length that a stream decodes to.
///
/// This checks the framing but not the chunks, and a few bytes can truly decode to 64 MiB. Bound the result before you
/// allocate for a stream that you do not trust.
pub fn decompressed_size(packed: &[u8]) -> Result<u64> {
    Ok(hydra_decode::decompressed_size(packed)?)
}

/// The length of the frame that starts `bytes`. Anything may follow it, as when a frame lies inside another file.
///
/// ```
/// # #[cfg(feature = "encoder")] {
/// let file = [hydra::compress(b"a mesh", &hydra::Options::default())?, b"other bytes".to_vec()].concat();
/// let (frame, rest) = file.split_at(hydra::frame_len(&file)?);
/// assert_eq!((&hydra::decompress(frame)?[..], rest), (&b"a mesh"[..], &b"other bytes"[..]));
/// # }
/// # Ok::<(), hydra::Error>(())
/// ```
pub fn frame_len(bytes: &[u8]) -> Result<usize> {
    Ok(hydra_decode::frame_len(bytes)?)
}
