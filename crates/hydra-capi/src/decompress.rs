//! Decompressing whole streams.

use crate::boundary::{buffer, create, destroy, guard, non_null, transform};
use crate::status::Status;
use std::ffi::c_void;

/// A reusable context for decompressing.
pub struct Decompressor(hydra::Decompressor);

/// Stores the length that the stream `src` decodes to in `size`. Bound it before you allocate for an untrusted stream.
///
/// # Safety
/// Each pointer is null or valid for its length.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_decompressed_size(src: *const c_void, src_len: usize, size: *mut u64) -> Status {
    guard(|| {
        // SAFETY: the caller's promise.
        unsafe { non_null(size)?.write(hydra::decompressed_size(buffer(src, src_len)?.as_ref())?) };
        Ok(())
    })
}

/// Decodes the stream `src` into `dst` on the calling thread, and verifies it.
///
/// `dst_len` gets the length written, or the length needed if `dst` is too small.
///
/// # Safety
/// Each pointer is null or valid for its length.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_decompress(
    src: *const c_void,
    src_len: usize,
    dst: *mut c_void,
    dst_capacity: usize,
    dst_len: *mut usize,
) -> Status {
    let decompress = |src: &[u8], dst: &mut [u8]| Ok(hydra::Decompressor::new().decompress_into(src, dst));
    // SAFETY: the caller's promise.
    unsafe { transform((src, src_len), (dst, dst_capacity), dst_len, decompress) }
}

/// Makes a decompressor.
///
/// # Safety
/// `decompressor` is null or valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_decompressor_new(decompressor: *mut *mut Decompressor) -> Status {
    // SAFETY: the caller's promise.
    unsafe { create(decompressor, || Ok(Decompressor(hydra::Decompressor::new()))) }
}

/// Like `hydra_decompress`, with the memory of `decompressor`. Once warm, it allocates nothing for native codecs.
///
/// # Safety
/// Each pointer is null or valid for its length.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_decompressor_decompress(
    decompressor: *mut Decompressor,
    src: *const c_void,
    src_len: usize,
    dst: *mut c_void,
    dst_capacity: usize,
    dst_len: *mut usize,
) -> Status {
    // SAFETY: the caller's promise.
    unsafe {
        transform((src, src_len), (dst, dst_capacity), dst_len, |src, dst| {
            Ok(non_null(decompressor)?.as_mut().0.decompress_into(src, dst))
        })
    }
}

/// Frees a decompressor.
///
/// # Safety
/// `decompressor` is null or live, and is not used again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_decompressor_free(decompressor: *mut Decompressor) {
    // SAFETY: the caller's promise.
    unsafe { destroy(decompressor) }
}
