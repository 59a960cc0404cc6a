//! What can go wrong.

use core::fmt;
use hydra_codecs::PayloadError;
use hydra_format::{Cause, Fault, Plain};

/// The result of this crate's functions.
pub type Result<T, E = Error> = core::result::Result<T, E>;

/// Why a call failed. Offsets count from the start of the compressed stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The bytes are not a Hydra frame. At an offset above 0 they are junk after the end of one.
    #[non_exhaustive]
    NotHydra {
        /// Where a frame should start.
        offset: u64,
        /// The format that the bytes seem to be in, such as `gzip`.
        looks_like: Option<&'static str>,
    },
    /// The bytes are a [pack](crate::pack), where a stream is needed.
    #[non_exhaustive]
    IsPack {
        /// Where the pack starts.
        offset: u64,
    },
    /// The bytes are a stream, where a pack is needed.
    NotPack,
    /// The stream ends too early.
    #[non_exhaustive]
    Truncated {
        /// Where it ends.
        offset: u64,
    },
    /// The stream breaks a rule of the format.
    #[non_exhaustive]
    Corrupt {
        /// Where the faulty part starts.
        offset: u64,
        /// What is wrong with it.
        cause: &'static str,
    },
    /// Stored bytes do not match their checksum.
    #[non_exhaustive]
    Checksum {
        /// Where the checksummed bytes start.
        offset: u64,
    },
    /// The stream needs a newer version of Hydra.
    #[non_exhaustive]
    Unsupported {
        /// Where the frame or the block starts.
        offset: u64,
        /// The kind of thing that is unknown, such as `codec`.
        what: &'static str,
        /// Its id.
        id: u8,
    },
    /// The stream needs a dictionary or an old file, and was given none or another.
    #[non_exhaustive]
    NeedsBase {
        /// Where the chunk starts.
        offset: u64,
        /// The [hash](crate::Base::hash) of the base that is needed.
        hash: u64,
        /// Whether that is an old file, and no dictionary.
        is_patch: bool,
        /// Whether another was given.
        has_other: bool,
    },
    /// A block is in a stock codec, which only the full library decodes, or in `dense` without that feature.
    #[non_exhaustive]
    StockCodec {
        /// Where the block starts.
        offset: u64,
        /// The codec, such as `zstd`.
        name: &'static str,
    },
    /// The output is shorter than what the stream or the chunk decodes to.
    #[non_exhaustive]
    OutputTooSmall {
        /// The length that is enough.
        needed: u64,
        /// The length that was given.
        available: usize,
    },
    /// The scratch is shorter than the stream or the chunk needs.
    #[non_exhaustive]
    ScratchTooSmall {
        /// The length that is enough.
        needed: usize,
        /// The length that was given.
        available: usize,
    },
    /// [`Index::new`](crate::Index::new) or [`Directory::new`](crate::pack::Directory::new) needs more of the end of the frame.
    #[non_exhaustive]
    TailTooShort {
        /// How many of the frame's last bytes to pass.
        needed: u64,
    },
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::NotHydra { offset, looks_like } => Cause::NoFrame(looks_like).at(offset).fmt(f),
            Self::IsPack { offset } => Cause::IsPack.at(offset).fmt(f),
            Self::NotPack => Cause::NotPack.at(0).fmt(f),
            Self::Truncated { offset } => Cause::Truncated.at(offset).fmt(f),
            Self::Corrupt { offset, cause } => Cause::Corrupt(cause).at(offset).fmt(f),
            Self::Checksum { offset } => Cause::Checksum.at(offset).fmt(f),
            Self::Unsupported { offset, what, id } => Cause::Unknown(what, id).at(offset).fmt(f),
            Self::NeedsBase { offset, hash, is_patch, has_other } => {
                Cause::NeedsBase { hash, is_patch, has_other }.at(offset).fmt(f)
            }
            Self::StockCodec { offset, name } => {
                write!(f, "the block at offset {offset} is in {}, which this decoder leaves out: ", Plain(name))?;
                f.write_str("compress with `--codecs native`")
            }
            Self::OutputTooSmall { needed, available } => {
                write!(f, "the output takes {needed} bytes, and its buffer has {available}")
            }
            Self::ScratchTooSmall { needed, available } => {
                write!(f, "decoding takes {needed} bytes of scratch, and there are {available}")
            }
            Self::TailTooShort { needed } => write!(f, "reading the index takes the last {needed} bytes of the frame"),
        }
    }
}

impl core::error::Error for Error {}

#[doc(hidden)]
impl From<Fault> for Error {
    #[cold]
    fn from(Fault { cause, offset }: Fault) -> Self {
        match cause {
            Cause::NoFrame(looks_like) => Self::NotHydra { offset, looks_like },
            Cause::IsPack => Self::IsPack { offset },
            Cause::NotPack => Self::NotPack,
            Cause::Truncated => Self::Truncated { offset },
            Cause::Corrupt(cause) => Self::Corrupt { offset, cause },
            Cause::Checksum => Self::Checksum { offset },
            Cause::NeedsBase { hash, is_patch, has_other } => Self::NeedsBase { offset, hash, is_patch, has_other },
            Cause::Unknown(what, id) => Self::Unsupported { offset, what, id },
        }
    }
}

/// The fault of the block at `offset`, whose payload was refused.
#[cold]
pub fn payload_fault(error: PayloadError, offset: u64) -> Fault {
    match error {
        PayloadError::Corrupt(rule) => Cause::Corrupt(rule),
        PayloadError::UnknownCoder(id) => Cause::Unknown("stream coder", id),
    }
    .at(offset)
}
