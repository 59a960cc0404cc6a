//! Decoding from memory to memory.

use crate::{Chunk, Error, Result, chunks, decompressed_size, memory, threads};
use hydra_codecs::{Decoders, Payload};
use hydra_filters::Filter;
use hydra_format::{Block, Chunks};
use hydra_simd::{Cpu, Scratch};

/// The most that [`decompress`] returns: 1 GiB.
pub const DEFAULT_OUTPUT_LIMIT: usize = 1 << 30;

/// Decodes a stream of at most [`DEFAULT_OUTPUT_LIMIT`] (1 GiB) on this thread.
pub fn decompress(packed: &[u8]) -> Result<Vec<u8>> {
    decompress_with_limit(packed, DEFAULT_OUTPUT_LIMIT)
}

/// Decodes a stream on this thread, or refuses at once if it holds more than `limit` bytes.
///
/// The output grows as chunks decode, so a forged length allocates no more than one chunk.
pub fn decompress_with_limit(packed: &[u8], limit: usize) -> Result<Vec<u8>> {
    let size = fitting(decompressed_size(packed)?, limit)?;
    let (mut walk, mut decompressor, mut out) = (Chunks::new(packed), Decompressor::new(), Vec::new());
    while let Some(chunk) = walk.next_chunk()? {
        let (start, end) = (out.len(), out.len() + chunk.raw_len());
        if end > out.capacity() {
            memory::reserve(&mut out, start.saturating_mul(2).clamp(end, size) - start)?;
        }
        out.resize(end, 0);
        decompressor.decode(&chunk, &mut out[start..])?;
    }
    Ok(out)
}

/// Decodes a stream into the start of `out` on up to `threads` threads, and returns its length.
///
/// 0 is one thread for each core. A stream of one chunk is decoded on the calling thread, as is every stream without
/// the `threads` feature.
pub fn decompress_parallel(packed: &[u8], out: &mut [u8], threads: usize) -> Result<usize> {
    let chunks = chunks(packed)?;
    let size = fitting(chunks.last().map_or(0, |chunk| chunk.raw_range().end), out.len())?;
    let mut rest = out;
    let parts = chunks.iter().map_while(|chunk| Some((chunk, rest.split_off_mut(..chunk.raw_len())?)));
    let mut contexts: Vec<_> = (0..threads::count(threads).min(chunks.len())).map(|_| Decompressor::new()).collect();
    threads::try_map(&mut contexts, parts, |decompressor, (chunk, part)| {
        decompressor.decompress_chunk(chunk, &packed[chunk.compressed_range().start as usize..], part)
    })?;
    Ok(size)
}

/// A reusable context that decodes into the caller's memory, on the calling thread.
///
/// Once warm, it allocates nothing for streams of Hydra's own codecs. It stays usable after an error.
///
/// ```
/// # #[cfg(feature = "encoder")] {
/// # let packed = hydra::compress(b"an asset", &hydra::Options::default())?;
/// let mut decompressor = hydra::Decompressor::new();
/// let mut out = [0; 100];
/// let len = decompressor.decompress_into(&packed, &mut out)?;
/// assert_eq!(&out[..len], b"an asset");
/// # }
/// # Ok::<(), hydra::Error>(())
/// ```
#[derive(Default)]
pub struct Decompressor {
    codecs: Decoders,
    scratch: Vec<u8>,
}

impl Decompressor {
    /// A context that has allocated nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Decodes a whole stream into the start of `out`, and returns its length.
    ///
    /// The rest of `out` is not touched. After an error, the start of `out` holds no meaningful bytes.
    pub fn decompress_into(&mut self, packed: &[u8], out: &mut [u8]) -> Result<usize> {
        let (mut walk, mut written, limit) = (Chunks::new(packed), 0, out.len());
        while let Some(chunk) = walk.next_chunk()? {
            let Some(part) = out[written..].get_mut(..chunk.raw_len()) else {
                // A damaged length is not the buffer's fault.
                chunk.visit::<Error>(|_| Ok(()))?;
                return Err(Error::OutputTooLarge { size: decompressed_size(packed)?, limit });
            };
            self.decode(&chunk, part)?;
            written += part.len();
        }
        Ok(written)
    }

    /// Decodes one chunk into the first [`Chunk::raw_len`] bytes of `out`.
    ///
    /// `stored` starts with the bytes of the chunk's [`compressed_range`](Chunk::compressed_range), and may go on.
    pub fn decompress_chunk(&mut self, chunk: &Chunk, stored: &[u8], out: &mut [u8]) -> Result<()> {
        let len = fitting(chunk.raw_len() as u64, out.len())?;
        self.decode(&chunk.stored_in(stored)?, &mut out[..len])
    }

    /// Decodes `chunk` into `buffer`, which is resized to it.
    pub(crate) fn decode_to_vec(&mut self, chunk: &hydra_format::Chunk<'_>, buffer: &mut Vec<u8>) -> Result<()> {
        memory::resize(buffer, chunk.raw_len())?;
        self.decode(chunk, buffer)
    }

    /// Decodes `chunk` into `out`, which has its length.
    fn decode(&mut self, chunk: &hydra_format::Chunk<'_>, out: &mut [u8]) -> Result<()> {
        let mut any_filter = false;
        chunk.visit(|block| {
            let id = block.header.codec;
            any_filter |= block.header.filter != 0;
            let codec = self.codecs.get(id).ok_or_else(|| Error::no_codec(id, block.offset))?;
            let window = &mut out[..block.start + block.header.raw_len];
            codec.decode(payload_of(block), window, block.start).map_err(|error| Error::in_payload(error, block.offset))
        })?;
        // Matches refer to filtered bytes, so no filter is undone before the last block is decoded.
        if any_filter {
            for block in chunk.blocks() {
                let block = block?;
                let bytes = &mut out[block.start..][..block.header.raw_len];
                let filter = filter_of(&block)?;
                let scratch_len = self.scratch.len().max(filter.scratch_len(bytes.len()));
                crate::memory::resize(&mut self.scratch, scratch_len)?;
                filter.undo(Cpu::best(), bytes, block.start, &mut Scratch::new(&mut self.scratch));
            }
        }
        Ok(())
    }
}

impl std::fmt::Debug for Decompressor {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Decompressor").finish_non_exhaustive()
    }
}

#[inline]
pub(crate) fn payload_of<'a>(block: &Block<'a>) -> Payload<'a> {
    Payload::new(block.payload_with_slack, block.header.payload_len)
}

pub(crate) fn filter_of(block: &Block<'_>) -> Result<Filter> {
    let header = &block.header;
    Filter::parse(header.filter, header.params, header.raw_len)
        .map_err(|error| Error::in_filter(error, header.filter, block.offset))
}

fn fitting(size: u64, limit: usize) -> Result<usize> {
    if size <= limit as u64 { Ok(size as usize) } else { Err(Error::OutputTooLarge { size, limit }) }
}
