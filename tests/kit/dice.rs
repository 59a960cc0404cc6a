//! Choices that a fuzzer can steer.

use hydra_samples::Rng;

/// Takes each choice from the next bytes of an input, and from a generator once those are used up.
pub struct Dice<'a> {
    input: &'a [u8],
    spare: Rng,
}

impl<'a> Dice<'a> {
    /// Dice whose choices depend on `input` alone.
    pub fn new(input: &'a [u8]) -> Self {
        Self { input, spare: Rng::new(crc32fast::hash(input).into()) }
    }

    /// The next byte.
    pub fn byte(&mut self) -> u8 {
        self.input.split_off_first().copied().unwrap_or_else(|| self.spare.next_u64() as u8)
    }

    /// The next `len` bytes.
    pub fn bytes(&mut self, len: usize) -> Vec<u8> {
        (0..len).map(|_| self.byte()).collect()
    }

    /// All that is left of the input.
    pub fn rest(&mut self) -> &'a [u8] {
        std::mem::take(&mut self.input)
    }

    /// A number in `0..bound`, from as few bytes as hold it.
    pub fn below(&mut self, bound: usize) -> usize {
        let len = bound.next_power_of_two().ilog2().div_ceil(8);
        (0..len).fold(0, |value, index| value | usize::from(self.byte()) << (8 * index)) % bound.max(1)
    }

    /// True once in `times`.
    pub fn one_in(&mut self, times: usize) -> bool {
        self.below(times) == times - 1
    }

    /// True once in `times`, but drawn anew for every input, so that a fuzzer cannot settle on a slow choice.
    pub fn rarely(&mut self, times: usize) -> bool {
        self.spare.one_in(times)
    }

    /// A number below `2^bits`, each bit length being equally likely.
    pub fn size(&mut self, bits: usize) -> usize {
        let bound = 2 << self.below(bits);
        self.below(bound)
    }

    /// One of `choices`.
    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    /// A generator for bulk data, which would use up the input.
    pub fn rng(&mut self) -> Rng {
        Rng::new(self.below(1 << 16) as u64)
    }

    /// Changes, inserts or removes one byte.
    pub fn mutate(&mut self, bytes: &mut Vec<u8>) {
        let at = self.below(bytes.len());
        match self.below(8) {
            kind if kind == 0 || bytes.is_empty() => bytes.insert(at, self.byte()),
            1 => drop(bytes.remove(at)),
            2 | 3 => bytes[at] = self.byte(),
            _ => bytes[at] ^= 1 << self.below(8),
        }
    }
}
