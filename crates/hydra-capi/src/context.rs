//! The objects that C holds by a pointer, and the strings that they are made from.

use hydra_decode_capi::boundary::{Span, disjoint, guard, non_null, place};
use hydra_decode_capi::{failure::Failure, status::Status};
use std::borrow::Cow;
use std::ffi::{CStr, c_char};

/// Stores the context that `make` gives in `out`, or null if it fails. `make` may use the memory of `others`.
///
/// # Safety
/// `out` is null or valid.
pub unsafe fn create<T>(others: &[Span], out: *mut *mut T, make: impl FnOnce() -> Result<T, Failure>) -> Status {
    guard(|| {
        disjoint(others, &[place(out)])?;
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

/// # Safety
/// `text` is null or a C string that lasts for `'a`.
pub unsafe fn text<'a>(text: *const c_char) -> Result<Cow<'a, str>, Failure> {
    // SAFETY: the caller's promise.
    Ok(unsafe { CStr::from_ptr(non_null(text)?.as_ptr()) }.to_string_lossy())
}

/// A name in a pack, of which no byte may be replaced.
///
/// # Safety
/// `text` is null or a C string that lasts for `'a`.
pub unsafe fn utf8<'a>(text: *const c_char) -> Result<&'a str, Failure> {
    // SAFETY: the caller's promise.
    unsafe { CStr::from_ptr(non_null(text)?.as_ptr()) }.to_str().map_err(|_| Failure::invalid("a name is not UTF-8"))
}

/// A path: any bytes on Unix, and UTF-8 elsewhere.
///
/// # Safety
/// `text` is null or a C string that lasts for `'a`.
#[cfg(any(feature = "encoder", feature = "unpack"))]
pub unsafe fn path<'a>(text: *const c_char) -> Result<&'a std::path::Path, Failure> {
    // SAFETY: the caller's promise.
    unsafe {
        #[cfg(unix)]
        let path: &std::ffi::OsStr =
            std::os::unix::ffi::OsStrExt::from_bytes(CStr::from_ptr(non_null(text)?.as_ptr()).to_bytes());
        #[cfg(not(unix))]
        let path = utf8(text)?;
        Ok(path.as_ref())
    }
}

/// The bytes of `text`, or none if it is null.
///
/// # Safety
/// `text` is null or a C string.
pub unsafe fn text_span(text: *const c_char) -> Span {
    // SAFETY: the caller's promise.
    if text.is_null() { place(text) } else { unsafe { CStr::from_ptr(text) }.to_bytes_with_nul().into() }
}

/// An encoder or a decoder. Once it has failed or ended, every call gives the same failure.
pub struct Stream<T>(Result<T, Failure>);

impl<T> Stream<T> {
    pub fn new(stream: T) -> Self {
        Self(Ok(stream))
    }

    /// Runs `step`, which can be tried again if it would block.
    pub fn step<R, E: Into<Failure>>(&mut self, step: impl FnOnce(&mut T) -> Result<R, E>) -> Result<R, Failure> {
        let result = step(self.0.as_mut().map_err(|failure| failure.clone())?).map_err(E::into);
        result.inspect_err(|failure| {
            if failure.status() != Status::WouldBlock {
                self.0 = Err(failure.clone());
            }
        })
    }

    /// Runs `last`, which uses the stream up.
    pub fn end<R>(&mut self, last: impl FnOnce(T) -> hydra::Result<R>) -> Result<R, Failure> {
        let stream = std::mem::replace(&mut self.0, Err(Failure::invalid("the stream has ended")));
        stream.and_then(|stream| Ok(last(stream)?)).inspect_err(|failure| self.0 = Err(failure.clone()))
    }
}
