//! Which codecs are worth their encode time. The plain copy competes in any case.

use crate::Options;
use crate::options::MAX_LEVEL;
use hydra_codecs::id;

/// Up to this length a chunk is cheap to encode again, and the stock codecs' compact tables can beat splitlz.
const SMALL_CHUNK: usize = 64 << 10;
/// From this level, the codecs that seldom win are tried too.
const THOROUGH_LEVEL: u8 = 6;

#[derive(Default)]
pub struct Shortlist(Vec<Candidate>);

#[derive(Clone, Copy)]
pub struct Candidate {
    pub id: u8,
    /// Whether to skip a block where the codec's least work already costs too much.
    pub bounded: bool,
    /// Whether to skip a block that looks like noise.
    pub probed: bool,
}

impl Shortlist {
    pub fn new(options: &Options, chunk_len: usize) -> Self {
        let (allowed, exhaustive) = (options.codecs, options.level == MAX_LEVEL);
        let (small, thorough) = (chunk_len <= SMALL_CHUNK, options.level >= THOROUGH_LEVEL);
        let stock_can_win = small || !allowed.contains(id::SPLITLZ);
        let worthwhile = |id| match id {
            id::RAW => false,
            _ if exhaustive => true,
            id::LZ4 => stock_can_win && (thorough || !allowed.contains(id::SPLITLZ)),
            id::ZSTD => stock_can_win,
            id::DEFLATE | id::BROTLI => {
                stock_can_win && (thorough || !(allowed.contains(id::SPLITLZ) || allowed.contains(id::ZSTD)))
            }
            _ => true,
        };
        let candidates = allowed.rows().filter(|row| worthwhile(row.id)).map(|row| Candidate {
            id: row.id,
            // What splitlz finds depends on the blocks it has seen, and at the top level that must not vary with its rivals.
            bounded: !(exhaustive && row.id == id::SPLITLZ),
            // At its lower levels splitlz gives up on noise as quickly as the probe would.
            probed: !exhaustive && (row.feature.is_some() || row.id == id::SPLITLZ && thorough),
        });
        Self(candidates.collect())
    }

    pub fn candidates(&self) -> impl Iterator<Item = Candidate> {
        self.0.iter().copied()
    }
}
