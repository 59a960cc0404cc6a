//! Sees at once that a block cannot be compressed: its bytes are evenly spread, and it repeats nothing in its chunk.

use hydra_search::Block;

/// Shorter blocks say too little, and are cheap to try.
const MIN_LEN: usize = 4 << 10;
/// One word in `2^ANCHOR_BITS` is an anchor. Their values decide which, so a repeat has the anchors of its original.
const ANCHOR_BITS: u32 = 4;

#[derive(Default)]
pub struct Probe {
    /// The hashes of the anchors so far. Empty until the chunk has a block that is evenly spread.
    anchors: Vec<u32>,
    /// Where the search for anchors has got to.
    searched: usize,
}

impl Probe {
    pub fn start_chunk(&mut self) {
        self.anchors.clear();
        self.searched = 0;
    }

    pub fn is_noise(&mut self, block: &Block<'_>) -> bool {
        let bytes = block.bytes();
        if bytes.len() < MIN_LEN || !is_evenly_spread(bytes) {
            return false;
        }
        self.anchors.resize((2 * (block.chunk.len() >> ANCHOR_BITS)).next_power_of_two(), 0);
        self.count_repeats(&block.chunk[self.searched..block.start]);
        self.searched = block.end;
        self.count_repeats(bytes) <= (bytes.len() >> ANCHOR_BITS) / 256
    }

    /// Enters the anchors of `bytes`, and counts those that were there already.
    fn count_repeats(&mut self, bytes: &[u8]) -> usize {
        let slot_bits = self.anchors.len().ilog2();
        let hashes = bytes.array_windows().map(|&word| hash(u32::from_le_bytes(word)));
        let anchors = hashes.filter(|hash| hash >> (32 - ANCHOR_BITS) == 1);
        let slot = |hash: u32| (hash << ANCHOR_BITS >> (32 - slot_bits)) as usize;
        anchors.filter(|&hash| std::mem::replace(&mut self.anchors[slot(hash)], hash) == hash).count()
    }
}

/// One to one, so equal hashes are equal words. A single product would leave a ramp of bytes without anchors.
fn hash(word: u32) -> u32 {
    const FACTOR: u32 = 0x9e37_79b1;
    let mixed = word.wrapping_mul(FACTOR);
    (mixed ^ mixed >> 15).wrapping_mul(FACTOR)
}

/// Whether two of the bytes are equal hardly more often than in noise, where an entropy coder would save under 0.3%.
fn is_evenly_spread(bytes: &[u8]) -> bool {
    let mut counts = [0u64; 256];
    bytes.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
    let len = bytes.len() as u64;
    let equal_pairs: u64 = counts.iter().map(|count| count * count).sum();
    let (expected, chance_excess) = (len * len / 256 + len, len / 2);
    equal_pairs <= expected + expected / 32 + chance_excess
}

#[cfg(test)]
mod tests {
    use super::*;
    use hydra_samples::Sample;

    fn verdicts(chunk: &[u8], block_len: usize) -> Vec<bool> {
        let mut probe = Probe::default();
        let block = |start| Block { chunk, start, end: start + block_len, stride: 1 };
        (0..chunk.len()).step_by(block_len).map(|start| probe.is_noise(&block(start))).collect()
    }

    #[test]
    fn noise_is_noise_until_it_repeats() {
        let noise = Sample::Noise.generate(300_000, 1);
        assert_eq!(verdicts(&[&noise[..], &noise[7..100_007]].concat(), 100_000), [true, true, true, false]);
    }

    #[test]
    fn uneven_or_periodic_bytes_are_not_noise() {
        assert_eq!(verdicts(&Sample::Skewed.generate(50_000, 1), 50_000), [false]);
        assert_eq!(verdicts(&(0..=255).cycle().take(51_200).collect::<Vec<u8>>(), 51_200), [false]);
    }
}
