//! Walking a stream from its start, in constant memory.

use crate::frame::skippable_len;
use crate::index::{IndexDigest, WRONG_INDEX};
use crate::input::Input;
use crate::{Cause, Chunk, ChunkHeader, Entry, Fault, Layout, crc, varint};

const WRONG_FRAME_LEN: &str = "the length at the end of a frame is wrong";

/// Finds the chunks of a stream and checks all that lies between them, from bytes that the caller brings.
#[derive(Clone, Debug, Default)]
pub struct Walker {
    offset: u64,
    frames: u64,
    frame_start: u64,
    state: State,
}

#[derive(Clone, Copy, Debug, Default)]
enum State {
    #[default]
    BetweenFrames,
    BeforeSingleChunk,
    AmongChunks(IndexDigest),
    InBody(Body),
    BeforeFooter,
}

/// Bytes of any length with a checksum after them: the entries of an index, or what a skippable frame holds.
#[derive(Clone, Copy, Debug)]
struct Body {
    start: u64,
    left: u64,
    crc: u32,
    /// For an index, the checksum that its chunks call for.
    index_crc: Option<u32>,
}

/// What one step of a [`Walker`] met.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// The start of a chunk. The walker stays there until [`Walker::pass_chunk`].
    Chunk(ChunkHeader),
    /// Some of a frame's own fields.
    Framing,
    /// The last field of a frame.
    FrameEnd,
}

impl Walker {
    /// A step never needs to see more bytes than this at once.
    pub const LONGEST_STEP: usize = 1 + 2 * varint::MAX_LEN;

    /// How far the walk has come.
    #[inline]
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// The frames begun so far.
    pub fn frames(&self) -> u64 {
        self.frames
    }

    /// Whether a stream can end here.
    #[inline]
    pub fn is_after_frame(&self) -> bool {
        matches!(self.state, State::BetweenFrames) && self.frames > 0
    }

    /// Whether the latest chunk's frame can hold more chunks.
    pub fn is_in_indexed_frame(&self) -> bool {
        matches!(self.state, State::AmongChunks(_))
    }

    /// After a truncated step, how many more bytes can be read without passing the end of the frame.
    pub fn safe_read_len(&self) -> u64 {
        if let State::InBody(body) = self.state { body.left.max(1) } else { 1 }
    }

    /// Takes one step into `bytes`, which start at [`offset`](Self::offset).
    ///
    /// A step that fails changes nothing, so a truncated one can be taken again with more bytes.
    #[inline]
    pub fn step(&mut self, bytes: &[u8]) -> Result<Step, Fault> {
        let input = &mut Input { rest: bytes, offset: self.offset };
        let state = match self.state {
            State::BetweenFrames => {
                let state = start_frame(input)?;
                (self.frame_start, self.frames) = (self.offset, self.frames + 1);
                state
            }
            State::BeforeSingleChunk | State::AmongChunks(_) => match (ChunkHeader::read(input)?, &self.state) {
                (Some(header), _) => return Ok(Step::Chunk(header)),
                (None, State::AmongChunks(digest)) => start_index(input, digest)?,
                (None, _) => State::BeforeFooter,
            },
            State::InBody(body) => body.advance(input)?,
            State::BeforeFooter => {
                if !input.holds(self.offset - self.frame_start, true)? {
                    return Err(Cause::Corrupt(WRONG_FRAME_LEN).at(self.offset));
                }
                State::BetweenFrames
            }
        };
        (self.offset, self.state) = (input.offset, state);
        Ok(if matches!(state, State::BetweenFrames) { Step::FrameEnd } else { Step::Framing })
    }

    /// Moves past the chunk that the last step met.
    #[inline]
    pub fn pass_chunk(&mut self, entry: Entry) {
        self.offset += entry.header.stored_len() as u64;
        match &mut self.state {
            State::AmongChunks(digest) => digest.add(entry),
            state => *state = State::BeforeFooter,
        }
    }
}

#[inline]
fn start_frame(input: &mut Input<'_>) -> Result<State, Fault> {
    Ok(match Layout::read(input)? {
        Layout::Single => State::BeforeSingleChunk,
        Layout::Indexed => State::AmongChunks(IndexDigest::default()),
        Layout::Skippable => {
            State::InBody(Body { start: input.offset, left: skippable_len(input)? as u64, crc: 0, index_crc: None })
        }
    })
}

fn start_index(input: &mut Input<'_>, digest: &IndexDigest) -> Result<State, Fault> {
    let start = input.offset;
    if !input.holds(digest.chunks, false)? || !input.holds(digest.raw_len, false)? || digest.chunks == 0 {
        return Err(Cause::Corrupt(WRONG_INDEX).at(start));
    }
    Ok(State::InBody(Body { start, left: digest.entries_len, crc: 0, index_crc: Some(digest.entries_crc) }))
}

impl Body {
    /// Checksums as much of the body as there is, or reads what follows it.
    fn advance(self, input: &mut Input<'_>) -> Result<State, Fault> {
        if self.left > 0 {
            let len = self.left.min(input.rest.len().max(1) as u64) as usize;
            let crc = crc::extend(self.crc, &input.skip(len)?[..len]);
            return Ok(State::InBody(Self { left: self.left - len as u64, crc, ..self }));
        }
        match self.index_crc {
            None if input.crc()? == self.crc => {}
            None => return Err(Cause::Checksum.at(self.start)),
            Some(crc) if self.crc == crc && input.crc()? == crc && input.holds(input.offset - self.start, true)? => {}
            Some(_) => return Err(Cause::Corrupt(WRONG_INDEX).at(self.start)),
        }
        Ok(State::BeforeFooter)
    }
}

/// The chunks of a stream that is all in memory.
#[derive(Clone, Debug)]
pub struct Chunks<'a> {
    stream: &'a [u8],
    walker: Walker,
}

impl<'a> Chunks<'a> {
    /// Starts before the first chunk of `stream`.
    #[inline]
    pub fn new(stream: &'a [u8]) -> Self {
        Self { stream, walker: Walker::default() }
    }

    /// How far the walk has come.
    #[inline]
    pub fn offset(&self) -> usize {
        self.walker.offset as usize
    }

    /// The next chunk of any frame, in place.
    #[inline]
    pub fn next_chunk(&mut self) -> Result<Option<Chunk<'a>>, Fault> {
        while !(self.walker.is_after_frame() && self.offset() == self.stream.len()) {
            if let Some(chunk) = self.next_in_frame()? {
                return Ok(Some(chunk));
            }
        }
        Ok(None)
    }

    /// The next chunk, or `None` at the end of each frame.
    pub fn next_in_frame(&mut self) -> Result<Option<Chunk<'a>>, Fault> {
        loop {
            let rest = &self.stream[self.offset()..];
            match self.walker.step(rest)? {
                Step::Chunk(header) => {
                    let chunk = Chunk::new(header, rest, self.walker.offset)?;
                    self.walker.pass_chunk(chunk.entry());
                    return Ok(Some(chunk));
                }
                Step::Framing => {}
                Step::FrameEnd => return Ok(None),
            }
        }
    }
}
