//! The matches that the trees have found in one block.

use super::bytes::WORD;
use super::finder::Finder;

/// A place where the bytes ahead occurred before.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Match {
    /// How many bytes are the same.
    pub len: u32,
    /// How far back they are.
    pub offset: u32,
}

/// The matches at each position of a block.
#[derive(Default)]
pub struct Matches {
    /// All of them, followed by room for more.
    pub(super) all: Vec<Match>,
    /// Where those of each position from `block_start` on start in `all`, and where the last one's end.
    pub(super) starts: Vec<u32>,
    pub(super) block_start: usize,
}

impl Matches {
    /// Those that start `at` a position of the block: ever longer and further. They may run past its end.
    #[inline(always)]
    pub fn at(&self, at: usize) -> &[Match] {
        let index = at - self.block_start;
        &self.all[self.starts[index] as usize..self.starts[index + 1] as usize]
    }
}

impl Finder for &Matches {
    const MARGIN: usize = WORD;

    #[inline(always)]
    fn search(&mut self, _: &[u8], at: usize, mut each: impl FnMut(usize)) {
        for found in self.at(at) {
            each(found.offset as usize);
        }
    }

    #[inline(always)]
    fn skip(&mut self, _: usize) {}
}
