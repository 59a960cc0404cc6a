//! The selector: candidates, their cost `J = bytes + lambda * cycles`, and the minimum.

use super::probe::Probe;
use hydra_codecs::{CodecRow, Encoders, id};
use hydra_format::BlockHeader;
use hydra_model::{Pricing, Unit, Work};
use hydra_search::{Block, Level};

/// The codecs that compete with the plain copy, and on what terms.
#[derive(Clone, Copy)]
pub struct Contest<'a> {
    pub codecs: &'a [&'static CodecRow],
    pub level: &'a Level,
    pub pricing: Pricing<'a>,
}

#[derive(Default)]
pub struct BlockSelector {
    encoders: Encoders,
    probe: Probe,
    best_payload: Vec<u8>,
    payload: Vec<u8>,
}

impl BlockSelector {
    /// Appends `block` in the codec of least cost. `header` starts as that of the plain copy.
    pub fn encode(
        &mut self,
        block: &Block<'_>,
        contest: Contest<'_>,
        header: &mut BlockHeader<'_>,
        out: &mut Vec<u8>,
    ) -> Work {
        let Contest { codecs, level, pricing } = contest;
        let cost = |payload_len, work: &Work| pricing.cost(BlockHeader { payload_len, ..*header }.stored_len(), work);
        let plain_work = Work::of(&[(Unit::RawByte, header.raw_len)]);
        let mut best = (cost(header.raw_len, &plain_work), id::RAW, plain_work);
        let mut is_noise = None;
        for codec in codecs {
            let Some(encoder) = self.encoders.get(codec.id) else { continue };
            // What splitlz finds depends on the blocks it has seen, and at the top level that must not vary with its rivals.
            let bounded = !(level.exhaustive && codec.id == id::SPLITLZ);
            // At its lower levels splitlz gives up on noise as quickly as the probe would.
            let probed = !level.exhaustive && (codec.feature.is_some() || codec.id == id::SPLITLZ && level.thorough);
            let cannot_win = bounded && cost(1, &encoder.least_work(header.raw_len)) >= best.0;
            if cannot_win || probed && *is_noise.get_or_insert_with(|| self.probe.is_noise(block)) {
                continue;
            }
            self.payload.clear();
            let Some(work) = encoder.encode(block, level, pricing, &mut self.payload) else { continue };
            let cost = cost(self.payload.len(), &work);
            if cost < best.0 {
                best = (cost, codec.id, work);
                std::mem::swap(&mut self.payload, &mut self.best_payload);
            }
        }
        let (_, codec, work) = best;
        let payload = if codec == id::RAW { block.bytes() } else { &self.best_payload };
        (header.codec, header.payload_len) = (codec, payload.len());
        header.write(out);
        out.extend_from_slice(payload);
        work
    }

    pub fn start_chunk(&mut self, contest: Contest<'_>) {
        self.probe.start_chunk();
        for codec in contest.codecs {
            if let Some(encoder) = self.encoders.get(codec.id) {
                encoder.start_chunk();
            }
        }
    }
}
