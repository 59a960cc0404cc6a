//! Compressing from memory to memory.

use crate::checked::CheckedSelector;
use crate::select::LEAST_SHARED;
use crate::{Error, Options, Result, memory, threads};
use hydra_codecs::SpareThreads;
use hydra_format::{BaseHeader, ChunkHeader, FrameWriter};
use std::fmt;

/// Helping with the last chunks of this length gains more than keeping a context for the next call.
const LONG_CHUNK: usize = 2 << 20;

/// Compresses `raw` into one frame.
pub fn compress(raw: &[u8], options: &Options) -> Result<Vec<u8>> {
    Compressor::new(options)?.compress(raw)
}

/// The most bytes that compressing `raw_len` bytes with `options` gives, unless chunks are ended early.
pub fn compress_bound(raw_len: usize, options: &Options) -> usize {
    let chunk_size = options.chunk_size.clamp(1, hydra_format::MAX_CHUNK_SIZE);
    let chunks = raw_len.div_ceil(chunk_size);
    // No chunk is larger than its plain copy: one raw block behind a one-byte header.
    let longest = raw_len.min(chunk_size);
    let base_len = if options.base.is_some() { BaseHeader::MAX_LEN } else { 0 };
    let chunk_overhead = ChunkHeader { raw_len: longest, blocks_len: base_len + 1 + longest }.stored_len() - longest;
    raw_len.saturating_add(chunks.saturating_mul(chunk_overhead)).saturating_add(FrameWriter::max_overhead(chunks))
}

/// A reusable context, which keeps set-up cost out of small calls. It gives the same bytes as [`compress`].
///
/// ```
/// let mut compressor = hydra::Compressor::new(&hydra::Options::default())?;
/// for script in ["spawn(player)", "despawn(player)"] {
///     let packed = compressor.compress(script.as_bytes())?;
///     assert_eq!(hydra::decompress(&packed)?, script.as_bytes());
/// }
/// # Ok::<(), hydra::Error>(())
/// ```
pub struct Compressor {
    options: Options,
    /// One for each thread that has been needed.
    selectors: Vec<CheckedSelector>,
}

impl Compressor {
    /// A context for `options`, if they are valid.
    pub fn new(options: &Options) -> Result<Self> {
        options.validate()?;
        Ok(Self { options: options.clone(), selectors: Vec::new() })
    }

    /// Compresses `raw` into one frame.
    pub fn compress(&mut self, raw: &[u8]) -> Result<Vec<u8>> {
        let Self { options, selectors } = self;
        let chunks = raw.chunks(options.chunk_size);
        let allowed = if chunks.len() > 1 || raw.len() >= LEAST_SHARED { threads::count(options.threads) } else { 1 };
        let (threads, spare) = (allowed.min(chunks.len()).max(1), SpareThreads::default());
        spare.add(allowed - threads);
        selectors.resize_with(threads.max(selectors.len()), CheckedSelector::default);
        selectors.iter_mut().for_each(|selector| selector.accept_help(&spare));
        let encode = |selector: &mut CheckedSelector, raw| {
            let mut stored = Vec::new();
            let entry = selector.encode_chunk(raw, options, &mut stored)?.entry;
            stored.shrink_to_fit();
            Ok((entry, stored))
        };
        let encoded = threads::try_map_then(&mut selectors[..threads], chunks, encode, |selector| {
            if threads > 1 && options.chunk_size >= LONG_CHUNK {
                selector.retire();
            }
        })?;

        let room =
            encoded.iter().map(|(_, stored)| stored.len()).sum::<usize>() + FrameWriter::max_overhead(encoded.len());
        let mut packed = Vec::new();
        let mut frame = FrameWriter::start(encoded.len() > 1, &mut packed);
        for (index, (entry, mut stored)) in encoded.into_iter().enumerate() {
            frame.add(entry);
            if index == 0 {
                // The first chunk's memory is in use already, and fresh pages cost more than a move.
                let additional = room - stored.len();
                memory::reserve(&mut stored, additional)?;
                stored.splice(..0, packed);
                packed = stored;
            } else {
                packed.extend_from_slice(&stored);
            }
        }
        frame.finish(&mut packed);
        Ok(packed)
    }

    /// Compresses `raw` into the start of `out`, and returns the length. [`compress_bound`] bytes are always enough.
    pub fn compress_into(&mut self, raw: &[u8], out: &mut [u8]) -> Result<usize> {
        let (packed, limit) = (self.compress(raw)?, out.len());
        let room = out.get_mut(..packed.len()).ok_or(Error::OutputTooLarge { size: packed.len() as u64, limit })?;
        room.copy_from_slice(&packed);
        Ok(packed.len())
    }
}

impl fmt::Debug for Compressor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Compressor").field("options", &self.options).finish_non_exhaustive()
    }
}
