//! A frame's chunks, listed from its two ends.

use crate::chunk::{MAX_OFFSET, chunk_at};
use crate::{Chunk, Error, Result};
use core::ops::Range;
use hydra_format::{Cause, Listing};

/// The chunks of one frame, in order, found from its first and last bytes alone.
///
/// With it a loader reads only the chunks that it needs. Their raw ranges count from the start of the frame's data.
///
/// ```
/// use hydra_decode::{Error, Index};
///
/// # let file: &[u8] = b"\x8fHYD\x10\x07\x07\x05\x05\x01a\x00hi\xef\x4f\xe8\xad\x12";
/// # let file_len = file.len() as u64;
/// # let read = |range: std::ops::Range<u64>| file[range.start as usize..range.end as usize].to_vec();
/// let head = read(0..file_len.min(Index::HEAD_LEN as u64));
/// let mut tail = read(file_len.saturating_sub(4096)..file_len);
/// if let Err(Error::TailTooShort { needed, .. }) = Index::new(&head, &tail, 0..file_len) {
///     tail = read(file_len - needed..file_len);
/// }
/// let index = Index::new(&head, &tail, 0..file_len)?;
/// assert_eq!((index.len(), index.decompressed_size()), (1, 7));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone)]
pub struct Index<'a> {
    listing: Listing,
    /// The last bytes of the frame, and where they start.
    tail: &'a [u8],
    tail_start: u64,
    raw_offset: u64,
    raw_len: u64,
    chunks_left: usize,
}

impl<'a> Index<'a> {
    /// How many of a frame's first bytes are enough.
    pub const HEAD_LEN: usize = 32;

    /// Reads and checks the index of the frame that lies at `frame` in its file: `0..len` for a file of one frame.
    ///
    /// `head` starts where the frame does, and has [`HEAD_LEN`](Self::HEAD_LEN) bytes or all of it. `tail` ends where
    /// the frame does. If it is too short, [`Error::TailTooShort`] says how much to pass. With at least `HEAD_LEN`
    /// bytes that figure is final.
    pub fn new(head: &[u8], tail: &'a [u8], frame: Range<u64>) -> Result<Self> {
        let len = frame.end.checked_sub(frame.start).filter(|_| frame.end <= MAX_OFFSET);
        let len = len.ok_or(Cause::Corrupt("no frame can have this range").at(frame.start))?;
        let within = |bytes: &[u8]| len.min(bytes.len() as u64) as usize;
        let (head, tail) = (&head[..within(head)], &tail[tail.len() - within(tail)..]);
        Listing::check_start(head, frame.start)?;
        let require_tail =
            |needed| if tail.len() as u64 >= needed { Ok(()) } else { Err(Error::TailTooShort { needed }) };
        require_tail(len.min(Listing::TAIL_LEN as u64))?;
        let listing = Listing::new(head, tail, frame.clone())?;
        require_tail(frame.end - listing.unread().start)?;

        let tail_start = frame.end - tail.len() as u64;
        let first = Self { listing, tail, tail_start, raw_offset: 0, raw_len: 0, chunks_left: 0 };
        let (mut check, mut chunks_left) = (first.clone(), 0);
        while check.try_next()?.is_some() {
            chunks_left += 1;
        }
        Ok(Self { raw_len: check.raw_offset, chunks_left, ..first })
    }

    /// Where the frame starts that ends at `end`. This walks a file of several frames from its last to its first.
    ///
    /// `tail` ends at `end`, and has [`HEAD_LEN`](Self::HEAD_LEN) bytes or all that there are.
    pub fn frame_start(tail: &[u8], end: u64) -> Result<u64> {
        Ok(Listing::frame_start(tail, end)?)
    }

    /// The length that the whole frame decodes to.
    pub fn decompressed_size(&self) -> u64 {
        self.raw_len
    }

    #[inline(never)]
    fn try_next(&mut self) -> Result<Option<Chunk>> {
        let unread = &self.tail[(self.listing.unread().start - self.tail_start) as usize..];
        let chunk = self.listing.next(unread)?.map(|(offset, entry)| chunk_at(self.raw_offset, offset, entry));
        Ok(chunk.inspect(|chunk| self.raw_offset = chunk.raw_range().end))
    }
}

const _: () = assert!(Index::HEAD_LEN >= Listing::HEAD_LEN && Index::HEAD_LEN >= Listing::TAIL_LEN);

impl Iterator for Index<'_> {
    type Item = Chunk;

    fn next(&mut self) -> Option<Chunk> {
        self.chunks_left = self.chunks_left.checked_sub(1)?;
        // `new` has been through all of it without an error.
        self.try_next().ok()?
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.chunks_left, Some(self.chunks_left))
    }
}

impl ExactSizeIterator for Index<'_> {}

impl core::fmt::Debug for Index<'_> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Index").field("len", &self.chunks_left).finish_non_exhaustive()
    }
}
