//! Compressing a stream as it is written.

use crate::callback::{Sink, SinkFn};
use crate::context::{Stream, create, destroy};
use crate::inspect::Info;
use crate::options::Options;
use hydra_decode_capi::boundary::{buffer, disjoint, guard, non_null, offer, place};
use hydra_decode_capi::status::Status;
use std::ffi::c_void;
use std::io::Write;

/// Compresses all that is written to it into one frame. After a failure, every call gives it again.
pub struct Encoder(Stream<hydra::Encoder<Sink>>);

/// Makes an encoder, which calls `sink` on the thread that uses it. `user` is passed on and may be null.
///
/// # Safety
/// `sink` can be called with `user` until the encoder is freed, and the other pointers are null or valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_encoder_new(
    options: *const Options,
    sink: SinkFn,
    user: *mut c_void,
    encoder: *mut *mut Encoder,
) -> Status {
    // SAFETY: the caller's promise.
    unsafe {
        create(&[], encoder, || {
            Ok(Encoder(Stream::new(hydra::Encoder::new(Sink::new(sink, user)?, &Options::copy(options))?)))
        })
    }
}

/// Takes all of `src`. `taken` gets how much of it is taken, for a sink that would block, and may be null.
///
/// # Safety
/// Each pointer is null or valid for its length.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_encoder_write(
    encoder: *mut Encoder,
    src: *const c_void,
    src_len: usize,
    taken: *mut usize,
) -> Status {
    // SAFETY: the caller's promise.
    guard(|| unsafe {
        let src = buffer(src, src_len)?;
        disjoint(&[src], &[place(taken)])?;
        let (src, mut done) = (src.as_ref(), 0);
        offer(taken, done);
        non_null(encoder)?.as_mut().0.step(|encoder| {
            while done < src.len() {
                done += encoder.write(&src[done..])?;
                offer(taken, done);
            }
            std::io::Result::Ok(())
        })
    })
}

/// Ends the current chunk, so that what was written since the last one can be loaded alone.
///
/// # Safety
/// `encoder` is null or live.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_encoder_end_chunk(encoder: *mut Encoder) -> Status {
    // SAFETY: the caller's promise.
    guard(|| unsafe { non_null(encoder)?.as_mut() }.0.step(hydra::Encoder::end_chunk))
}

/// Ends the current chunk and gives all chunks to the sink, so that a decoder can read them now.
///
/// # Safety
/// `encoder` is null or live.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_encoder_flush(encoder: *mut Encoder) -> Status {
    // SAFETY: the caller's promise.
    guard(|| unsafe { non_null(encoder)?.as_mut() }.0.step(Write::flush))
}

/// Writes the rest of the frame. `info` gets its totals, and may be null.
///
/// # Safety
/// Each pointer is null or valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_encoder_finish(encoder: *mut Encoder, info: *mut Info) -> Status {
    // SAFETY: the caller's promise.
    guard(|| unsafe {
        let Encoder(stream) = non_null(encoder)?.as_mut();
        stream.step(hydra::Encoder::try_finish)?;
        offer(info, Info::from(&stream.end(hydra::Encoder::finish_with_info)?.1));
        Ok(())
    })
}

/// Frees an encoder. One that is not finished leaves a stream that fails to decode.
///
/// # Safety
/// `encoder` is null or live, and is not used again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_encoder_free(encoder: *mut Encoder) {
    // SAFETY: the caller's promise.
    unsafe { destroy(encoder) }
}
