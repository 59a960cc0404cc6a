//! A small seeded source of random numbers (SplitMix64), whose sequence never changes with a dependency.

/// A seeded random number generator.
#[derive(Clone, Debug)]
pub struct Rng(u64);

impl Rng {
    /// The generator for `seed`.
    pub fn new(seed: u64) -> Self {
        Self(seed)
    }

    /// 64 random bits.
    pub fn next_u64(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        mixed ^ (mixed >> 31)
    }

    /// A number in `0..bound`, or 0 if `bound` is 0.
    pub fn below(&mut self, bound: usize) -> usize {
        ((u128::from(self.next_u64()) * bound as u128) >> 64) as usize
    }

    /// A number in `low..=high`.
    pub fn between(&mut self, low: usize, high: usize) -> usize {
        low + self.below(high - low + 1)
    }

    /// True once in `times`.
    pub fn one_in(&mut self, times: usize) -> bool {
        self.below(times) == 0
    }

    /// A number in `0..bound` whose chance falls about as 1/n, like a word's rank.
    pub fn rank(&mut self, bound: usize) -> usize {
        let octave = self.below(bound.max(1).ilog2() as usize + 1);
        ((1 << octave) - 1 + self.below(1 << octave)) % bound.max(1)
    }

    /// A number in `-reach..=reach`, more often near 0.
    pub fn jitter(&mut self, reach: usize) -> i32 {
        self.below(reach + 1) as i32 - self.below(reach + 1) as i32
    }

    /// `len` random bytes.
    pub fn bytes(&mut self, len: usize) -> Vec<u8> {
        let mut bytes = vec![0; len];
        for piece in bytes.chunks_mut(8) {
            piece.copy_from_slice(&self.next_u64().to_le_bytes()[..piece.len()]);
        }
        bytes
    }
}

/// One period of a sine-like wave for each 1.0 of `phase`, in plain arithmetic that every host rounds alike.
pub(crate) fn wave(phase: f64) -> f64 {
    let x = 2.0 * (phase - phase.floor()) - 1.0;
    4.0 * x * (1.0 - x.abs())
}
