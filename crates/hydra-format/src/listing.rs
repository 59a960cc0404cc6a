//! Listing a frame's chunks from its two ends, without reading any of them.

use crate::frame::{HEADER_LEN, skippable_len};
use crate::index::{IndexDigest, WRONG_INDEX};
use crate::input::Input;
use crate::{CRC_LEN, Cause, ChunkHeader, Entry, Fault, Layout, varint};
use core::ops::Range;

const NO_FRAME_END: &str = "no frame ends here: the stream is truncated, damaged or followed by other bytes";

/// The offset and the entry of each chunk of one frame, from bytes that the caller brings.
#[derive(Clone, Debug)]
pub struct Listing {
    /// The part of the frame that holds the chunks not yet listed.
    chunks: Range<u64>,
    unread: Range<u64>,
    state: State,
}

#[derive(Clone, Copy, Debug)]
enum State {
    Single(Entry),
    BeforeIndex,
    InIndex { count: u64, raw_len: u64, listed: IndexDigest },
    Done,
}

impl Listing {
    /// The most of a frame's start that is needed: its header and the lengths that follow it.
    pub const HEAD_LEN: usize = HEADER_LEN + 2 * varint::MAX_LEN;
    /// The most of a frame's end that is needed to find its index: a checksum and two lengths.
    pub const TAIL_LEN: usize = CRC_LEN + 2 * varint::MAX_LEN;
    /// [`next`](Self::next) never needs to see more bytes than this at once.
    pub const LONGEST_STEP: usize = 1 + 4 * varint::MAX_LEN + CRC_LEN;

    /// Checks that `head`, which lies at `offset`, starts a frame. That tells a foreign or newer file from a damaged
    /// one.
    pub fn check_start(head: &[u8], offset: u64) -> Result<(), Fault> {
        Layout::read(&mut Input { rest: head, offset }).map(drop)
    }

    /// Where the frame starts whose last bytes, `tail`, end at `end`.
    pub fn frame_start(tail: &[u8], end: u64) -> Result<u64, Fault> {
        let start = varint::read_reversed(tail).and_then(|len| end.checked_sub(len + varint::len(len) as u64));
        start.ok_or_else(|| Cause::Corrupt(NO_FRAME_END).at(end))
    }

    /// Starts on the frame that lies at `frame`, from its first and its last bytes.
    pub fn new(head: &[u8], tail: &[u8], frame: Range<u64>) -> Result<Self, Fault> {
        let no_frame = || Cause::Corrupt(NO_FRAME_END).at(frame.end);
        let (tail, len) = split_reversed(tail).ok_or_else(no_frame)?;
        let footer = frame.end.checked_sub(varint::len(len) as u64).ok_or_else(no_frame)?;
        if footer.checked_sub(len) != Some(frame.start) {
            return Err(no_frame());
        }
        let head = &mut Input { rest: &head[..len.min(head.len() as u64) as usize], offset: frame.start };
        let layout = match Layout::read(head) {
            Ok(layout) => layout,
            Err(fault @ Fault { cause: Cause::Unknown(..), .. }) => return Err(fault),
            Err(_) => return Err(no_frame()),
        };
        let body = head.offset;
        let (state, body_end) = match layout {
            Layout::Single => match ChunkHeader::read(head)? {
                Some(header) => {
                    let crc = u32::from_le_bytes(*tail.last_chunk().ok_or_else(no_frame)?);
                    (State::Single(Entry { header, crc }), body + header.stored_len() as u64)
                }
                None => (State::Done, head.offset),
            },
            Layout::Skippable => (State::Done, (skippable_len(head)? + CRC_LEN) as u64 + head.offset),
            Layout::Indexed => {
                let (_, index_len) = split_reversed(tail).ok_or_else(no_frame)?;
                let index_end = footer.saturating_sub(varint::len(index_len) as u64);
                // A zero ends the chunks.
                let chunks_end = index_end.checked_sub(1 + index_len).filter(|&at| at > body);
                let chunks_end = chunks_end.ok_or_else(|| Cause::Corrupt(WRONG_INDEX).at(footer))?;
                return Ok(Self { chunks: body..chunks_end, unread: chunks_end..index_end, state: State::BeforeIndex });
            }
        };
        if body_end == footer {
            Ok(Self { chunks: body..footer, unread: footer..footer, state })
        } else {
            Err(no_frame())
        }
    }

    /// The part of the index that is yet to be read. It is empty if the frame has none.
    pub fn unread(&self) -> Range<u64> {
        self.unread.clone()
    }

    /// The next chunk, from `bytes`, which start [`unread`](Self::unread). Only `None` proves that the index is intact.
    #[inline(never)]
    pub fn next(&mut self, bytes: &[u8]) -> Result<Option<(u64, Entry)>, Fault> {
        let len = (self.unread.end - self.unread.start).min(bytes.len() as u64) as usize;
        let input = &mut Input { rest: &bytes[..len], offset: self.unread.start };
        let entry = self.read_entry(input).ok_or_else(|| Cause::Corrupt(WRONG_INDEX).at(self.chunks.end + 1))?;
        self.unread.start = input.offset;
        Ok(entry.map(|entry| {
            let offset = self.chunks.start;
            self.chunks.start += entry.header.stored_len() as u64;
            (offset, entry)
        }))
    }

    /// The outer `None` is a wrong index.
    fn read_entry(&mut self, input: &mut Input<'_>) -> Option<Option<Entry>> {
        if let State::BeforeIndex = self.state {
            input.byte().ok().filter(|&byte| byte == 0)?;
            let (count, raw_len) = (input.varint().ok()?, input.varint().ok()?);
            self.state = State::InIndex { count, raw_len, listed: IndexDigest::default() };
        }
        if let State::InIndex { count, listed, .. } = &mut self.state
            && listed.chunks < *count
        {
            let entry = Entry { header: ChunkHeader::read(input).ok()??, crc: input.crc().ok()? };
            listed.add(entry);
            let fits = entry.header.stored_len() as u64 <= self.chunks.end - self.chunks.start;
            return fits.then_some(Some(entry));
        }
        match core::mem::replace(&mut self.state, State::Done) {
            State::Single(entry) => Some(Some(entry)),
            State::InIndex { raw_len, listed, .. } => {
                let agrees = (listed.raw_len, listed.entries_crc) == (raw_len, input.crc().ok()?);
                (agrees && self.chunks.is_empty() && input.offset == self.unread.end).then_some(None)
            }
            State::BeforeIndex | State::Done => Some(None),
        }
    }
}

/// What precedes the reversed varint that ends `bytes`, and its value.
fn split_reversed(bytes: &[u8]) -> Option<(&[u8], u64)> {
    let value = varint::read_reversed(bytes)?;
    Some((&bytes[..bytes.len() - varint::len(value)], value))
}
