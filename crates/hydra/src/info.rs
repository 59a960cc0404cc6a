//! Totals over compressed data.

use crate::Result;
use hydra_codecs::CODECS;
use hydra_decode::internal::Needs;
use hydra_format::{Chunk, ChunkHeader};
use hydra_model::{Cycles, MACHINE_HZ, Machine, Work};
use std::ops::AddAssign;

/// What a stream holds and what it takes to decode. The totals of several streams add up with `+=`, which
/// keeps the larger of each figure for memory.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Info {
    raw_bytes: u64,
    compressed_bytes: u64,
    modeled_cycles: u64,
    frames: u64,
    chunks: u64,
    blocks: u64,
    scratch_bytes: u64,
    largest_chunk_raw_bytes: u64,
    largest_chunk_compressed_bytes: u64,
    codec_bytes: [u64; CODECS.len()],
    /// The hash of the first base, and whether that is an old file.
    base: Option<(u64, bool)>,
}

impl Info {
    /// The length of the decoded data.
    pub fn raw_bytes(&self) -> u64 {
        self.raw_bytes
    }

    /// The length of the stream.
    pub fn compressed_bytes(&self) -> u64 {
        self.compressed_bytes
    }

    /// The cycles that one thread of the 3 GHz model machine takes to verify and decode the stream.
    pub fn modeled_cycles(&self) -> u64 {
        self.modeled_cycles
    }

    /// The raw bytes that the model machine decodes in a second, or 0 if there are none.
    pub fn modeled_speed(&self) -> u64 {
        let speed = u128::from(self.raw_bytes) * u128::from(MACHINE_HZ) / u128::from(self.modeled_cycles.max(1));
        u64::try_from(speed).unwrap_or(u64::MAX)
    }

    /// The number of frames.
    pub fn frames(&self) -> u64 {
        self.frames
    }

    /// The number of chunks.
    pub fn chunks(&self) -> u64 {
        self.chunks
    }

    /// The number of blocks.
    pub fn blocks(&self) -> u64 {
        self.blocks
    }

    /// The scratch that one thread needs for Hydra's own codecs and the filters. A stock codec's context comes on top.
    pub fn scratch_bytes(&self) -> u64 {
        self.scratch_bytes
    }

    /// The most that one chunk decodes to.
    pub fn largest_chunk_raw_bytes(&self) -> u64 {
        self.largest_chunk_raw_bytes
    }

    /// The most that one chunk takes in the stream.
    pub fn largest_chunk_compressed_bytes(&self) -> u64 {
        self.largest_chunk_compressed_bytes
    }

    /// The name of each codec that is used, with the raw bytes that it holds.
    pub fn codecs(&self) -> impl Iterator<Item = (&'static str, u64)> + use<> {
        CODECS.iter().map(|row| row.name).zip(self.codec_bytes).filter(|&(_, bytes)| bytes > 0)
    }

    /// The [hash](crate::Base::hash) of the dictionary that it needs. Of several bases, only the first is told.
    pub fn dictionary(&self) -> Option<u64> {
        self.base.and_then(|(hash, is_patch)| (!is_patch).then_some(hash))
    }

    /// The hash of the old file that it is a patch for. A patch's blocks hold its script, so that is what they count.
    pub fn old_file(&self) -> Option<u64> {
        self.base.and_then(|(hash, is_patch)| is_patch.then_some(hash))
    }

    pub(crate) fn add_block(&mut self, codec: u8, raw_len: usize) {
        self.blocks += 1;
        if let Some(index) = CODECS.iter().position(|row| row.id == codec) {
            self.codec_bytes[index] += raw_len as u64;
        }
    }

    /// Counts a chunk whose blocks take `cycles` to decode. Rounding by the chunk keeps the totals additive.
    pub(crate) fn add_chunk(&mut self, header: ChunkHeader, cycles: Cycles, machine: &Machine) {
        let own_work = Work::of_chunk(header.raw_len, header.stored_len());
        self.chunks += 1;
        self.largest_chunk_raw_bytes = self.largest_chunk_raw_bytes.max(header.raw_len as u64);
        self.largest_chunk_compressed_bytes = self.largest_chunk_compressed_bytes.max(header.stored_len() as u64);
        self.raw_bytes += header.raw_len as u64;
        self.compressed_bytes += header.stored_len() as u64;
        self.modeled_cycles = self.modeled_cycles.saturating_add((cycles + machine.cycles(&own_work)).whole());
    }

    /// Notes the scratch and the base that `chunk` needs.
    pub(crate) fn add_needs(&mut self, chunk: &Chunk<'_>) -> Result<()> {
        let Needs { scratch_len, base, .. } = Needs::of(chunk)?;
        self.scratch_bytes = self.scratch_bytes.max(scratch_len as u64);
        self.base = self.base.or(base.map(|base| (base.hash, base.patch.is_some())));
        Ok(())
    }

    /// Counts `frames` that put `bytes` around their chunks.
    pub(crate) fn add_framing(&mut self, frames: u64, bytes: u64) {
        self.frames += frames;
        self.compressed_bytes += bytes;
    }
}

impl AddAssign<&Info> for Info {
    fn add_assign(&mut self, other: &Info) {
        self.raw_bytes += other.raw_bytes;
        self.compressed_bytes += other.compressed_bytes;
        self.modeled_cycles = self.modeled_cycles.saturating_add(other.modeled_cycles);
        self.frames += other.frames;
        self.chunks += other.chunks;
        self.blocks += other.blocks;
        self.base = self.base.or(other.base);
        self.scratch_bytes = self.scratch_bytes.max(other.scratch_bytes);
        self.largest_chunk_raw_bytes = self.largest_chunk_raw_bytes.max(other.largest_chunk_raw_bytes);
        self.largest_chunk_compressed_bytes =
            self.largest_chunk_compressed_bytes.max(other.largest_chunk_compressed_bytes);
        self.codec_bytes.iter_mut().zip(other.codec_bytes).for_each(|(mine, theirs)| *mine += theirs);
    }
}
