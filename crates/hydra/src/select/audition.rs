//! A trial on a sample, which spares a codec that could win in theory a run over a long block that it would lose.

use hydra_codecs::{Encode, SplitLzEncoder};
use hydra_model::{Cost, Pricing};
use hydra_search::{Block, Level};

/// The sample is taken in so many slabs, each of which is one byte in [`SHARE`] of the block, and at least [`LEAST_SLAB`].
const SLABS: usize = 4;
const SHARE: usize = 64;
const LEAST_SLAB: usize = 3 << 10;
/// Records of all common lengths stay in step from slab to slab.
const PHASE: usize = 192;
/// A codec passes if it costs at most one part in so many more than splitlz, or of what that saves if it is less.
const TOLERANCE: u64 = 128;

#[derive(Default)]
pub struct Audition {
    splitlz: SplitLzEncoder,
    sample: Vec<u8>,
    payload: Vec<u8>,
    /// What splitlz costs on the current block's sample, once that has been taken.
    to_beat: Option<Cost>,
}

impl Audition {
    pub fn start_block(&mut self) {
        self.to_beat = None;
    }

    /// Whether `rival`, which keeps nothing from block to block, comes close to splitlz. On a short block any does.
    ///
    /// If the best so far costs less than splitlz on the whole block, `rival` has to make up that `lead` too.
    pub fn passes(
        &mut self,
        rival: &mut dyn Encode,
        block: &Block<'_>,
        level: &Level,
        pricing: Pricing<'_>,
        lead: (Cost, Cost),
    ) -> bool {
        let bytes = block.bytes();
        let slab = (bytes.len() / SHARE).max(LEAST_SLAB) / PHASE * PHASE;
        if bytes.len() < 4 * SLABS * slab {
            return true;
        }
        if self.to_beat.is_none() {
            let starts = (0..SLABS).map(|index| bytes.len() / (2 * SLABS) * (2 * index + 1) / PHASE * PHASE);
            self.sample.clear();
            starts.for_each(|start| self.sample.extend(&bytes[start..start + slab]));
        }
        let sample = &Block { chunk: &self.sample, start: 0, end: self.sample.len(), stride: block.stride };
        let mut cost = |encoder: &mut dyn Encode| {
            self.payload.clear();
            encoder.start_chunk(&[]);
            // A refusal is left to the real run to report.
            encoder
                .encode(sample, level, pricing, &mut self.payload)
                .map_or(Cost::default(), |work| pricing.cost(self.payload.len(), &work))
        };
        let to_beat = self.to_beat.get_or_insert_with(|| cost(&mut self.splitlz)).in_steps(1);
        let (best, outlined) = (u128::from(lead.0.in_steps(1)), u128::from(lead.1.in_steps(1)));
        let to_beat = (u128::from(to_beat) * best.min(outlined) / outlined.max(1)) as u64;
        let at_stake = to_beat.min(to_beat.abs_diff(self.sample.len() as u64));
        cost(rival).in_steps(1) <= to_beat.saturating_add(at_stake / TOLERANCE)
    }
}
