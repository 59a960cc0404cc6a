//! What an encoder is given.

/// A block to encode.
#[derive(Clone, Copy, Debug)]
pub struct Block<'a> {
    /// The whole chunk, filtered. What precedes the block is its history.
    pub chunk: &'a [u8],
    /// Where the block starts.
    pub start: usize,
    /// Where it ends, after `start`.
    pub end: usize,
    /// The length of the records that it seems to hold, or 1.
    pub stride: usize,
}

impl<'a> Block<'a> {
    /// The bytes to encode.
    #[inline]
    pub fn bytes(&self) -> &'a [u8] {
        &self.chunk[self.start..self.end]
    }
}
