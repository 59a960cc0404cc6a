//! Decoding a stream as it is read.

use crate::base::Base;
use crate::callback::{Source, SourceFn};
use crate::context::{Stream, create, destroy};
use hydra_decode_capi::boundary::{guard, non_null, offer, transform};
use hydra_decode_capi::{failure::Failure, status::Status};
use std::ffi::{c_int, c_void};
use std::io::BufRead;
use std::mem::MaybeUninit;

/// Decodes what a source gives, and hands out no byte before it is verified. After a failure, every call gives it again.
pub struct Decoder(Stream<hydra::Decoder<Source>>);

/// Makes a decoder that works on up to `threads` chunks at once. 0 is one for each core.
///
/// If `single_frame` is not 0, it ends with the first frame, and asks `source` for no byte after that. `user` is passed
/// on and may be null.
///
/// # Safety
/// `source` can be called with `user` until the decoder is freed, and `decoder` is null or valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_decoder_new(
    source: SourceFn,
    user: *mut c_void,
    threads: usize,
    single_frame: c_int,
    decoder: *mut *mut Decoder,
) -> Status {
    let new = if single_frame == 0 { hydra::Decoder::new } else { hydra::Decoder::single_frame };
    // SAFETY: the caller's promise.
    unsafe { create(&[], decoder, || Ok(Decoder(Stream::new(new(Source::new(source, user)?).threads(threads))))) }
}

/// Gives it a dictionary or an old file, before the first read.
///
/// # Safety
/// Each pointer is null or live.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_decoder_set_base(decoder: *mut Decoder, base: *const Base) -> Status {
    // SAFETY: the caller's promise.
    guard(|| unsafe {
        let (base, stream) = (Base::share(base)?, &mut non_null(decoder)?.as_mut().0);
        stream.end(|decoder| Ok(decoder.base(&base))).map(|decoder| *stream = Stream::new(decoder))
    })
}

/// Puts the next decoded bytes in `dst`, and their length in `dst_len`: at least 1, or 0 at the end.
///
/// It gives at most the rest of one chunk. `dst_capacity` is at least 1.
///
/// # Safety
/// Each pointer is null or valid for its length.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_decoder_read(
    decoder: *mut Decoder,
    dst: *mut c_void,
    dst_capacity: usize,
    dst_len: *mut usize,
) -> Status {
    let read = |_: &[u8], dst: &mut [MaybeUninit<u8>]| {
        if dst.is_empty() {
            return Err(Failure::invalid("a read needs room for a byte, since a length of 0 means the end"));
        }
        // SAFETY: the caller's promise.
        unsafe { non_null(decoder)?.as_mut() }.0.step(|decoder| {
            let ready = decoder.fill_buf()?;
            let len = ready.len().min(dst.len());
            dst[..len].write_copy_of_slice(&ready[..len]);
            decoder.consume(len);
            std::io::Result::Ok(len)
        })
    };
    // SAFETY: the caller's promise.
    guard(|| unsafe { transform((std::ptr::null(), 0), (dst, dst_capacity), dst_len, read) })
}

/// Decodes and checks all that has not been read, and ends the decoder. `size` gets that length, and may be null.
///
/// The source may run on the library's threads, one at a time, and here it must wait for its bytes.
///
/// # Safety
/// Each pointer is null or valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_decoder_verify(decoder: *mut Decoder, size: *mut u64) -> Status {
    let verify = |decoder: hydra::Decoder<Source>| decoder.verify().map_err(no_retry);
    // SAFETY: the caller's promise.
    guard(|| unsafe { non_null(decoder)?.as_mut().0.end(verify).map(|len| offer(size, len)) })
}

/// A caller that is told to try again would do so for ever.
fn no_retry(error: hydra::Error) -> hydra::Error {
    match error {
        hydra::Error::Io(error) if error.kind() == std::io::ErrorKind::WouldBlock => {
            hydra::Error::Io(std::io::Error::other("the source would block, and this call cannot be resumed"))
        }
        other => other,
    }
}

/// Frees a decoder.
///
/// # Safety
/// `decoder` is null or live, and is not used again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_decoder_free(decoder: *mut Decoder) {
    // SAFETY: the caller's promise.
    unsafe { destroy(decoder) }
}
