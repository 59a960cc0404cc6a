//! The selector: candidates, their cost `J = bytes + lambda * cycles`, and the minimum.

use super::screen::{Screen, Terms};
use crate::{CodecSet, Error, Result};
use hydra_codecs::{Encoders, Refusal, SpareThreads, id};
use hydra_filters::Filter;
use hydra_format::BlockHeader;
use hydra_model::{Pricing, Unit, Work};
use hydra_preset::Prepared;
use hydra_search::{Block, Level, Repeat};
use std::sync::Arc;

/// The codecs that compete with the plain copy, and on what terms.
#[derive(Clone, Copy)]
pub struct Contest<'a> {
    pub codecs: CodecSet,
    pub level: &'a Level,
    pub pricing: Pricing<'a>,
    pub dictionary: Option<&'a Arc<Prepared>>,
}

#[derive(Default)]
pub struct BlockSelector {
    encoders: Encoders,
    screen: Screen,
    best_payload: Vec<u8>,
    payload: Vec<u8>,
    /// The codec of the block before.
    last_codec: u8,
}

impl BlockSelector {
    /// Appends `block` in the codec of least cost. `header` starts as that of the plain copy.
    pub fn encode(
        &mut self,
        block: &Block<'_>,
        filter: &Filter,
        contest: Contest<'_>,
        header: &mut BlockHeader<'_>,
        out: &mut Vec<u8>,
    ) -> Result<Work> {
        let (Contest { codecs, level, pricing, .. }, len) = (contest, header.raw_len);
        let cost = |payload_len, work: &Work| pricing.cost(BlockHeader { payload_len, ..*header }.stored_len(), work);
        let plain_work = Work::of(&[(Unit::RawByte, len)]);
        let mut best = (cost(len, &plain_work), id::RAW, plain_work);
        self.screen.start_block();
        for codec in codecs.rows() {
            let Some(encoder) = self.encoders.get(codec.id) else { continue };
            if !self.screen.admits(codec, encoder, Terms { block, level, pricing, cost: &cost }, best.0) {
                continue;
            }
            encoder.introduce(&|| hydra_plan::planes_of(filter, len), self.last_codec == codec.id, best.0);
            self.payload.clear();
            let work = match encoder.encode(block, level, pricing, &mut self.payload) {
                Ok(work) => work,
                Err(Refusal::Unsuited) => continue,
                Err(Refusal::OutOfMemory) => return Err(Error::OutOfMemory),
            };
            let cost = cost(self.payload.len(), &work);
            self.screen.learn(codec, encoder, cost, best.0);
            if cost < best.0 {
                best = (cost, codec.id, work);
                std::mem::swap(&mut self.payload, &mut self.best_payload);
            }
        }
        let (_, codec, work) = best;
        let payload = if codec == id::RAW { block.bytes() } else { &self.best_payload };
        (header.codec, header.payload_len, self.last_codec) = (codec, payload.len(), codec);
        header.write(out);
        out.extend_from_slice(payload);
        Ok(work)
    }

    /// Lets the codecs start on the `blocks` that are left with `spare` threads. Returns the bytes told to `progress`.
    pub fn encode_ahead(
        &mut self,
        blocks: &[Block<'_>],
        contest: Contest<'_>,
        spare: &SpareThreads,
        progress: &mut dyn FnMut(usize) -> Result<()>,
    ) -> Result<usize> {
        let mut told = Ok(0);
        for codec in contest.codecs.rows() {
            let Some(encoder) = self.encoders.get(codec.id) else { continue };
            encoder.encode_ahead(blocks, contest.level, contest.pricing, spare, &mut |len| {
                told = std::mem::replace(&mut told, Ok(0)).and_then(|told| progress(len).map(|()| told + len));
                told.is_ok()
            });
        }
        told
    }

    pub fn start_chunk(&mut self, contest: Contest<'_>, repeats: &[Repeat]) {
        for codec in contest.codecs.rows() {
            if let Some(encoder) = self.encoders.get(codec.id) {
                encoder.use_dictionary(contest.dictionary);
                encoder.start_chunk(repeats);
            }
        }
    }
}
