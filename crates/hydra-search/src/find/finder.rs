//! What the lazy parser asks of a match finder.

/// Offers matches at ever later positions.
pub trait Finder {
    /// The bytes at the end of a block that cannot be searched.
    const MARGIN: usize;

    /// Gives `each` the offsets of likely matches at `at`, the nearest first.
    fn search(&mut self, chunk: &[u8], at: usize, each: impl FnMut(usize));

    /// The positions between the last search and `at` are not worth indexing.
    fn skip(&mut self, at: usize);
}
