//! Turning C's pointers into checked Rust values, and failures into a status.

use crate::failure::Failure;
use crate::host;
use crate::status::Status;
use core::ffi::c_void;
use core::mem::MaybeUninit;
use core::ptr::NonNull;

/// Some of the caller's memory.
pub type Span = NonNull<[u8]>;

pub(crate) const IMPLAUSIBLE: Failure = Failure::invalid("a pointer is null, or a buffer's length is impossible");

/// Runs the body of a C function.
pub fn guard(body: impl FnOnce() -> Result<(), Failure>) -> Status {
    host::run(body).map_or_else(|failure| failure.status(), |()| Status::Ok)
}

/// A pointer that the call cannot do without.
pub fn non_null<T>(pointer: *const T) -> Result<NonNull<T>, Failure> {
    NonNull::new(pointer.cast_mut()).ok_or(Failure::invalid("a pointer is null"))
}

/// A buffer that has a plausible address and length.
pub fn buffer(pointer: *const c_void, len: usize) -> Result<Span, Failure> {
    let span = span(pointer, len);
    if span.len() == len { Ok(span) } else { Err(IMPLAUSIBLE) }
}

/// The bytes of a buffer, or none if it is not plausible.
#[inline(never)]
pub fn span(pointer: *const c_void, len: usize) -> Span {
    let is_possible = (1..=isize::MAX as usize).contains(&len) && pointer.addr().checked_add(len).is_some();
    let start = NonNull::new(pointer.cast::<u8>().cast_mut()).filter(|_| is_possible);
    start.map_or(NonNull::from(&[][..]), |start| NonNull::slice_from_raw_parts(start, len))
}

/// The bytes of the value that `pointer` is for, or none if it is null.
pub fn place<T>(pointer: *const T) -> Span {
    span(pointer.cast(), size_of::<T>())
}

/// Refuses an output that shares a byte with an input or with another output.
pub fn disjoint(inputs: &[Span], outputs: &[Span]) -> Result<(), Failure> {
    let end = |span: &Span| span.addr().get() + span.len();
    for (index, output) in outputs.iter().enumerate() {
        let overlaps = |other: &Span| output.addr().max(other.addr()).get() < end(output).min(end(other));
        if inputs.iter().chain(&outputs[..index]).any(overlaps) {
            return Err(Failure::invalid("an output overlaps the input or another output"));
        }
    }
    Ok(())
}

/// C's output buffers need not be initialised, so none of them becomes a `&mut [u8]` before it is written.
///
/// # Safety
/// `buffer` is valid for writes, and nothing else uses it for `'a`.
pub unsafe fn output<'a>(buffer: Span) -> &'a mut [MaybeUninit<u8>] {
    // SAFETY: the caller's promise.
    unsafe { core::slice::from_raw_parts_mut(buffer.as_ptr().cast(), buffer.len()) }
}

/// Stores `value` in `out`, unless that is null.
///
/// # Safety
/// `out` is null or valid.
pub unsafe fn offer<T>(out: *mut T, value: T) {
    if !out.is_null() {
        // SAFETY: the caller's promise.
        unsafe { out.write(value) };
    }
}

/// Stores in `out` what `body` finds out about `src`.
///
/// # Safety
/// Each pointer is null or valid for its length.
pub unsafe fn measure<T>(
    (src, src_len): (*const c_void, usize),
    out: *mut T,
    body: impl FnOnce(&[u8]) -> Result<T, Failure>,
) -> Result<(), Failure> {
    let (src, out) = (buffer(src, src_len)?, non_null(out)?);
    disjoint(&[src], &[place(out.as_ptr())])?;
    // SAFETY: the caller's promise.
    unsafe { out.write(body(src.as_ref())?) };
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
    body: impl FnOnce(&[u8], &mut [MaybeUninit<u8>]) -> Result<usize, Failure>,
) -> Result<(), Failure> {
    disjoint(&[span(src, src_len), span(dst, dst_capacity)], &[place(dst_len)])?;
    let dst_len = non_null(dst_len)?;
    // SAFETY: the caller's promise.
    let set_len = |len| unsafe { dst_len.write(len) };
    set_len(0);
    let (src, dst) = (buffer(src, src_len)?, buffer(dst, dst_capacity)?);
    disjoint(&[src], &[dst])?;
    // SAFETY: the caller's promise, and the two do not overlap.
    let result = unsafe { body(src.as_ref(), output(dst)) };
    result.map(set_len).inspect_err(|failure| {
        if failure.status() == Status::BufferTooSmall {
            set_len(failure.needed());
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_an_output_that_shares_a_byte_overlaps() {
        let bytes = [0; 8];
        let part = |range: core::ops::Range<usize>| NonNull::from(&bytes[range]);
        assert!(disjoint(&[part(0..4), part(1..3)], &[part(4..6), part(6..8), part(2..2)]).is_ok());
        assert!(disjoint(&[part(0..5)], &[part(4..8)]).is_err());
        assert!(disjoint(&[], &[part(2..3), part(0..8)]).is_err());
    }
}
