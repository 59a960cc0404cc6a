//! A failure on its way to the caller.

use crate::status::Status;
use core::fmt;
use hydra_decode::Error;

/// Why a call failed.
#[derive(Clone, Debug)]
pub enum Failure {
    /// A cause that needs no more words.
    Plain(Status, &'static str),
    /// The caller's buffer is too short.
    TooSmall {
        /// What is counted, in the plural.
        unit: &'static str,
        /// How many the output takes.
        needed: u64,
        /// How many the buffer holds.
        capacity: usize,
    },
    /// The decoder refused.
    Refused(Error),
    /// A cause in the words of the full library.
    #[cfg(feature = "full")]
    Described(Status, String),
}

impl Failure {
    /// The caller broke a rule of the interface.
    pub const fn invalid(message: &'static str) -> Self {
        Self::Plain(Status::InvalidArgument, message)
    }

    /// What the call returns.
    pub fn status(&self) -> Status {
        match *self {
            Self::Plain(status, _) => status,
            Self::TooSmall { .. } => Status::BufferTooSmall,
            Self::Refused(error) => match error {
                Error::NotHydra { .. } | Error::IsPack { .. } | Error::NotPack => Status::NotHydra,
                Error::Truncated { .. } | Error::TailTooShort { .. } => Status::Truncated,
                Error::Corrupt { .. } | Error::Checksum { .. } => Status::Corrupt,
                Error::Unsupported { .. } | Error::StockCodec { .. } => Status::Unsupported,
                Error::NeedsBase { .. } => Status::NeedsBase,
                Error::OutputTooSmall { .. } => Status::BufferTooSmall,
                Error::ScratchTooSmall { .. } => Status::ScratchTooSmall,
                _ => Status::Internal,
            },
            #[cfg(feature = "full")]
            Self::Described(status, _) => status,
        }
    }

    /// The length that a buffer lacks room for, or 0.
    pub fn needed(&self) -> usize {
        match *self {
            Self::TooSmall { needed, .. }
            | Self::Refused(Error::OutputTooSmall { needed, .. } | Error::TailTooShort { needed, .. }) => {
                needed.try_into().unwrap_or(usize::MAX)
            }
            Self::Refused(Error::ScratchTooSmall { needed, .. }) => needed,
            _ => 0,
        }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Refused(error)
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Plain(_, message) => f.write_str(message),
            Self::TooSmall { unit, needed, capacity } => {
                // Formatting a string would link the code that pads one.
                write!(f, "the output takes {needed} ")?;
                f.write_str(unit)?;
                write!(f, ", and its buffer holds {capacity}")
            }
            Self::Refused(error) => error.fmt(f),
            #[cfg(feature = "full")]
            Self::Described(_, message) => f.write_str(message),
        }
    }
}
