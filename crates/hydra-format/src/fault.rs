//! Why a stream was refused.

use std::io;

/// A cause and the offset in the stream where it was found.
#[derive(Debug)]
pub struct Fault {
    /// What is wrong.
    pub cause: Cause,
    /// Where the faulty part starts, or where a truncated stream ends.
    pub offset: u64,
}

/// What is wrong with a stream.
#[derive(Debug)]
pub enum Cause {
    /// It could not be read.
    Io(io::Error),
    /// No frame starts here. The bytes may look like the named format.
    NoFrame(Option<&'static str>),
    /// It ends too early.
    Truncated,
    /// It breaks the named rule.
    Corrupt(&'static str),
    /// Its bytes do not match their checksum.
    Checksum,
    /// It uses the named kind of thing with an id that this version does not know.
    Unknown(&'static str, u8),
}

impl Cause {
    /// This cause, found at `offset`.
    #[cold]
    pub fn at(self, offset: u64) -> Fault {
        Fault { cause: self, offset }
    }
}
