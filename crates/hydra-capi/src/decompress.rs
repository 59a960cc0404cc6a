//! Decompressing from memory to memory, with the library's own memory.

use crate::context::{create, destroy};
use hydra_decode_capi::boundary::{guard, measure, non_null, transform};
use hydra_decode_capi::{failure::Failure, status::Status};
use std::ffi::c_void;
use std::mem::MaybeUninit;

pub(crate) fn zeroed(out: &mut [MaybeUninit<u8>]) -> &mut [u8] {
    out.fill(MaybeUninit::new(0));
    // SAFETY: all of it was just written.
    unsafe { out.assume_init_mut() }
}

/// A reusable context for decompressing.
pub struct Decompressor(hydra::Decompressor);

fn decompress_into(
    decompressor: &mut hydra::Decompressor,
    src: &[u8],
    dst: &mut [MaybeUninit<u8>],
) -> Result<usize, Failure> {
    // No byte after the result is touched. Of a damaged stream, the decoder names the first fault.
    let len = hydra::decompressed_size(src).unwrap_or(u64::MAX).min(dst.len() as u64) as usize;
    Ok(decompressor.decompress_into(src, zeroed(&mut dst[..len]))?)
}

/// Stores the length that the stream `src` decodes to in `size`. Bound it before you allocate for an untrusted stream.
///
/// # Safety
/// Each pointer is null or valid for its length.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_decompressed_size(src: *const c_void, src_len: usize, size: *mut u64) -> Status {
    // SAFETY: the caller's promise.
    unsafe { measure((src, src_len), size, |src| Ok(hydra::decompressed_size(src)?)) }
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
    let decompress = |src: &[u8], dst: &mut [_]| decompress_into(&mut hydra::Decompressor::new(), src, dst);
    // SAFETY: the caller's promise.
    guard(|| unsafe { transform((src, src_len), (dst, dst_capacity), dst_len, decompress) })
}

/// Like `hydra_decompress`, with the chunks spread over up to `threads` threads. 0 is one for each core.
///
/// # Safety
/// Each pointer is null or valid for its length.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_decompress_parallel(
    src: *const c_void,
    src_len: usize,
    dst: *mut c_void,
    dst_capacity: usize,
    dst_len: *mut usize,
    threads: usize,
) -> Status {
    let decompress = |src: &[u8], dst: &mut [_]| {
        let len = hydra::decompressed_size(src)?.min(dst.len() as u64) as usize;
        Ok(hydra::decompress_parallel(src, zeroed(&mut dst[..len]), threads)?)
    };
    // SAFETY: the caller's promise.
    guard(|| unsafe { transform((src, src_len), (dst, dst_capacity), dst_len, decompress) })
}

/// Makes a decompressor.
///
/// # Safety
/// `decompressor` is null or valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_decompressor_new(decompressor: *mut *mut Decompressor) -> Status {
    // SAFETY: the caller's promise.
    unsafe { create(&[], decompressor, || Ok(Decompressor(hydra::Decompressor::new()))) }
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
    guard(|| unsafe {
        transform((src, src_len), (dst, dst_capacity), dst_len, |src, dst| {
            decompress_into(&mut non_null(decompressor)?.as_mut().0, src, dst)
        })
    })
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
