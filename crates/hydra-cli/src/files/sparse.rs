//! Leaves long runs of zeros unwritten, so that they take no room on the disk.

use super::Stream;
use std::io::{self, Seek, SeekFrom, Write};

/// Zeros are looked for in pieces of a disk block.
const PIECE_LEN: usize = 4 << 10;
/// Shorter holes would save little, and scatter the file.
const MIN_HOLE_LEN: usize = 32 << 10;

/// The zeros that a file still has to get.
#[derive(Default)]
pub(super) struct Holes {
    owed: u64,
}

impl Holes {
    /// `None` unless `file` is regular and written at its end, where what is skipped reads as zeros.
    pub fn for_file(mut file: &Stream) -> Option<Self> {
        #[cfg(unix)]
        let may_skip = rustix::fs::fcntl_getfl(&file.0).is_ok_and(|mode| !mode.contains(rustix::fs::OFlags::APPEND));
        // Windows fills what is skipped.
        #[cfg(not(unix))]
        let may_skip = false;
        let metadata = file.metadata().ok()??;
        (may_skip && metadata.is_file() && file.stream_position().ok()? == metadata.len()).then(Self::default)
    }

    /// Takes the zeros at the start of `bytes`, or else writes up to the next hole. Returns the length that is done.
    pub fn write(&mut self, mut file: &Stream, bytes: &[u8]) -> io::Result<usize> {
        if let zeros @ 1.. = leading_zeros(bytes) {
            self.owed += zeros as u64;
            return Ok(zeros);
        }
        self.skip(file)?;
        file.write(&bytes[..next_hole(bytes)])
    }

    /// Gives the file the zeros at its end.
    pub fn finish(&mut self, mut file: &Stream) -> io::Result<()> {
        if self.skip(file)? { file.set_len(file.stream_position()?) } else { Ok(()) }
    }

    /// Moves past the zeros that are owed, and says whether there were any.
    fn skip(&mut self, mut file: &Stream) -> io::Result<bool> {
        match std::mem::take(&mut self.owed) {
            0 => Ok(false),
            owed => file.seek(SeekFrom::Current(owed as i64)).map(|_| true),
        }
    }
}

fn leading_zeros(bytes: &[u8]) -> usize {
    static ZEROS: [u8; PIECE_LEN] = [0; PIECE_LEN];
    bytes.chunks(PIECE_LEN).take_while(|piece| ZEROS.starts_with(piece)).map(<[u8]>::len).sum()
}

/// Where the first run of zeros starts that is long, or that may go on after `bytes`.
fn next_hole(bytes: &[u8]) -> usize {
    let starts_hole = |&at: &usize| {
        let ahead = &bytes[at..bytes.len().min(at + MIN_HOLE_LEN)];
        leading_zeros(ahead) == ahead.len()
    };
    (0..bytes.len()).step_by(PIECE_LEN).find(starts_hole).unwrap_or(bytes.len())
}
