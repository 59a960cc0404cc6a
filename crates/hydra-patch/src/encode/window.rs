//! The parts of the old file that one chunk is compared with.

use std::io;
use std::ops::Range;

/// An old file, which may be far larger than memory.
pub trait OldFile {
    /// Its length.
    fn size(&self) -> u64;

    /// Fills `bytes` with those from `offset` on.
    fn read_at(&self, offset: u64, bytes: &mut [u8]) -> io::Result<()>;
}

/// Some ranges of the old file, end to end.
#[derive(Default)]
pub struct Window {
    pub bytes: Vec<u8>,
    /// Where each range ends in `bytes`, and in the file.
    ends: Vec<(usize, u64)>,
}

impl Window {
    pub fn load(&mut self, old: &dyn OldFile, ranges: Vec<Range<u64>>) -> io::Result<()> {
        resize(&mut self.bytes, ranges.iter().map(|range| (range.end - range.start) as usize).sum())?;
        self.ends.clear();
        let mut start = 0;
        for range in ranges {
            let end = start + (range.end - range.start) as usize;
            old.read_at(range.start, &mut self.bytes[start..end])?;
            self.ends.push((end, range.end));
            start = end;
        }
        Ok(())
    }

    /// Where the byte `at` lies in the file, and how many from there on lie in a row.
    pub fn locate(&self, at: usize) -> (u64, usize) {
        let (end, in_file) = self.ends[self.ends.partition_point(|&(end, _)| end <= at)];
        (in_file - (end - at) as u64, end - at)
    }
}

/// Gives a reused buffer its next length, or fails if the memory is lacking.
pub fn resize<T: Clone + Default>(buffer: &mut Vec<T>, len: usize) -> io::Result<()> {
    buffer.try_reserve_exact(len.saturating_sub(buffer.len()))?;
    buffer.resize(len, T::default());
    Ok(())
}
