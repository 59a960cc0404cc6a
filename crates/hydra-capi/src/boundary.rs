//! Turning C's pointers into checked Rust values, and panics into a status.

use crate::status::{Failure, Status};
use std::ffi::c_void;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::NonNull;

pub fn guard(body: impl FnOnce() -> Result<(), Failure>) -> Status {
    let bug = |_| Err(Failure(Status::Internal, "hydra panicked, which is a bug".into()));
    catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(bug).map_or_else(Failure::report, |()| Status::Ok)
}

pub fn non_null<T>(pointer: *mut T) -> Result<NonNull<T>, Failure> {
    NonNull::new(pointer).ok_or_else(|| Failure::invalid("a pointer is null"))
}

/// A buffer that has a plausible address and length.
pub fn buffer(pointer: *const c_void, len: usize) -> Result<NonNull<[u8]>, Failure> {
    if len > isize::MAX as usize || pointer.addr().checked_add(len).is_none() {
        return Err(Failure::invalid("a buffer's length is impossible"));
    }
    let start = if len == 0 { NonNull::dangling() } else { non_null(pointer.cast::<u8>().cast_mut())? };
    Ok(NonNull::slice_from_raw_parts(start, len))
}

pub fn disjoint(one: NonNull<[u8]>, other: NonNull<[u8]>) -> Result<(), Failure> {
    let end = |buffer: NonNull<[u8]>| buffer.addr().get() + buffer.len();
    if one.addr().max(other.addr()).get() < end(one).min(end(other)) {
        return Err(Failure::invalid("the input and the output overlap"));
    }
    Ok(())
}

/// Runs `body` from `src` to `dst`. `dst_len` gets the length written, or that needed if `dst` is too small, or 0.
///
/// # Safety
/// Each pointer is null or valid for its length.
pub unsafe fn transform(
    (src, src_len): (*const c_void, usize),
    (dst, dst_capacity): (*mut c_void, usize),
    dst_len: *mut usize,
    body: impl FnOnce(&[u8], &mut [u8]) -> Result<hydra::Result<usize>, Failure>,
) -> Status {
    guard(|| {
        let dst_len = non_null(dst_len)?;
        // SAFETY: the caller's promise.
        let set_len = |len| unsafe { dst_len.write(len) };
        set_len(0);
        let (src, mut dst) = (buffer(src, src_len)?, buffer(dst, dst_capacity)?);
        disjoint(src, dst)?;
        // SAFETY: the caller's promise, and the two do not overlap.
        let result = unsafe { body(src.as_ref(), dst.as_mut())? };
        if let Err(hydra::Error::OutputTooLarge { size, .. }) = result {
            set_len(usize::try_from(size).unwrap_or(usize::MAX));
        }
        Ok(result.map(set_len)?)
    })
}

/// Stores the context that `make` gives in `out`, or null if it fails.
///
/// # Safety
/// `out` is null or valid.
pub unsafe fn create<T>(out: *mut *mut T, make: impl FnOnce() -> Result<T, Failure>) -> Status {
    guard(|| {
        let out = non_null(out)?;
        // SAFETY: the caller's promise.
        let set = |context| unsafe { out.write(context) };
        set(std::ptr::null_mut());
        set(Box::into_raw(Box::new(make()?)));
        Ok(())
    })
}

/// # Safety
/// `context` is null, or comes from [`create`] and is not used again.
pub unsafe fn destroy<T>(context: *mut T) {
    if !context.is_null() {
        // SAFETY: the caller's promise.
        drop(unsafe { Box::from_raw(context) });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::ffi::CStr;

    #[test]
    fn a_panic_becomes_a_status() {
        assert_eq!(guard(|| panic!("on purpose")), Status::Internal);
        // SAFETY: the string lasts until this thread's next failure.
        assert_eq!(unsafe { CStr::from_ptr(crate::status::hydra_last_error()) }, c"hydra panicked, which is a bug");
    }

    #[test]
    fn only_buffers_that_share_a_byte_overlap() {
        let bytes = [0; 8];
        let part = |range: std::ops::Range<usize>| NonNull::from(&bytes[range]);
        assert!(disjoint(part(0..4), part(4..8)).is_ok() && disjoint(part(0..8), part(3..3)).is_ok());
        assert!(disjoint(part(0..5), part(4..8)).is_err() && disjoint(part(2..3), part(0..8)).is_err());
    }
}
