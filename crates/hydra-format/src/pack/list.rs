//! The list of all groups, for those who read or copy a whole pack.

use super::group::WRONG_GROUP;
use super::{Item, Place, Trailer};
use crate::frame::HEADER_LEN;
use crate::input::Input;
use crate::{CRC_LEN, Cause, ChunkHeader, Entry, Fault, crc, varint};
use core::ops::Range;

/// What the encoder made a chunk from: a hash of its input and of its options.
pub type Key = [u8; 16];

const WRONG_LIST: &str = "the list of groups does not match the pack";

/// Reads the list chunk by chunk, from bytes that the caller brings.
#[derive(Clone, Debug)]
pub struct GroupList {
    /// Where the list starts, and so where the groups end.
    start: u64,
    /// The part that is yet to be read.
    pub unread: Range<u64>,
    crc: u32,
    group: Place,
    chunks_left: u64,
}

impl GroupList {
    /// [`next_chunk`](Self::next_chunk) never needs to see more bytes than this at once.
    pub const LONGEST_STEP: usize = 3 * varint::MAX_LEN + CRC_LEN + size_of::<Key>();

    /// Starts on the list of the pack that has this `trailer`.
    pub fn new(trailer: &Trailer) -> Self {
        let (start, group) = (trailer.list_start, Place { offset: HEADER_LEN as u64, ..Place::default() });
        Self { start, unread: start..trailer.pages_start, crc: 0, group, chunks_left: 0 }
    }

    /// The next chunk, and after the last of a group also that group. Only `None` proves that the list is right.
    ///
    /// `bytes` start [`unread`](Self::unread), and do not go beyond it.
    pub fn next_chunk(&mut self, bytes: &[u8]) -> Result<Option<(Entry, Key, Option<Place>)>, Fault> {
        let (input, start) = (&mut Input { rest: bytes, offset: self.unread.start }, self.start);
        if self.chunks_left == 0 && self.group.offset == start && input.offset + CRC_LEN as u64 == self.unread.end {
            return if input.crc()? == self.crc { Ok(None) } else { Err(Cause::Checksum.at(start)) };
        }
        let chunk = self.read(input).ok_or_else(|| Cause::Corrupt(WRONG_LIST).at(start))?;
        self.crc = crc::extend(self.crc, &bytes[..bytes.len() - input.rest.len()]);
        self.unread.start = input.offset;
        Ok(Some(chunk))
    }

    fn read(&mut self, input: &mut Input<'_>) -> Option<(Entry, Key, Option<Place>)> {
        if self.chunks_left == 0 {
            self.chunks_left = input.varint().ok()?;
        }
        self.chunks_left = self.chunks_left.checked_sub(1)?;
        let entry = Entry { header: ChunkHeader::read(input).ok()??, crc: input.crc().ok()? };
        let key = *input.skip(size_of::<Key>()).ok()?.first_chunk()?;
        self.group.add(entry);
        let next = Place { offset: self.group.end(), ..Place::default() };
        let whole = (self.chunks_left == 0).then(|| core::mem::replace(&mut self.group, next));
        (next.offset <= self.start).then_some((entry, key, whole))
    }

    /// Checks that `item` may lie in a listed group: the one at its offset, with its number of chunks.
    pub fn check(item: &Item, listed: Option<(Place, usize)>) -> Result<(), Fault> {
        let fits = |(place, chunks)| place == item.place && (chunks == 1 || item.len == item.place.raw_len);
        if listed.is_some_and(fits) { Ok(()) } else { Err(Cause::Corrupt(WRONG_GROUP).at(item.place.offset)) }
    }
}
