//! What can go wrong.

use hydra_codecs::{CodecRow, DecodeError};
use hydra_decode::internal::payload_fault;
use hydra_format::{Cause, Fault};
use std::ops::RangeInclusive;
use std::{fmt, io};

/// The result of this crate's functions.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed. Offsets count from the start of the compressed stream.
///
/// The [`Read`](io::Read) and [`Write`](io::Write) implementations wrap this in an [`io::Error`], and `Error::from`
/// takes it out again.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// The reader or the writer failed.
    Io(io::Error),
    /// An option, a list of names or a machine profile is not valid.
    InvalidOption(String),
    /// The bytes are not a Hydra frame. At an offset above 0 they are junk after the end of one.
    #[non_exhaustive]
    NotHydra {
        /// Where a frame should start.
        offset: u64,
        /// The format that the bytes seem to be in, such as `gzip`.
        looks_like: Option<&'static str>,
    },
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
    /// The stream needs a codec that this build leaves out.
    #[non_exhaustive]
    MissingCodec {
        /// Where the block starts.
        offset: u64,
        /// The cargo feature that adds the codec.
        feature: &'static str,
    },
    /// The output does not fit the caller's buffer or limit.
    #[non_exhaustive]
    OutputTooLarge {
        /// The length of the output.
        size: u64,
        /// The most that was allowed.
        limit: usize,
    },
    /// Memory for a chunk or for the output could not be allocated.
    OutOfMemory,
    /// The progress callback asked to stop.
    Cancelled,
    /// No sstb meets the budget.
    #[non_exhaustive]
    TargetOutOfReach {
        /// The total sizes that can be reached, in bytes.
        sizes: RangeInclusive<u64>,
        /// The modeled decode speeds that can be reached, in bytes a second.
        speeds: RangeInclusive<u64>,
    },
    /// A chunk that the encoder made does not decode to its input, and was not written. This is a bug in Hydra, or a
    /// fault of the hardware.
    #[non_exhaustive]
    EncoderBug {
        /// What is wrong with the chunk.
        cause: String,
    },
    /// The bytes are a [pack](crate::pack), where a stream is needed.
    #[non_exhaustive]
    IsPack {
        /// Where the pack starts.
        offset: u64,
    },
    /// The bytes are a stream, where a pack is needed.
    NotPack,
    /// A pack has nothing of this name.
    #[non_exhaustive]
    NotInPack {
        /// The name.
        name: String,
    },
    /// A file or a folder cannot be packed, merged or unpacked.
    #[non_exhaustive]
    BadEntry {
        /// Its name in the pack.
        name: String,
        /// Why not.
        cause: String,
    },
    /// A pack's tree takes more room than its limit for unpacking.
    #[non_exhaustive]
    UnpackLimit {
        /// The most bytes that were allowed.
        limit: u64,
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
}

impl Error {
    #[cold]
    pub(crate) fn no_codec(id: u8, offset: u64) -> Self {
        match CodecRow::find(id).and_then(|row| row.feature) {
            Some(feature) => Self::MissingCodec { offset, feature },
            None => Self::Unsupported { offset, what: "codec", id },
        }
    }

    #[cold]
    pub(crate) fn in_payload(error: DecodeError, offset: u64) -> Self {
        match error {
            DecodeError::Refused(error) => payload_fault(error, offset).into(),
            DecodeError::OutOfMemory => Self::OutOfMemory,
        }
    }

    #[cfg(any(feature = "encoder", feature = "unpack"))]
    pub(crate) fn bad_entry(name: &str, cause: impl fmt::Display) -> Self {
        Self::BadEntry { name: name.into(), cause: cause.to_string() }
    }

    /// Whether a reader or a writer is only not ready, so that the call can be made again.
    pub(crate) fn is_pause(&self) -> bool {
        matches!(self, Self::Io(error) if is_pause(error))
    }

