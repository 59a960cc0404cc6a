//! Spares a block the codecs that have no hope of winning it.

use super::audition::Audition;
use hydra_codecs::{CodecRow, Encode, Worth};
use hydra_model::{Cost, Pricing, Work};
use hydra_search::{Block, Level, Outline};

/// A stock codec indexes about so much history for even the shortest block, and must hope to save so many bytes for it.
const HISTORY: usize = 16 << 10;
const TROUBLE: usize = 24;
/// On top of that an optional codec must hope to save one part in so many of the cost, since less breaks no promise.
const NEGLIGIBLE: u64 = 384;

/// A block, and the terms on which codecs compete for it.
#[derive(Clone, Copy)]
pub struct Terms<'a> {
    pub block: &'a Block<'a>,
    pub level: &'a Level,
    pub pricing: Pricing<'a>,
    /// The J of a payload of some length and work.
    pub cost: &'a dyn Fn(usize, &Work) -> Cost,
}

/// What the trials so far have shown of one block.
#[derive(Default)]
pub struct Screen {
    audition: Audition,
    /// The block's outline, and what the codec that gave it costs.
    outlined: Option<(Outline, Cost)>,
    /// Whether a codec with contexts has taken the lead.
    dear_leads: bool,
}

impl Screen {
    pub fn start_block(&mut self) {
        self.audition.start_block();
        (self.outlined, self.dear_leads) = (None, false);
    }

    /// Whether `codec` is worth a trial against the `best` cost so far.
    pub fn admits(&mut self, codec: &CodecRow, encoder: &mut dyn Encode, terms: Terms<'_>, best: Cost) -> bool {
        let Terms { block, level, pricing, cost } = terms;
        let (outline, len) = (self.outlined.unwrap_or_default().0, block.bytes().len());
        let worth = if self.dear_leads { codec.worth.without_contexts() } else { codec.worth };
        let is_suited = outline == Outline::default() || encoder.suits(block);
        let Some(hope) = worth.hope(block, outline, level).filter(|_| is_suited) else { return false };

        let (least_len, least_work) = encoder.best_case(len, &hope);
        let negligible = (best.in_steps(1) / NEGLIGIBLE).min(len as u64) as usize;
        let margin = codec.feature.map_or(0, |_| negligible + TROUBLE * block.start.min(HISTORY) / HISTORY);
        let could_win = cost(least_len + margin, &least_work) < best;
        if matches!(worth, Worth::Dear { .. }) {
            return could_win;
        }
        let auditions_well = |(_, outlined)| self.audition.passes(encoder, block, level, pricing, (best, outlined));
        level.exhaustive || could_win && self.outlined.is_none_or(auditions_well)
    }

    /// Takes note of a trial that came to `cost`, against the `best` before it.
    pub fn learn(&mut self, codec: &CodecRow, encoder: &dyn Encode, cost: Cost, best: Cost) {
        self.dear_leads |= matches!(codec.worth, Worth::Dear { .. }) && cost < best;
        self.outlined = encoder.outline().map(|outline| (outline, cost)).or(self.outlined);
    }
}
