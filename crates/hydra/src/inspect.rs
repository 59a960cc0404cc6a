//! Reading a stream's structure and modeled cost, without decoding it.

use crate::reader::{ChunkReader, Extent};
use crate::{Error, Info, Machine, Result};
use hydra_codecs::{CodecRow, Decoders};
use hydra_decode::internal::{filter_of, payload_of};
use hydra_format::Chunk;
use hydra_model::{Cycles, Work};
use std::io::{self, Read};

/// One block of a stream. In a patch it decodes to a part of its chunk's script, and the raw figures are of that.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BlockInfo {
    /// The number of its chunk in the stream, from 0.
    pub chunk: u64,
    /// Where it starts in the decoded data.
    pub raw_offset: u64,
    /// Its length when decoded.
    pub raw_bytes: u64,
    /// Where it starts in the stream.
    pub compressed_offset: u64,
    /// Its length in the stream, with its header.
    pub compressed_bytes: u64,
    /// The name of its codec.
    pub codec: &'static str,
    /// Its filter's name and parameters, or `none`.
    pub filter: String,
    /// What its filter takes it for, such as `BC1 textures`. The words are for people, and may change.
    pub content: Option<&'static str>,
    /// The cycles for its codec and its filter.
    pub modeled_cycles: u64,
}

/// The totals of a stream, on the built-in machine. This verifies the checksums and decodes nothing.
///
/// ```
/// # #[cfg(feature = "encoder")] {
/// let info = hydra::inspect(&hydra::compress(&[7; 5000], &hydra::Options::default())?)?;
/// assert_eq!(info.raw_bytes(), 5000);
/// assert!(info.modeled_cycles() > 0);
/// # }
/// # Ok::<(), hydra::Error>(())
/// ```
pub fn inspect(packed: &[u8]) -> Result<Info> {
    inspect_reader(packed, &Machine::built_in(), |_| Ok(()))
}

/// Like [`inspect`], for any `machine` and in the memory of one chunk. An error from `on_block` ends the walk.
///
/// `on_block` sees each block in order, before the checksum of its chunk is known to be right.
pub fn inspect_reader(
    reader: impl Read,
    machine: &Machine,
    mut on_block: impl FnMut(&BlockInfo) -> io::Result<()>,
) -> Result<Info> {
    let mut reader = ChunkReader::new(reader, Extent::AllFrames);
    let (mut info, mut codecs, mut buffer) = (Info::default(), Decoders::default(), Vec::new());
    while let Some(chunk) = reader.read_chunk(&mut buffer)? {
        add_chunk(&mut info, &chunk, &mut codecs, machine.model(), &mut on_block)?;
    }
    info.add_framing(reader.walker.frames(), reader.walker.offset() - info.compressed_bytes());
    Ok(info)
}

pub(crate) fn add_chunk(
    info: &mut Info,
    chunk: &Chunk<'_>,
    codecs: &mut Decoders,
    machine: &hydra_model::Machine,
    on_block: &mut dyn FnMut(&BlockInfo) -> io::Result<()>,
) -> Result<()> {
    chunk.verify()?;
    let (base, blocks) = chunk.open()?;
    let patch = base.and_then(|base| base.patch);
    let mut chunk_cycles =
        patch.map_or(Cycles::default(), |patch| machine.cycles(&Work::of_patch(chunk.raw_len(), patch.streams_len)));
    for block in blocks {
        let block = &block?;
        let (header, offset) = (block.header, block.offset);
        let found = CodecRow::find(header.codec).zip(codecs.get(header.codec));
        let (row, codec) = found.ok_or_else(|| Error::no_codec(header.codec, offset))?;
        let filter = filter_of(block)?;
        let work = codec.work(payload_of(block), header.raw_len).map_err(|error| Error::in_payload(error, offset))?;
        let cycles = machine.cycles(&work) + machine.cycles(&filter.work(header.raw_len));
        chunk_cycles = chunk_cycles + cycles;
        info.add_block(header.codec, header.raw_len);
        on_block(&BlockInfo {
            chunk: info.chunks(),
            raw_offset: info.raw_bytes() + block.start as u64,
            raw_bytes: header.raw_len as u64,
            compressed_offset: offset,
            compressed_bytes: header.stored_len() as u64,
            codec: row.name,
            filter: filter.to_string(),
            content: crate::subject::subject(&filter),
            modeled_cycles: cycles.whole(),
        })?;
    }
    info.add_chunk(chunk.entry().header, chunk_cycles, machine);
    info.add_needs(chunk)
}
