//! Compressing from memory to memory.

use crate::context::{create, destroy, text, text_span};
use crate::options::{self, Options};
use hydra_decode_capi::boundary::{guard, non_null, transform};
use hydra_decode_capi::{failure::Failure, status::Status};
use std::ffi::{c_char, c_int, c_void};
use std::mem::MaybeUninit;

/// The smallest chunk size, which has the largest bound.
const MIN_CHUNK_SIZE: usize = 1024;

/// A reusable context for compressing.
pub struct Compressor(hydra::Compressor);

fn options(sstb: u32, level: c_int) -> Result<hydra::Options, Failure> {
    Ok(hydra::Options::default().sstb(sstb).level(options::level(level)?))
}

fn compress_into(
    compressor: &mut hydra::Compressor,
    src: &[u8],
    dst: &mut [MaybeUninit<u8>],
) -> Result<usize, Failure> {
    let (packed, capacity) = (compressor.compress(src)?, dst.len());
    let room = dst.get_mut(..packed.len()).ok_or(Failure::TooSmall {
        unit: "bytes",
        needed: packed.len() as u64,
        capacity,
    })?;
    Ok(room.write_copy_of_slice(&packed).len())
}

/// The most that `src_len` bytes compress to, whatever the options.
#[unsafe(no_mangle)]
pub extern "C" fn hydra_compress_bound(src_len: usize) -> usize {
    hydra::compress_bound(src_len, &hydra::Options::default().chunk_size(MIN_CHUNK_SIZE))
}

/// Compresses `src` into `dst` on the calling thread.
///
/// `dst_len` gets the length written, or the length needed if `dst` is too small.
///
/// # Safety
/// Each pointer is null or valid for its length.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_compress(
    src: *const c_void,
    src_len: usize,
    dst: *mut c_void,
    dst_capacity: usize,
    dst_len: *mut usize,
    sstb: u32,
    level: c_int,
) -> Status {
    let compress = |src: &[u8], dst: &mut [_]| {
        compress_into(&mut hydra::Compressor::new(&options(sstb, level)?.threads(1))?, src, dst)
    };
    // SAFETY: the caller's promise.
    guard(|| unsafe { transform((src, src_len), (dst, dst_capacity), dst_len, compress) })
}

/// Makes a compressor.
///
/// `threads` 0 is one for each core. `chunk_size` is from 1 KiB to 64 MiB, or 0 for 8 MiB. `codecs` is a list with
/// commas, such as "native" or "lz4,zstd", or null for all.
///
/// # Safety
/// `codecs` is null or a C string, and `compressor` is null or valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_compressor_new(
    sstb: u32,
    level: c_int,
    threads: usize,
    chunk_size: usize,
    codecs: *const c_char,
    compressor: *mut *mut Compressor,
) -> Status {
    let make = || {
        let mut options = options(sstb, level)?.threads(threads);
        if chunk_size != 0 {
            options = options.chunk_size(chunk_size);
        }
        if !codecs.is_null() {
            // SAFETY: the caller's promise.
            options = options.codecs(unsafe { text(codecs) }?.parse()?);
        }
        Ok(Compressor(hydra::Compressor::new(&options)?))
    };
    // SAFETY: the caller's promise.
    unsafe { create(&[text_span(codecs)], compressor, make) }
}

/// Makes a compressor with any options.
///
/// # Safety
/// Each pointer is null or valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_compressor_with_options(
    options: *const Options,
    compressor: *mut *mut Compressor,
) -> Status {
    // SAFETY: the caller's promise.
    unsafe { create(&[], compressor, || Ok(Compressor(hydra::Compressor::new(&Options::copy(options))?))) }
}

/// Like `hydra_compress`, with the options and the memory of `compressor`.
///
/// # Safety
/// Each pointer is null or valid for its length.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_compressor_compress(
    compressor: *mut Compressor,
    src: *const c_void,
    src_len: usize,
    dst: *mut c_void,
    dst_capacity: usize,
    dst_len: *mut usize,
) -> Status {
    // SAFETY: the caller's promise.
    guard(|| unsafe {
        transform((src, src_len), (dst, dst_capacity), dst_len, |src, dst| {
            compress_into(&mut non_null(compressor)?.as_mut().0, src, dst)
        })
    })
}

/// Frees a compressor.
///
/// # Safety
/// `compressor` is null or live, and is not used again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_compressor_free(compressor: *mut Compressor) {
    // SAFETY: the caller's promise.
    unsafe { destroy(compressor) }
}
