//! Decompressing from memory to memory, with the library's own memory.

use crate::base::Base;
use crate::context::{create, destroy};
use hydra_decode_capi::boundary::{disjoint, guard, non_null, place, span, transform};
use hydra_decode_capi::{chunks::Chunk, status::Status};
use std::ffi::c_void;

/// A reusable context for decompressing.
pub struct Decompressor(hydra::Decompressor);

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
    let decompress = |src: &[u8], dst: &mut [_]| Ok(hydra::Decompressor::new().decompress_into_uninit(src, dst)?);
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
    let decompress = |src: &[u8], dst: &mut [_]| Ok(hydra::decompress_parallel_uninit(src, dst, threads)?);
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

/// Gives it a dictionary or an old file, in place of any other.
///
/// # Safety
/// Each pointer is null or live.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_decompressor_set_base(decompressor: *mut Decompressor, base: *const Base) -> Status {
    // SAFETY: the caller's promise.
    guard(|| unsafe {
        let (base, decompressor) = (Base::share(base)?, &mut non_null(decompressor)?.as_mut().0);
        *decompressor = std::mem::take(decompressor).base(&base);
        Ok(())
    })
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
            Ok(non_null(decompressor)?.as_mut().0.decompress_into_uninit(src, dst)?)
        })
    })
}

/// Like `hydra_decode_chunk`, with the memory of `decompressor`, which keeps the contexts of the stock codecs warm.
///
/// # Safety
/// Each pointer is null or valid for its length.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_decompressor_decompress_chunk(
    decompressor: *mut Decompressor,
    chunk: *const Chunk,
    src: *const c_void,
    src_len: usize,
    dst: *mut c_void,
    dst_capacity: usize,
) -> Status {
    // SAFETY: the caller's promise, and an overlap is refused.
    guard(|| unsafe {
        disjoint(&[place(chunk), span(src, src_len)], &[span(dst, dst_capacity)])?;
        let (chunk, src, dst) = Chunk::arguments(chunk, (src, src_len), (dst, dst_capacity))?;
        Ok(non_null(decompressor)?.as_mut().0.decompress_chunk_uninit(&chunk.into(), src, dst)?)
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