    fn io_kind(&self) -> io::ErrorKind {
        match self {
            Self::Io(error) => error.kind(),
            Self::Truncated { .. } => io::ErrorKind::UnexpectedEof,
            Self::NotHydra { .. } | Self::Corrupt { .. } | Self::Checksum { .. } => io::ErrorKind::InvalidData,
            Self::Unsupported { .. } | Self::MissingCodec { .. } => io::ErrorKind::Unsupported,
            Self::InvalidOption(_) | Self::OutputTooLarge { .. } => io::ErrorKind::InvalidInput,
            Self::IsPack { .. } | Self::NotPack => io::ErrorKind::InvalidData,
            Self::BadEntry { .. } | Self::UnpackLimit { .. } | Self::NeedsBase { .. } => io::ErrorKind::InvalidInput,
            Self::NotInPack { .. } => io::ErrorKind::NotFound,
            Self::OutOfMemory => io::ErrorKind::OutOfMemory,
            // Not `Interrupted`, which callers retry.
            Self::Cancelled | Self::TargetOutOfReach { .. } | Self::EncoderBug { .. } => io::ErrorKind::Other,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Io(error) => error.fmt(f),
            Self::InvalidOption(message) => f.write_str(message),
            &Self::NotHydra { offset, looks_like } => Cause::NoFrame(looks_like).at(offset).fmt(f),
            &Self::Truncated { offset } => Cause::Truncated.at(offset).fmt(f),
            &Self::Corrupt { offset, cause } => Cause::Corrupt(cause).at(offset).fmt(f),
            &Self::Checksum { offset } => Cause::Checksum.at(offset).fmt(f),
            &Self::Unsupported { offset, what, id } => Cause::Unknown(what, id).at(offset).fmt(f),
            &Self::NeedsBase { offset, hash, is_patch, has_other } => {
                Cause::NeedsBase { hash, is_patch, has_other }.at(offset).fmt(f)
            }
            Self::MissingCodec { offset, feature } => {
                write!(f, "the block at offset {offset} needs hydra-compress built with the cargo feature `{feature}`")
            }
            Self::OutputTooLarge { size, limit } => {
                write!(f, "the output takes {size} bytes, and its buffer or limit allows {limit}")
            }
            &Self::IsPack { offset } => Cause::IsPack.at(offset).fmt(f),
            Self::NotPack => Cause::NotPack.at(0).fmt(f),
            Self::NotInPack { name } => write!(f, "{name}: the pack has no such file"),
            Self::BadEntry { name, cause } => write!(f, "{name}: {cause}"),
            Self::UnpackLimit { limit } => write!(f, "the files take more than the limit of {limit} bytes"),
            Self::OutOfMemory => f.write_str("out of memory"),
            Self::Cancelled => f.write_str("cancelled"),
            Self::TargetOutOfReach { sizes, speeds } => {
                let (slowest, fastest) = (speeds.start() / 1_000_000, speeds.end() / 1_000_000);
                let (smallest, largest) = (sizes.start(), sizes.end());
                write!(f, "the target is out of reach: the range is from {smallest} bytes at {slowest} MB/s ")?;
                write!(f, "to {largest} bytes at {fastest} MB/s")
            }
            Self::EncoderBug { cause } => {
                write!(f, "a bug in Hydra, please report it: a new chunk {cause}, so it was not written")
            }
        }
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match self {
            Self::Io(error) => error.source(),
            _ => None,
        }
    }
}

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

/// A stock codec becomes [`Error::MissingCodec`], and a shortage of scratch or of an index's bytes
/// [`Error::InvalidOption`].
impl From<hydra_decode::Error> for Error {
    #[cold]
    fn from(error: hydra_decode::Error) -> Self {
        use hydra_decode::Error as Bare;
        match error {
            Bare::NotHydra { offset, looks_like, .. } => Self::NotHydra { offset, looks_like },
            Bare::IsPack { offset, .. } => Self::IsPack { offset },
            Bare::NotPack => Self::NotPack,
            Bare::Truncated { offset, .. } => Self::Truncated { offset },
            Bare::Corrupt { offset, cause, .. } => Self::Corrupt { offset, cause },
            Bare::Checksum { offset, .. } => Self::Checksum { offset },
            Bare::Unsupported { offset, what, id, .. } => Self::Unsupported { offset, what, id },
            Bare::NeedsBase { offset, hash, is_patch, has_other, .. } => {
                Self::NeedsBase { offset, hash, is_patch, has_other }
            }
            Bare::StockCodec { offset, name, .. } => Self::MissingCodec { offset, feature: name },
            Bare::OutputTooSmall { needed, available, .. } => Self::OutputTooLarge { size: needed, limit: available },
            other => Self::InvalidOption(other.to_string()),
        }
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        error.downcast().unwrap_or_else(Self::Io)
    }
}

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        match error {
            Error::Io(error) => error,
            other => Self::new(other.io_kind(), other),
        }
    }
}

/// `error`, with the name of the file that it is about.
#[cfg(any(feature = "encoder", feature = "unpack"))]
pub(crate) fn naming(name: &str, error: io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("{name}: {error}"))
}

/// The kinds that callers retry. A socket's timeout is `WouldBlock` on Unix and `TimedOut` on Windows.
pub(crate) fn is_pause(error: &io::Error) -> bool {
    matches!(error.kind(), io::ErrorKind::WouldBlock | io::ErrorKind::TimedOut | io::ErrorKind::Interrupted)
}

/// Remembers a stream's first failure, so that no later call can report success. A pause is no failure.
#[derive(Debug, Default)]
pub(crate) struct Failure(Option<(io::ErrorKind, String)>);

impl Failure {
    pub fn check(&self) -> Result<()> {
        self.0.as_ref().map_or(Ok(()), |(kind, message)| Err(Error::Io(io::Error::new(*kind, &message[..]))))
    }

    pub fn record<T>(&mut self, result: Result<T>) -> Result<T> {
        if let Some(error) = result.as_ref().err().filter(|error| !error.is_pause()) {
            self.0 = Some((error.io_kind(), error.to_string()));
        }
        result
    }
}
