//! Groups: runs of chunks that hold one large file or several small ones.

use crate::input::Input;
use crate::{Cause, Chunk, ChunkHeader, Entry, Fault, crc};

/// Where a group lies, and what shows that its chunks are the right ones.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place {
    /// Where it starts in the pack.
    pub offset: u64,
    /// Its length in the pack.
    pub stored_len: u64,
    /// What it decodes to.
    pub raw_len: u64,
    /// The CRC-32 of its chunks' checksums.
    pub check: u32,
}

impl Place {
    /// Where it ends in the pack.
    pub fn end(&self) -> u64 {
        self.offset + self.stored_len
    }

    /// Makes it longer by a chunk.
    #[inline(never)]
    pub fn add(&mut self, entry: Entry) {
        self.stored_len += entry.header.stored_len() as u64;
        self.raw_len += entry.header.raw_len as u64;
        self.check = crc::extend(self.check, &entry.crc.to_le_bytes());
    }
}

/// Finds the chunks of a file's group, from bytes that the caller brings.
#[derive(Clone, Copy, Debug)]
pub struct GroupWalk {
    whole: Place,
    /// The chunks that have been passed.
    pub passed: Place,
    is_shared: bool,
}

impl GroupWalk {
    /// [`header`](Self::header) never needs to see more bytes than this.
    pub const LONGEST_STEP: usize = 2 * crate::varint::MAX_LEN;

    /// Starts on the group at `place`, for a file of `file_len` bytes.
    pub fn new(place: Place, file_len: u64) -> Self {
        Self {
            whole: place,
            passed: Place { offset: place.offset, ..Place::default() },
            is_shared: file_len < place.raw_len,
        }
    }

    /// Whether no chunk is left.
    pub fn is_done(&self) -> bool {
        self.passed == self.whole
    }

    /// The header of the next chunk, which starts `bytes`.
    pub fn header(&self, bytes: &[u8]) -> Result<ChunkHeader, Fault> {
        let header = ChunkHeader::read(&mut Input { rest: bytes, offset: 0 }).ok().flatten();
        let fits = |header: &ChunkHeader| {
            header.stored_len() as u64 <= self.whole.stored_len - self.passed.stored_len
                && header.raw_len as u64 <= self.whole.raw_len - self.passed.raw_len
        };
        header.filter(fits).ok_or_else(|| self.mismatch())
    }

    /// Moves past the chunk whose header was read. The last one is checked before anybody decodes it.
    pub fn pass(&mut self, entry: Entry) -> Result<(), Fault> {
        self.passed.add(entry);
        let may_go_on = !self.is_shared && self.passed.stored_len < self.whole.stored_len;
        if may_go_on || self.is_done() { Ok(()) } else { Err(self.mismatch()) }
    }

    /// Finds and passes the next chunk of the group that starts `stored`.
    #[inline(never)]
    pub fn next_in<'a>(&mut self, stored: &'a [u8]) -> Result<Chunk<'a>, Fault> {
        if (stored.len() as u64) < self.whole.stored_len {
            return Err(Cause::Truncated.at(self.whole.offset + stored.len() as u64));
        }
        let rest = stored.get(self.passed.stored_len as usize..).unwrap_or_default();
        let chunk = Chunk::new(self.header(rest)?, rest, self.passed.end()).map_err(|_| self.mismatch())?;
        self.pass(chunk.entry()).map(|()| chunk)
    }

    fn mismatch(&self) -> Fault {
        Cause::Corrupt(WRONG_GROUP).at(self.whole.offset)
    }
}

pub const WRONG_GROUP: &str = "a file's chunks are not those that the directory names";
