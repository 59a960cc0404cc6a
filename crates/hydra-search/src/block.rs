//! What an encoder is given, and what it can tell its rivals.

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

/// A stretch of a filtered block in which bytes that belong together lie equally far apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Planes {
    /// Its bytes.
    pub len: usize,
    /// From a byte to the same one of the next plane, or of the next record.
    pub across: usize,
    /// From a byte to the one below it in a picture, or to another that is like it, if the filter knows one.
    pub row: Option<usize>,
}

/// What parsing a block has shown of it, from which other codecs can see whether they stand a chance.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Outline {
    /// The matches.
    pub matches: usize,
    /// The bytes between them.
    pub literals: usize,
    /// The bytes that both take when entropy-coded, without regard to time or to the columns of records.
    pub coded_len: usize,
    /// The literals' part of that.
    pub coded_literals: usize,
}
