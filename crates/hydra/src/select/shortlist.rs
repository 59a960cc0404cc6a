//! Which codecs are worth their encode time. The plain copy competes in any case.

use crate::Options;
use crate::options::MAX_LEVEL;
use hydra_codecs::id;
use hydra_model::{Machine, Unit, Work};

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
        let has_splitlz = allowed.contains(id::SPLITLZ);
        let splitlz_leads = has_splitlz && !splitlz_is_slow(options.machine.model());
        let worthwhile = |id| match id {
            id::RAW => false,
            _ if exhaustive => true,
            id::LZ4 => !splitlz_leads || small && thorough,
            id::ZSTD => !splitlz_leads || small,
            id::DEFLATE | id::BROTLI if has_splitlz => small && thorough,
            id::DEFLATE | id::BROTLI => thorough || !allowed.contains(id::ZSTD),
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

/// Whether Huffman-coded literals cost more in splitlz than in zstd, as they do without wide vectors.
fn splitlz_is_slow(machine: &Machine) -> bool {
    // Four literals of six bits, each three nodes deep in splitlz's tree.
    let in_splitlz = Work::of(&[(Unit::MergedByte, 12), (Unit::UnpackedByte, 4)]);
    let in_zstd = Work::of(&[(Unit::ZstdLiteral, 4), (Unit::ZstdLiteralByte, 3)]);
    machine.cycles(&in_splitlz) > machine.cycles(&in_zstd)
}
