//! What the trees ask of a codec, so that they search deeply only where its matches pay.

/// Knows roughly what a codec gains by a match.
pub trait Judge {
    /// The matches that follow are in this `stretch` of the chunk.
    fn enter(&mut self, stretch: &[u8]);

    /// About what a match of `len` bytes from `offset` back saves over literals, in 32nds of a bit. Both may be 0.
    fn gain(&self, len: usize, offset: usize) -> i64;
}

/// The judge for which the trees search at full depth everywhere, and keep every match.
pub struct KeepAll;

impl Judge for KeepAll {
    #[inline(always)]
    fn enter(&mut self, _: &[u8]) {}

    #[inline(always)]
    fn gain(&self, _: usize, _: usize) -> i64 {
        1
    }
}
