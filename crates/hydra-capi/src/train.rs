//! Training a dictionary.

use hydra_decode_capi::boundary::{buffer, disjoint, guard, place, span, transform};
use hydra_decode_capi::{failure::Failure, status::Status};
use std::ffi::c_void;

/// A size of dictionary that suits a few thousand small files.
pub const DEFAULT_DICTIONARY_SIZE: usize = 112640;
const _: () = assert!(DEFAULT_DICTIONARY_SIZE == hydra::DEFAULT_DICTIONARY_SIZE);

/// Puts in `dst` a dictionary of at most `dst_capacity` bytes, from 2 KiB to 15 MiB, and its length in `dst_len`.
///
/// `samples` holds `count` files end to end, and `lens` their lengths, which add up to `samples_len`.
///
/// # Safety
/// Each pointer is null or valid for its length.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_train(
    samples: *const c_void,
    samples_len: usize,
    lens: *const usize,
    count: usize,
    dst: *mut c_void,
    dst_capacity: usize,
    dst_len: *mut usize,
) -> Status {
    // SAFETY: the caller's promise, and an overlap is refused.
    guard(|| unsafe {
        let lens = buffer(lens.cast(), count.saturating_mul(size_of::<usize>()))?;
        disjoint(&[lens], &[span(dst, dst_capacity), place(dst_len)])?;
        transform((samples, samples_len), (dst, dst_capacity), dst_len, |mut rest, dst| {
            let lens = lens.as_ref().as_chunks().0.iter().map(|&len| usize::from_ne_bytes(len));
            let samples: Option<Vec<_>> = lens.map(|len| rest.split_off(..len)).collect();
            let samples =
                samples.filter(|_| rest.is_empty()).ok_or(Failure::invalid("the samples' lengths do not add up"))?;
            let dictionary = hydra::train(&samples, dst.len())?;
            Ok(dst[..dictionary.len()].write_copy_of_slice(&dictionary).len())
        })
    })
}
