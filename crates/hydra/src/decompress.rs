//! Decoding from memory to memory.

use crate::base::Pages;
use crate::{Base, Chunk, Error, Result, chunks, decompressed_size, memory, threads};
use hydra_codecs::{Decoders, OwnedScratch};
use hydra_decode::Byte;
use hydra_decode::internal::{Given, Needs, Output, decode_blocks, payload_of, stored_in};
use hydra_format::Chunks;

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
    decompress_by(Decompressor::new(), packed, limit)
}

/// Like [`decompress`], with a dictionary or an old file. For another limit, use [`Decompressor::base`].
pub fn decompress_with_base(packed: &[u8], base: &Base) -> Result<Vec<u8>> {
    decompress_by(Decompressor::new().base(base), packed, DEFAULT_OUTPUT_LIMIT)
}

fn decompress_by(mut decompressor: Decompressor, packed: &[u8], limit: usize) -> Result<Vec<u8>> {
    let size = fitting(decompressed_size(packed)?, limit)?;
    let (mut walk, mut out) = (Chunks::new(packed), Vec::new());
    while let Some(chunk) = walk.next_chunk()? {
        let (start, end) = (out.len(), out.len() + chunk.raw_len());
        if end > out.capacity() {
            memory::reserve(&mut out, start.saturating_mul(2).clamp(end, size) - start)?;
        }
        out.resize(end, 0);
        decompressor.decode(&chunk, &mut Output::of(&mut out[start..]))?;
    }
    Ok(out)
}

/// Decodes a stream into the start of `out` on up to `threads` threads, and returns its length.
///
/// 0 is one thread for each core. A stream of one chunk is decoded on the calling thread, as is every stream without
/// the `threads` feature.
pub fn decompress_parallel(packed: &[u8], out: &mut [u8], threads: usize) -> Result<usize> {
    decompress_parallel_uninit(packed, out, threads)
}

/// [`decompress_parallel`], into memory that may be uninitialised.
#[doc(hidden)]
pub fn decompress_parallel_uninit<B: Byte>(packed: &[u8], out: &mut [B], threads: usize) -> Result<usize> {
    let chunks = chunks(packed)?;
    let size = fitting(chunks.last().map_or(0, |chunk| chunk.raw_range().end), out.len())?;
    let mut rest = out;
    let parts = chunks.iter().map_while(|chunk| Some((chunk, rest.split_off_mut(..chunk.raw_len())?)));
    let mut contexts: Vec<_> = (0..threads::count(threads).min(chunks.len())).map(|_| Decompressor::new()).collect();
    threads::try_map(&mut contexts, parts, |decompressor, (chunk, part)| {
        decompressor.decompress_chunk_uninit(chunk, &packed[chunk.compressed_range().start as usize..], part)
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
    scratch: OwnedScratch,
    stock: Decoders,
    base: Option<Base>,
    pages: Pages,
}

impl Decompressor {
    /// A context that has allocated nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Gives it a dictionary or an old file, in place of any other. Streams that need no base decode as before.
    #[must_use]
    pub fn base(mut self, base: &Base) -> Self {
        self.set_base(Some(base));
        self
    }

    pub(crate) fn set_base(&mut self, base: Option<&Base>) {
        if self.base.as_ref().map(Base::identity) != base.map(Base::identity) {
            (self.base, self.pages) = (base.cloned(), Pages::default());
        }
    }

    /// Decodes a whole stream into the start of `out`, and returns its length.
    ///
    /// The rest of `out` is not touched. After an error, the start of `out` holds no meaningful bytes.
    pub fn decompress_into(&mut self, packed: &[u8], out: &mut [u8]) -> Result<usize> {
        self.decompress_into_uninit(packed, out)
    }

    /// [`decompress_into`](Self::decompress_into), into memory that may be uninitialised.
    #[doc(hidden)]
    pub fn decompress_into_uninit<B: Byte>(&mut self, packed: &[u8], out: &mut [B]) -> Result<usize> {
        let (limit, mut walk, mut out) = (out.len(), Chunks::new(packed), Output::of(out));
        while let Some(chunk) = walk.next_chunk()? {
            if out.room() < chunk.raw_len() {
                // A damaged length is not the buffer's fault.
                chunk.verify()?;
                return Err(Error::OutputTooLarge { size: decompressed_size(packed)?, limit });
            }
            self.decode(&chunk, &mut out)?;
        }
        Ok(limit - out.room())
    }

    /// Decodes one chunk into the first [`Chunk::raw_len`] bytes of `out`.
    ///
    /// `stored` starts with the bytes of the chunk's [`compressed_range`](Chunk::compressed_range), and may go on.
    pub fn decompress_chunk(&mut self, chunk: &Chunk, stored: &[u8], out: &mut [u8]) -> Result<()> {
        self.decompress_chunk_uninit(chunk, stored, out)
    }

    /// [`decompress_chunk`](Self::decompress_chunk), into memory that may be uninitialised.
    #[doc(hidden)]
    pub fn decompress_chunk_uninit<B: Byte>(&mut self, chunk: &Chunk, stored: &[u8], out: &mut [B]) -> Result<()> {
        fitting(chunk.raw_len() as u64, out.len())?;
        self.decode(&stored_in(&(*chunk).into(), stored)?, &mut Output::of(out))
    }

    /// The most memory that it has used so far: its scratch, and the contexts of the stock codecs.
    #[doc(hidden)]
    pub fn memory(&self) -> usize {
        self.scratch.memory() + self.stock.memory()
    }

    /// Decodes `chunk` into `buffer`, which is resized to it.
    pub(crate) fn decode_to_vec(&mut self, chunk: &hydra_format::Chunk<'_>, buffer: &mut Vec<u8>) -> Result<()> {
        memory::resize(buffer, chunk.raw_len())?;
        self.decode(chunk, &mut Output::of(buffer))
    }

    /// Decodes `chunk` into `out`, which has room for it.
    fn decode(&mut self, chunk: &hydra_format::Chunk<'_>, out: &mut Output<'_>) -> Result<()> {
        let needs = Needs::of(chunk)?;
        let scratch = &mut self.scratch.at_least(needs.scratch_len).ok_or(Error::OutOfMemory)?;
        let (base, reader) = self.base.as_ref().map(Base::for_decoding).unzip();
        let (pages, mut failure) = (&mut self.pages, None);
        let mut fetch = reader.flatten().map(|reader| {
            pages.start_chunk(chunk.raw_len());
            |offset: u64, bytes: &mut [u8]| {
                pages.read(reader, offset, bytes).map_err(|error| failure = Some(error)).ok()?.then_some(())
            }
        });
        let given = Given { base, fetch: fetch.as_mut().map(|fetch| fetch as _) };
        let decoded = decode_blocks(chunk, &needs, given, out, scratch, |block, window| {
            let (id, offset) = (block.header.codec, block.offset);
            let codec = self.stock.get(id).ok_or_else(|| Error::no_codec(id, offset))?;
            codec.decode(payload_of(block), window, block.start).map_err(|error| Error::in_payload(error, offset))
        });
        failure.map_or(decoded, |error| Err(error.into()))
    }
}

impl std::fmt::Debug for Decompressor {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Decompressor").finish_non_exhaustive()
    }
}

pub(crate) fn fitting(size: u64, limit: usize) -> Result<usize> {
    if size <= limit as u64 { Ok(size as usize) } else { Err(Error::OutputTooLarge { size, limit }) }
}
