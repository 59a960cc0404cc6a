//! What every codec does to encode.

use hydra_model::{Machine, Pricing, Unit, Work};
use hydra_search::{Block, Level};

/// A codec's encoding side. A value holds one thread's reusable contexts.
///
/// No result depends on the blocks of other chunks that it saw before.
pub trait Encode: Send {
    /// Announces a new chunk. Its blocks follow in order, though some may be left out.
    fn start_chunk(&mut self) {}

    /// Work that every payload for `len` bytes takes at least.
    fn least_work(&self, len: usize) -> Work;

    /// Writes the block's payload into the empty `out` and returns its work, or `None` if the codec cannot hold it.
    fn encode(&mut self, block: &Block<'_>, level: &Level, pricing: Pricing<'_>, out: &mut Vec<u8>) -> Option<Work>;
}

/// What decides whether a codec is worth a trial.
#[derive(Clone, Copy)]
pub struct Occasion<'a> {
    /// The effort.
    pub level: &'a Level,
    /// The length of the chunk.
    pub chunk_len: usize,
    /// The machine whose decode time counts.
    pub machine: &'a Machine,
    /// Whether the codec with an id may be chosen.
    pub allowed: &'a dyn Fn(u8) -> bool,
}

impl Occasion<'_> {
    /// Whether the chunk is cheap to encode again, and the stock codecs' compact tables can beat splitlz.
    pub(crate) fn is_small(&self) -> bool {
        self.chunk_len <= 64 << 10
    }

    /// Whether Huffman-coded literals cost more in splitlz than in zstd, as they do without wide vectors.
    pub(crate) fn splitlz_is_slow(&self) -> bool {
        // Four literals of six bits, each three nodes deep in splitlz's tree.
        let in_splitlz = Work::of(&[(Unit::MergedByte, 12), (Unit::UnpackedByte, 4)]);
        let in_zstd = Work::of(&[(Unit::ZstdLiteral, 4), (Unit::ZstdLiteralByte, 3)]);
        self.machine.cycles(&in_splitlz) > self.machine.cycles(&in_zstd)
    }
}
