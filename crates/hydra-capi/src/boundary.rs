//! Turning C's pointers into checked Rust values, and panics into a status.

use crate::status::{Failure, Status};
use std::ffi::c_void;
use std::mem::MaybeUninit;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::NonNull;

pub fn guard(body: impl FnOnce() -> Result<(), Failure>) -> Status {
    let bug = |_| Err(Failure::new(Status::Internal, "hydra panicked, which is a bug"));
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

/// The bytes of the value that `pointer` is for, or none if it is null.
pub fn place<T>(pointer: *const T) -> NonNull<[u8]> {
    buffer(pointer.cast(), size_of::<T>()).unwrap_or(NonNull::from(&[][..]))
}

/// Refuses `parts` if any two share a byte.
pub fn disjoint(parts: &[NonNull<[u8]>]) -> Result<(), Failure> {
    let end = |part: &NonNull<[u8]>| part.addr().get() + part.len();
    for (index, one) in parts.iter().enumerate() {
        if parts[..index].iter().any(|other| one.addr().max(other.addr()).get() < end(one).min(end(other))) {
            return Err(Failure::invalid("an output overlaps the input or another output"));
        }
    }
    Ok(())
}

/// C's output buffers need not be initialised, so none of them becomes a `&mut [u8]` before it is written.
///
/// # Safety
/// `buffer` is valid for writes, and nothing else uses it for `'a`.
pub unsafe fn output<'a>(buffer: NonNull<[u8]>) -> &'a mut [MaybeUninit<u8>] {
    // SAFETY: the caller's promise.
    unsafe { std::slice::from_raw_parts_mut(buffer.as_ptr().cast(), buffer.len()) }
}

pub fn zeroed(out: &mut [MaybeUninit<u8>]) -> &mut [u8] {
    out.fill(MaybeUninit::new(0));
    // SAFETY: all of it was just written.
    unsafe { out.assume_init_mut() }
}

/// Runs `body` from `src` to `dst`. `dst_len` gets the length written, or that needed if `dst` is too small, or 0.
///
/// # Safety
/// Each pointer is null or valid for its length.
pub unsafe fn transform(
    (src, src_len): (*const c_void, usize),
    (dst, dst_capacity): (*mut c_void, usize),
    dst_len: *mut usize,
    body: impl FnOnce(&[u8], &mut [MaybeUninit<u8>]) -> Result<usize, Failure>,
) -> Status {
    guard(|| {
        let (src, dst) = (buffer(src, src_len), buffer(dst, dst_capacity));
        for &part in src.iter().chain(&dst) {
            disjoint(&[part, place(dst_len)])?;
        }
        let dst_len = non_null(dst_len)?;
        // SAFETY: the caller's promise.
        let set_len = |len| unsafe { dst_len.write(len) };
        set_len(0);
        let (src, dst) = (src?, dst?);
        disjoint(&[src, dst])?;
        // SAFETY: the caller's promise, and the two do not overlap.
        let result = unsafe { body(src.as_ref(), output(dst)) };
        result.map(set_len).inspect_err(|failure| set_len(failure.needed))
    })
}

/// Stores the context that `make` gives in `out`, or null if it fails. `make` may read `input`.
///
/// # Safety
/// `out` is null or valid.
pub unsafe fn create<T>(
    input: Option<NonNull<[u8]>>,
    out: *mut *mut T,
    make: impl FnOnce() -> Result<T, Failure>,
) -> Status {
    guard(|| {
        input.map_or(Ok(()), |input| disjoint(&[input, place(out)]))?;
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
        assert!(disjoint(&[part(0..4), part(4..8)]).is_ok() && disjoint(&[part(0..8), part(3..3)]).is_ok());
        assert!(disjoint(&[part(0..5), part(4..8)]).is_err() && disjoint(&[part(2..3), part(0..8)]).is_err());
    }
}
