//! A dictionary or an old file in the caller's memory.

use crate::boundary::{Span, buffer, non_null, output, place, span};
use crate::error::{Error, explain};
use crate::failure::Failure;
use crate::hashed::Hashed;
use crate::status::Status;
use core::ffi::c_void;
use hydra_decode::{Base, Decoder, internal::hashed};

/// A dictionary or the old file of a patch, where it lies. It is only read, so one serves all threads.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct BaseView {
    /// Its bytes, which must not change while it is in use.
    pub data: *const c_void,
    /// Their length.
    pub len: usize,
    /// Their XXH64, by which a stream names its base.
    pub hash: u64,
}

impl BaseView {
    /// The memory that `view` describes, or none if it is null.
    ///
    /// # Safety
    /// `view` is null or valid.
    pub(crate) unsafe fn memory(view: *const Self) -> Span {
        // SAFETY: the caller's promise.
        let (data, len) = unsafe { view.as_ref() }.map_or((core::ptr::null(), 0), |view| (view.data, view.len));
        span(data, len)
    }

    /// A decoder that works in `scratch` with the base of `view`, and that base.
    ///
    /// # Safety
    /// Each pointer is null or valid for its length, while the results are in use.
    #[inline(never)]
    pub(crate) unsafe fn decoder(
        view: *const Self,
        (scratch, scratch_len): (*mut c_void, usize),
    ) -> Result<(Decoder<'static>, Hashed), Failure> {
        // SAFETY: the caller's promise.
        unsafe {
            let decoder = Decoder::new(output(buffer(scratch, scratch_len)?));
            let Some(&Self { data, len, hash }) = view.as_ref() else { return Ok((decoder, None)) };
            let bytes = buffer(data, len)?.as_ref();
            Ok((decoder.base(hashed(bytes, hash)), Some((bytes, hash))))
        }
    }
}

/// Fills `view` for the `len` bytes at `data`. This reads them once, at about 10 GB/s.
///
/// # Safety
/// Each pointer is null or valid for its length.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_view_base(
    data: *const c_void,
    len: usize,
    view: *mut BaseView,
    error: *mut Error,
) -> Status {
    // SAFETY: the caller's promise, and `explain` refuses an overlap.
    unsafe {
        explain(&[span(data, len)], &[place(view)], error, &|| {
            non_null(view)?.write(BaseView { data, len, hash: Base::new(buffer(data, len)?.as_ref()).hash() });
            Ok(())
        })
    }
}
