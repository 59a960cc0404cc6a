//! Why a stream was refused.

use core::fmt;

/// A cause and the offset in the stream where it was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fault {
    /// What is wrong.
    pub cause: Cause,
    /// Where the faulty part starts, or where a truncated stream ends.
    pub offset: u64,
}

/// What is wrong with a stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// No frame starts here. The bytes may look like the named format.
    NoFrame(Option<&'static str>),
    /// A pack starts where a stream should.
    IsPack,
    /// A stream starts where a pack should.
    NotPack,
    /// It ends too early.
    Truncated,
    /// It breaks the named rule.
    Corrupt(&'static str),
    /// Its bytes do not match their checksum.
    Checksum,
    /// It uses the named kind of thing with an id that this version does not know.
    Unknown(&'static str, u8),
    /// It needs a base that the decoder was not given.
    NeedsBase {
        /// The XXH64 of that base.
        hash: u64,
        /// Whether it is an old file, and no dictionary.
        is_patch: bool,
        /// Whether the decoder was given another.
        has_other: bool,
    },
}

impl Cause {
    /// This cause, found at `offset`.
    #[cold]
    pub fn at(self, offset: u64) -> Fault {
        Fault { cause: self, offset }
    }
}

/// Text that is shown as it is. A `str` can also be padded, which links in 3 kB of code.
pub struct Plain(pub &'static str);

impl fmt::Display for Plain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let offset = self.offset;
        match self.cause {
            Cause::NoFrame(looks_like) => {
                match offset {
                    0 => f.write_str("not a hydra stream")?,
                    _ => write!(f, "junk after the end of the stream, at offset {offset}")?,
                }
                looks_like.map_or(Ok(()), |format| write!(f, ": it looks like {}", Plain(format)))
            }
            Cause::IsPack => f.write_str("this is a pack of files, not a stream: use `hydra unpack`"),
            Cause::NotPack => f.write_str("this is a stream, not a pack: use `hydra d`"),
            Cause::Truncated if offset == 0 => f.write_str("truncated at offset 0: the input is empty"),
            Cause::Truncated => write!(f, "truncated at offset {offset}: the stream ends inside a frame"),
            Cause::Corrupt(rule) => write!(f, "corrupt at offset {offset}: {}", Plain(rule)),
            Cause::Checksum => write!(f, "corrupt: wrong checksum for the bytes from offset {offset}"),
            Cause::NeedsBase { hash, is_patch, has_other } => {
                f.write_str(if has_other { "wrong base: " } else { "missing base: " })?;
                f.write_str(if is_patch { "this needs the old file" } else { "this needs the dictionary" })?;
                f.write_str(" with the XXH64 ")?;
                // Padding a number would link in more code than this.
                (0..16).rev().try_for_each(|digit| {
                    let digit = (hash >> (4 * digit)) as usize % 16;
                    f.write_str("0123456789abcdef".get(digit..digit + 1).unwrap_or_default())
                })
            }
            Cause::Unknown(what, id) => {
                write!(f, "unknown {} {} at offset {offset}: a newer hydra is needed", Plain(what), u64::from(id))
            }
        }
    }
}
