//! What a parse consists of.

/// A match in a parse. The bytes between two are literals.
#[derive(Clone, Copy, Debug)]
pub struct Sequence {
    pub start: u32,
    pub len: u32,
    pub offset: u32,
}

impl Sequence {
    #[inline(always)]
    pub fn end(self) -> usize {
        (self.start + self.len) as usize
    }
}

/// The bytes that are in the matches of `sequences`.
pub fn covered(sequences: &[Sequence]) -> usize {
    sequences.iter().map(|sequence| sequence.len as usize).sum()
}
