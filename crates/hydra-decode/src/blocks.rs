//! Decoding the blocks of one chunk. Every decoder of the project comes down to this.

use crate::base::Given;
use crate::error::payload_fault;
use crate::memory::Output;
use crate::{Error, Result};
use hydra_codecs::{Lookup, Payload, id};
use hydra_filters::{Filter, FilterError};
use hydra_format::{BaseHeader, Block, Blocks, Cause, Chunk, Fault};
use hydra_simd::{Cpu, Scratch, crc32};

/// A chunk this short as stored is still in the core's own caches after it has been checksummed as a whole.
///
/// A longer one would come from the shared cache again, which costs 3%. Its checksum is summed block by block.
const CHECKSUM_FIRST_LEN: usize = 256 << 10;

/// What decoding a chunk takes, by the headers of its blocks.
#[derive(Clone, Debug)]
pub struct Needs<'a> {
    /// The scratch for our own codecs and the filters.
    pub scratch_len: usize,
    /// The offset of the first block in a stock codec, and that codec's name.
    stock: Option<(u64, &'static str)>,
    has_filters: bool,
    /// The base that the chunk names.
    pub base: Option<BaseHeader>,
    blocks: Blocks<'a>,
}

impl<'a> Needs<'a> {
    /// Reads and checks the headers.
    pub fn of(chunk: &Chunk<'a>) -> Result<Self, Fault> {
        let (base, mut blocks) = chunk.open().map_err(|fault| unless_damaged(chunk, fault))?;
        let scratch_len = base
            .and_then(|base| base.patch)
            .map_or(0, |patch| Scratch::room_for(hydra_patch::scratch_len(patch.streams_len)));
        let mut needs = Self { scratch_len, stock: None, has_filters: false, base, blocks: blocks.clone() };
        blocks.try_for_each(|block| needs.add(&block?)).map_err(|fault| unless_damaged(chunk, fault))?;
        Ok(needs)
    }

    /// Like [`of`](Self::of), and refuses stock codecs.
    pub(crate) fn of_native(chunk: &Chunk<'a>) -> Result<Self> {
        let needs = Self::of(chunk)?;
        let Some((offset, name)) = needs.stock else { return Ok(needs) };
        Err(unless_damaged(chunk, Error::StockCodec { offset, name }))
    }

    #[inline]
    fn add(&mut self, block: &Block<'_>) -> Result<(), Fault> {
        let (codec, len) = (block.header.codec, block.header.raw_len);
        match Lookup::of(codec) {
            Lookup::Native(native) => {
                self.scratch_len = self.scratch_len.max((native.scratch_len)(payload_of(block), len))
            }
            Lookup::Stock(name) => self.stock = self.stock.or(Some((block.offset, name))),
            Lookup::Unknown => return Err(Cause::Unknown("codec", codec).at(block.offset)),
        }
        if block.header.filter != 0 {
            self.scratch_len = self.scratch_len.max(filter_of(block)?.scratch_len(len));
            self.has_filters = true;
        }
        Ok(())
    }
}

/// `error`, or a wrong checksum, of which it is then likely to be the consequence.
#[cold]
pub(crate) fn unless_damaged<E: From<Fault>>(chunk: &Chunk<'_>, error: E) -> E {
    chunk.verify().map_or_else(E::from, |()| error)
}

/// Decodes `chunk` as the next chunk of `out`, which like `scratch` is long enough.
///
/// `stock` fills a window with a block in a stock codec. It only sees bytes whose checksum is known to be right.
pub fn decode_blocks<'a, E: From<Fault>>(
    chunk: &Chunk<'a>,
    needs: &Needs<'a>,
    given: Given<'_, '_>,
    out: &mut Output<'_>,
    scratch: &mut Scratch<'_>,
    mut stock: impl FnMut(&Block<'_>, &mut [u8]) -> Result<(), E>,
) -> Result<(), E> {
    let cpu = Cpu::best();
    // Nothing passes from one chunk to the next.
    scratch.swap_note(None);
    let dictionary =
        given.dictionary_for(needs.base).map_err(|cause| unless_damaged(chunk, cause.at(chunk.offset())))?;
    // With a `crc`, it goes on over the payload.
    let mut decode = |block: &Block<'_>, mut crc: Option<u32>| {
        let (payload, start, len) = (payload_of(block).with_dictionary(dictionary), block.start, block.header.raw_len);
        // Where an uninitialised output has to be zeroed, that would take as long as this copy.
        if block.header.codec == id::RAW && payload.bytes().len() == len {
            match &mut crc {
                Some(crc) => *crc = out.put_summed(start, payload.bytes(), *crc),
                None => out.put(start, payload.bytes()),
            }
            return Ok(crc);
        }
        crc = crc.map(|crc| crc32(cpu, crc, payload.bytes()));
        match Lookup::of(block.header.codec) {
            Lookup::Native(native) => (native.decode)(cpu, payload, out.first(start + len), start, scratch)
                .map_err(|error| payload_fault(error, block.offset))?,
            Lookup::Stock(_) | Lookup::Unknown => stock(block, out.first(start + len))?,
        }
        Ok::<_, E>(crc)
    };
    if needs.stock.is_some() || chunk.entry().header.stored_len() <= CHECKSUM_FIRST_LEN {
        chunk.verify()?;
        needs.blocks.clone().try_for_each(|block| decode(&block?, None).map(drop))?;
    } else {
        chunk.visit(|block, crc| decode(block, Some(crc)).map(Option::unwrap_or_default))?;
    }
    // Matches refer to filtered bytes, so no filter is undone before the last block is decoded.
    if needs.has_filters {
        let decoded = out.first(chunk.raw_len());
        for block in needs.blocks.clone() {
            let block = block?;
            filter_of(&block)?.undo(cpu, &mut decoded[block.start..][..block.header.raw_len], block.start, scratch);
        }
    }
    if let Some(patch) = needs.base.and_then(|base| base.patch) {
        given.patch(out.first(chunk.raw_len()), patch, scratch, chunk.offset())?;
    }
    out.end_chunk(chunk.raw_len());
    Ok(())
}

/// The payload of `block`.
#[inline]
pub fn payload_of<'a>(block: &Block<'a>) -> Payload<'a> {
    Payload::new(block.payload_with_slack, block.header.payload_len)
}

/// The filter of `block`.
#[inline(never)]
pub fn filter_of(block: &Block<'_>) -> Result<Filter, Fault> {
    let header = &block.header;
    Filter::parse(header.filter, header.params, header.raw_len).map_err(|error| match error {
        FilterError::Invalid(rule) => Cause::Corrupt(rule).at(block.offset),
        FilterError::UnknownId => Cause::Unknown("filter", header.filter).at(block.offset),
    })
}
