//! Status codes and their messages.

use core::ffi::{CStr, c_char, c_int};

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
    /// The input is not a Hydra stream, or other bytes follow one. Or it is a pack where a stream is needed, or the reverse.
    NotHydra = 3,
    /// The stream ends too early.
    Truncated = 4,
    /// The stream breaks the format or fails its checksum.
    Corrupt = 5,
    /// The stream needs a newer version, or a codec that this build leaves out.
    Unsupported = 6,
    /// The read callback or the source failed.
    ReadFailed = 7,
    /// The range ends beyond the decoded data, or a pack is above its limit for unpacking.
    OutOfRange = 8,
    /// Memory for a chunk could not be allocated.
    OutOfMemory = 9,
    /// The library has a bug. Free the context that was in use.
    Internal = 10,
    /// The progress callback asked to stop.
    Cancelled = 11,
    /// The sink failed.
    WriteFailed = 12,
    /// The source or the sink returned `HYDRA_WOULD_BLOCK`. Call again when it is ready.
    WouldBlock = 13,
    /// The stream needs more scratch memory.
    ScratchTooSmall = 14,
    /// No sstb meets the target.
    TargetOutOfReach = 15,
    /// The pack has nothing of this name.
    NotFound = 16,
    /// A file or a folder cannot be packed, merged or unpacked.
    BadEntry = 17,
    /// The stream needs a dictionary or an old file, and was given none or another. The message names it.
    NeedsBase = 18,
}

/// In the order of the values.
const MEANINGS: [&CStr; Status::NeedsBase as usize + 1] = [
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
    c"cancelled",
    c"writing failed",
    c"the source or the sink is not ready",
    c"the scratch memory is too small",
    c"the target is out of reach",
    c"the pack has no such file",
    c"an entry of the pack is refused",
    c"the base is missing or wrong",
];

/// What a status means. The string is static.
#[unsafe(no_mangle)]
pub extern "C" fn hydra_status_string(status: c_int) -> *const c_char {
    usize::try_from(status).ok().and_then(|index| MEANINGS.get(index)).unwrap_or(&c"unknown status").as_ptr()
}
