//! What every codec does to encode.

use hydra_lz::SpareThreads;
use hydra_model::{Cost, Pricing, Work};
use hydra_preset::Prepared;
use hydra_search::{Block, Level, Outline, Planes, Repeat};
use std::sync::Arc;

/// A codec's encoding side. A value holds one thread's reusable contexts.
///
/// No result depends on the blocks of other chunks that it saw before.
pub trait Encode: Send {
    /// Announces a new chunk and its long repeats. Its blocks follow in order, though some may be left out.
    fn start_chunk(&mut self, _repeats: &[Repeat]) {}

    /// Announces the dictionary of the chunks from now on.
    fn use_dictionary(&mut self, _dictionary: Option<&Arc<Prepared>>) {}

    /// Whether it is meant for such a block at all. If not, it gets no trial beside splitlz, at any level.
    fn suits(&self, _block: &Block<'_>) -> bool {
        true
    }

    /// The shortest payload and the least work that it can hope for on `len` bytes with this outline.
    ///
    /// An empty outline tells nothing, and gives a bound that holds for any bytes.
    fn best_case(&self, len: usize, outline: &Outline) -> (usize, Work);

    /// Announces where the next block's filter has left its `planes`, whether it `follows` one in this codec, and the
    /// cost that it has `to_beat`.
    fn introduce(&mut self, _planes: &dyn Fn() -> Vec<Planes>, _follows: bool, _to_beat: Cost) {}

    /// Writes the block's payload into the empty `out`, and returns its work.
    fn encode(
        &mut self,
        block: &Block<'_>,
        level: &Level,
        pricing: Pricing<'_>,
        out: &mut Vec<u8>,
    ) -> Result<Work, Refusal>;

    /// Starts on all the blocks that are left of the chunk with spare threads, if it can. That changes no payload.
    ///
    /// The callback is told the bytes done, and may end the chunk by returning false.
    fn encode_ahead(
        &mut self,
        _: &[Block<'_>],
        _: &Level,
        _: Pricing<'_>,
        _: &SpareThreads,
        _: &mut dyn FnMut(usize) -> bool,
    ) {
    }

    /// What the latest block was like, if this codec can tell.
    fn outline(&self) -> Option<Outline> {
        None
    }
}

/// Why there is no payload.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// The codec cannot hold such a block, or has seen that it cannot win.
    Unsuited,
    /// It could not get its memory.
    OutOfMemory,
}

/// When a codec is worth its encode time.
#[derive(Clone, Copy, Debug)]
pub enum Worth {
    /// Never: it is what the others have to beat.
    Baseline,
    /// When its best case would win, if it were this much smaller than splitlz's outline says.
    Hope {
        /// Thousandths of what the matches take.
        matches: usize,
        /// Thousandths of what the literals take, or of what coding them saves if that is less.
        literals: usize,
        /// And in a short chunk, where headers and tables count, so many bytes.
        bytes: usize,
    },
    /// The same, but it is so slow that no level tries it without hope. It keeps statistics, so no sample can stand in.
    Dear {
        /// As for [`Hope`](Self::Hope).
        matches: usize,
        /// Likewise.
        literals: usize,
        /// Below this level, it only runs in splitlz's place.
        from_level: u8,
    },
}

impl Worth {
    /// What is left of it once a [`Dear`](Self::Dear) codec has taken the lead, which does all that contexts can do.
    pub fn without_contexts(self) -> Self {
        const BETTER_PARSE: usize = 40;
        match self {
            Self::Hope { matches, bytes, .. } => Self::Hope { matches: matches.min(BETTER_PARSE), literals: 0, bytes },
            other => other,
        }
    }

    /// The `outline` of `block` as the codec may hope to find it, unless it is never worth a trial.
    pub fn hope(self, block: &Block<'_>, outline: Outline, level: &Level) -> Option<Outline> {
        const SHORT_CHUNK: usize = 8 << 10;
        let (matches, literals, bytes) = match self {
            Self::Hope { matches, literals, bytes } => (matches, literals, bytes),
            Self::Dear { matches, literals, from_level }
                if level.number >= from_level || outline == Outline::default() =>
            {
                (matches, literals, 0)
            }
            Self::Baseline | Self::Dear { .. } => return None,
        };
        let len = block.bytes().len();
        let in_matches = outline.coded_len - outline.coded_literals;
        let in_literals = outline.coded_literals.min(len.saturating_sub(outline.coded_len));
        let in_headers = bytes * len.min(SHORT_CHUNK) / block.chunk.len();
        let gain = in_matches / 10 * matches / 100 + in_literals / 10 * literals / 100 + in_headers;
        Some(Outline { coded_len: outline.coded_len.saturating_sub(gain), ..outline })
    }
}
