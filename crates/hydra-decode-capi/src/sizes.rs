//! What a stream takes, before it is decoded.

use crate::boundary::{guard, measure, place, span};
use crate::error::{Error, explain};
use crate::host;
use crate::status::Status;
use core::ffi::c_void;

/// Enough scratch for all that the encoder writes by default.
pub const DEFAULT_SCRATCH_SIZE: usize = 524288;
/// Enough scratch for any stream without blocks in the dense codec. `hydra_scratch_size` tells what those take.
pub const MAX_SCRATCH_SIZE: usize = 1048639;

// The header needs plain numbers.
const _: () = assert!(DEFAULT_SCRATCH_SIZE == hydra_decode::DEFAULT_SCRATCH_LEN);
const _: () = assert!(MAX_SCRATCH_SIZE == hydra_decode::MAX_SCRATCH_LEN);

/// Stores the length that the stream `src` decodes to in `size`. Bound it before you allocate for an untrusted stream.
///
/// # Safety
/// Each pointer is null or valid for its length.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_decompressed_size(src: *const c_void, src_len: usize, size: *mut u64) -> Status {
    // SAFETY: the caller's promise.
    guard(|| unsafe { measure((src, src_len), size, |src| Ok(hydra_decode::decompressed_size(src)?)) })
}

/// Stores in `size` how much scratch is enough for the stream `src`, and for each of its chunks.
///
/// # Safety
/// Each pointer is null or valid for its length.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_scratch_size(
    src: *const c_void,
    src_len: usize,
    size: *mut usize,
    error: *mut Error,
) -> Status {
    let needed = |src: &[u8]| hydra_decode::scratch_len(src).or_else(|refusal| host::stock_scratch_len(refusal, src));
    // SAFETY: the caller's promise.
    unsafe { explain(&[span(src, src_len)], &[place(size)], error, &|| measure((src, src_len), size, needed)) }
}

/// Stores in `size` the length of the frame that `src` starts with. Other bytes may follow it.
///
/// # Safety
/// Each pointer is null or valid for its length.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_frame_size(
    src: *const c_void,
    src_len: usize,
    size: *mut usize,
    error: *mut Error,
) -> Status {
    let len = |src: &[u8]| Ok(hydra_decode::frame_len(src)?);
    // SAFETY: the caller's promise.
    unsafe { explain(&[span(src, src_len)], &[place(size)], error, &|| measure((src, src_len), size, len)) }
}

/// Stores in `start` where the frame starts that ends at the offset `end` of a file, for `hydra_index`.
///
/// `tail` ends at `end`, and has `HYDRA_INDEX_HEAD_SIZE` bytes or all that there are.
///
/// # Safety
/// Each pointer is null or valid for its length.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_frame_start(
    tail: *const c_void,
    tail_len: usize,
    end: u64,
    start: *mut u64,
    error: *mut Error,
) -> Status {
    let find = |tail: &[u8]| Ok(hydra_decode::Index::frame_start(tail, end)?);
    // SAFETY: the caller's promise.
    unsafe { explain(&[span(tail, tail_len)], &[place(start)], error, &|| measure((tail, tail_len), start, find)) }
}
