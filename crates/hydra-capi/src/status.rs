//! Status codes and their messages.

use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char, c_int};

/// How a call ended. Later versions may add values.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// It succeeded.
    Ok = 0,
    /// A pointer is null, buffers overlap, or a value is out of its range.
    InvalidArgument = 1,
    /// The output does not fit its buffer.
    BufferTooSmall = 2,
    /// The input is not a Hydra stream, or other bytes follow one.
    NotHydra = 3,
    /// The stream ends too early.
    Truncated = 4,
    /// The stream breaks the format or fails its checksum.
    Corrupt = 5,
    /// The stream needs a newer version, or a codec that this build leaves out.
    Unsupported = 6,
    /// The read callback failed.
    ReadFailed = 7,
    /// The range ends beyond the decoded data.
    OutOfRange = 8,
    /// Memory for a chunk could not be allocated.
    OutOfMemory = 9,
    /// The library has a bug. Free the context that was in use.
    Internal = 10,
}

/// In the order of the values.
const MEANINGS: [&CStr; Status::Internal as usize + 1] = [
    c"success",
    c"invalid argument",
    c"the output buffer is too small",
    c"not a hydra stream",
    c"the stream is truncated",
    c"the stream is corrupt",
    c"the stream needs a newer hydra or another codec",
    c"reading failed",
    c"the range ends beyond the data",
    c"out of memory",
    c"internal error",
];

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
}

/// A failure on its way to the caller.
pub(crate) struct Failure {
    status: Status,
    message: String,
    /// The length that a buffer lacks room for, or 0.
    pub needed: usize,
}

impl Failure {
    pub fn new(status: Status, message: impl Into<String>) -> Self {
        Self { status, message: message.into(), needed: 0 }
    }

    pub fn too_small(needed: usize, capacity: usize) -> Self {
        let message = format!("the output takes {needed} bytes, and its buffer or limit allows {capacity}");
        Self { needed, ..Self::new(Status::BufferTooSmall, message) }
    }

    pub fn invalid(message: &str) -> Self {
        Self::new(Status::InvalidArgument, message)
    }

    pub fn report(self) -> Status {
        // A thread that is ending has nowhere to keep the message.
        LAST_ERROR.try_with(|last| last.replace(CString::new(self.message).unwrap_or_default())).ok();
        self.status
    }
}

impl From<hydra::Error> for Failure {
    fn from(error: hydra::Error) -> Self {
        use hydra::Error;
        let status = match &error {
            Error::InvalidOption(_) => Status::InvalidArgument,
            &Error::OutputTooLarge { size, limit, .. } => {
                return Self::too_small(size.try_into().unwrap_or(usize::MAX), limit);
            }
            Error::NotHydra { .. } => Status::NotHydra,
            Error::Truncated { .. } => Status::Truncated,
            Error::Corrupt { .. } | Error::Checksum { .. } => Status::Corrupt,
            Error::Unsupported { .. } | Error::MissingCodec { .. } => Status::Unsupported,
            Error::OutOfMemory => Status::OutOfMemory,
            Error::Io(_) => Status::ReadFailed,
            _ => Status::Internal,
        };
        Self::new(status, error.to_string())
    }
}

/// What a status means. The string is static.
#[unsafe(no_mangle)]
pub extern "C" fn hydra_status_string(status: c_int) -> *const c_char {
    usize::try_from(status).ok().and_then(|index| MEANINGS.get(index)).unwrap_or(&c"unknown status").as_ptr()
}

/// The cause and the offset of this thread's latest failure, or "". The string lasts until its next one.
#[unsafe(no_mangle)]
pub extern "C" fn hydra_last_error() -> *const c_char {
    LAST_ERROR.try_with(|last| last.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}
