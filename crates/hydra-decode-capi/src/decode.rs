//! Decoding with the caller's scratch and no context.

use crate::base::BaseView;
use crate::boundary::{place, span, transform};
use crate::chunks::Chunk;
use crate::error::{Error, explain};
use crate::host;
use crate::status::Status;
use core::ffi::c_void;

/// Decodes the stream `src` into `dst` and verifies it, with `scratch` as its working memory.
///
/// `dst_len` gets the length written, or the length needed if `dst` is too small. `scratch` may have any alignment and
/// any contents. The decoder-only library refuses a stock codec by name; the full library allocates for one.
///
/// # Safety
/// Each pointer is null or valid for its length.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_decode(
    src: *const c_void,
    src_len: usize,
    dst: *mut c_void,
    dst_capacity: usize,
    dst_len: *mut usize,
    scratch: *mut c_void,
    scratch_len: usize,
    error: *mut Error,
) -> Status {
    // SAFETY: the caller's promise.
    unsafe {
        hydra_decode_with_base(core::ptr::null(), src, src_len, dst, dst_capacity, dst_len, scratch, scratch_len, error)
    }
}

/// Like `hydra_decode`, with a dictionary or an old file. `base` may be null.
///
/// # Safety
/// Each pointer is null or valid for its length.
#[unsafe(no_mangle)]
#[inline(never)]
pub unsafe extern "C" fn hydra_decode_with_base(
    base: *const BaseView,
    src: *const c_void,
    src_len: usize,
    dst: *mut c_void,
    dst_capacity: usize,
    dst_len: *mut usize,
    scratch: *mut c_void,
    scratch_len: usize,
    error: *mut Error,
) -> Status {
    let outputs = [span(dst, dst_capacity), place(dst_len), span(scratch, scratch_len)];
    // SAFETY: the caller's promise, and `explain` refuses an overlap.
    unsafe {
        explain(&[place(base), BaseView::memory(base), span(src, src_len)], &outputs, error, &|| {
            transform((src, src_len), (dst, dst_capacity), dst_len, |src, dst| {
                let (mut decoder, base) = BaseView::decoder(base, (scratch, scratch_len))?;
                let decoded = host::foresee_stock(src).and_then(|()| decoder.decode(src, dst)).map(|raw| raw.len());
                decoded.or_else(|refusal| host::stock_decode(refusal, base, src, dst))
            })
        })
    }
}

/// Like `hydra_decode`, for one chunk. It fills the first `raw_len` bytes of `dst`, and touches no others.
///
/// `src` starts with the chunk's `len` bytes, from its `offset` in the stream, and may go on.
///
/// # Safety
/// Each pointer is null or valid for its length.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_decode_chunk(
    chunk: *const Chunk,
    src: *const c_void,
    src_len: usize,
    dst: *mut c_void,
    dst_capacity: usize,
    scratch: *mut c_void,
    scratch_len: usize,
    error: *mut Error,
) -> Status {
    // SAFETY: the caller's promise.
    unsafe {
        hydra_decode_chunk_with_base(
            core::ptr::null(),
            chunk,
            src,
            src_len,
            dst,
            dst_capacity,
            scratch,
            scratch_len,
            error,
        )
    }
}

/// Like `hydra_decode_chunk`, with a dictionary or an old file. `base` may be null.
///
/// # Safety
/// Each pointer is null or valid for its length.
#[unsafe(no_mangle)]
#[inline(never)]
pub unsafe extern "C" fn hydra_decode_chunk_with_base(
    base: *const BaseView,
    chunk: *const Chunk,
    src: *const c_void,
    src_len: usize,
    dst: *mut c_void,
    dst_capacity: usize,
    scratch: *mut c_void,
    scratch_len: usize,
    error: *mut Error,
) -> Status {
    let outputs = [span(dst, dst_capacity), span(scratch, scratch_len)];
    // SAFETY: the caller's promise, and `explain` refuses an overlap.
    unsafe {
        explain(&[place(base), BaseView::memory(base), place(chunk), span(src, src_len)], &outputs, error, &|| {
            let (chunk, src, dst) = Chunk::arguments(chunk, (src, src_len), (dst, dst_capacity))?;
            let (mut decoder, base) = BaseView::decoder(base, (scratch, scratch_len))?;
            let decoded = decoder.decode_chunk(&chunk, src, dst).map(drop);
            decoded.or_else(|refusal| host::stock_decode_chunk(refusal, base, chunk, src, dst))
        })
    }
}
