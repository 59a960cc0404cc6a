//! Dictionaries and old files.

use crate::callback::Input;
use crate::context::{create, destroy};
use hydra_decode_capi::boundary::{Span, buffer, non_null, place, span};
use hydra_decode_capi::{failure::Failure, status::Status};
use std::ffi::c_void;

/// A dictionary or the old file of a patch, with all that has been prepared from it.
///
/// Any number of threads may use it at once. Options and contexts keep a share of it, so it may be freed before them.
pub struct Base(hydra::Base);

impl Base {
    /// # Safety
    /// `base` is null or live.
    pub(crate) unsafe fn share(base: *const Self) -> Result<hydra::Base, Failure> {
        // SAFETY: the caller's promise.
        Ok(unsafe { non_null(base)?.as_ref() }.0.clone())
    }
}

/// Makes a base of a copy of `data`: what `hydra_train` gives, or any other bytes that the files are like, up to 15 MiB.
///
/// # Safety
/// Each pointer is null or valid for its length.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_base_new_dictionary(data: *const c_void, len: usize, base: *mut *mut Base) -> Status {
    // SAFETY: the caller's promise.
    unsafe {
        create(&[span(data, len)], base, || {
            // One byte too many is enough to be refused.
            let bytes = &buffer(data, len)?.as_ref()[..len.min(hydra::MAX_DICTIONARY_SIZE + 1)];
            Ok(Base(hydra::Base::dictionary(bytes.to_vec())?))
        })
    }
}

/// Makes a base of the file `old`, of any length. This reads it once, and each chunk then reads what it needs.
///
/// Its callback may run on the library's threads, one at a time.
///
/// # Safety
/// What `old` describes stays valid and unchanged until the base and all that share it are freed. Each pointer is null or
/// valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_base_new_old(old: *const Input, base: *mut *mut Base) -> Status {
    // SAFETY: the caller's promise.
    unsafe {
        let memory: Span = old.as_ref().and_then(|old| old.memory().ok()).unwrap_or(place(old));
        create(&[place(old), memory], base, || {
            let old = non_null(old)?.read();
            Ok(Base(match old.read {
                None => hydra::Base::old(old.memory()?.as_ref()),
                Some(_) => hydra::Base::old_reader(old.open()?)?,
            }))
        })
    }
}

/// The XXH64 of its bytes, by which a stream names it, or 0 for null.
///
/// # Safety
/// `base` is null or live.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_base_hash(base: *const Base) -> u64 {
    // SAFETY: the caller's promise.
    unsafe { base.as_ref() }.map_or(0, |base| base.0.hash())
}

/// Frees a base.
///
/// # Safety
/// `base` is null or live, and is not used again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_base_free(base: *mut Base) {
    // SAFETY: the caller's promise.
    unsafe { destroy(base) }
}
