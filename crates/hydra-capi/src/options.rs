//! How to compress.

use crate::base::Base;
use crate::callback::User;
use crate::context::{create, destroy, text};
use hydra_decode_capi::boundary::{guard, non_null};
use hydra_decode_capi::{failure::Failure, status::Status};
use std::ffi::{c_char, c_int, c_void};
use std::ops::ControlFlow;
use std::sync::Mutex;

/// The default trade-off: the bytes that a choice must save to earn 25,600 more decode cycles.
pub const DEFAULT_SSTB: u32 = 256;
/// The default effort, of 1 to 9.
pub const DEFAULT_LEVEL: c_int = 4;

/// Is told of the raw `bytes` that are newly compressed. It returns 0 to go on, or another value to cancel.
///
/// It may run on the library's threads, but one context never runs it twice at once.
pub type ProgressFn = Option<unsafe extern "C" fn(user: *mut c_void, bytes: u64) -> c_int>;

/// How to compress. A call that takes options copies them, and takes null for the defaults.
///
/// A setter that fails changes nothing.
#[derive(Default)]
pub struct Options {
    plain: hydra::Options,
    progress: ProgressFn,
    user: User,
}

impl Options {
    /// The options for one context.
    ///
    /// # Safety
    /// `options` is null or live.
    pub(crate) unsafe fn copy(options: *const Self) -> hydra::Options {
        // SAFETY: the caller's promise.
        let Some(Self { plain, progress, user }) = (unsafe { options.as_ref() }) else { return Default::default() };
        let Some(progress) = *progress else { return plain.clone() };
        let turn = Mutex::new(*user);
        plain.clone().progress(move |bytes| {
            // SAFETY: the promise of `hydra_options_set_progress`.
            let go_on = turn.lock().is_ok_and(|user| unsafe { progress(user.0, bytes) } == 0);
            if go_on { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })
    }
}

pub(crate) fn level(level: c_int) -> Result<u8, Failure> {
    u8::try_from(level).map_err(|_| Failure::invalid("the level must be from 1 to 9"))
}

/// # Safety
/// `options` is null or live.
unsafe fn set(options: *mut Options, change: impl FnOnce(hydra::Options) -> Result<hydra::Options, Failure>) -> Status {
    guard(|| {
        // SAFETY: the caller's promise.
        let options = unsafe { non_null(options)?.as_mut() };
        let changed = change(options.plain.clone())?;
        changed.validate()?;
        options.plain = changed;
        Ok(())
    })
}

/// Makes the default options.
///
/// # Safety
/// `options` is null or valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_options_new(options: *mut *mut Options) -> Status {
    // SAFETY: the caller's promise.
    unsafe { create(&[], options, || Ok(Options::default())) }
}

/// The trade-off: 0 asks for the smallest output, and higher values for a faster decode.
///
/// # Safety
/// `options` is null or live.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_options_set_sstb(options: *mut Options, sstb: u32) -> Status {
    // SAFETY: the caller's promise.
    unsafe { set(options, |options| Ok(options.sstb(sstb))) }
}

/// How much encode time goes into the search, from 1 to 9.
///
/// # Safety
/// `options` is null or live.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_options_set_level(options: *mut Options, level: c_int) -> Status {
    // SAFETY: the caller's promise.
    unsafe { set(options, |options| Ok(options.level(self::level(level)?))) }
}

/// The most threads that compress at once. The default, 0, is one for each core. It does not change the output.
///
/// # Safety
/// `options` is null or live.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_options_set_threads(options: *mut Options, threads: usize) -> Status {
    // SAFETY: the caller's promise.
    unsafe { set(options, |options| Ok(options.threads(threads))) }
}

/// The raw bytes in a chunk, from 1 KiB to 64 MiB. The default is 8 MiB.
///
/// # Safety
/// `options` is null or live.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_options_set_chunk_size(options: *mut Options, chunk_size: usize) -> Status {
    // SAFETY: the caller's promise.
    unsafe { set(options, |options| Ok(options.chunk_size(chunk_size))) }
}

/// The codecs to choose from: a list with commas, such as "native" or "lz4,zstd". The default is "all".
///
/// # Safety
/// `options` is null or live, and `codecs` is null or a C string.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_options_set_codecs(options: *mut Options, codecs: *const c_char) -> Status {
    // SAFETY: the caller's promise.
    unsafe { set(options, |options| Ok(options.codecs(text(codecs)?.parse()?))) }
}

/// The filters to choose from: a list with commas, or "none". The default is "all".
///
/// # Safety
/// `options` is null or live, and `filters` is null or a C string.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_options_set_filters(options: *mut Options, filters: *const c_char) -> Status {
    // SAFETY: the caller's promise.
    unsafe { set(options, |options| Ok(options.filters(text(filters)?.parse()?))) }
}

/// Writes only what the decoder of an earlier release reads, such as "0.1". The default is this release.
///
/// Newer codecs and filters are left out of those chosen. If that leaves none, or "0.1" meets a base, the later of the
/// two setters fails. Release 0.1 reads no packs. For a decoder without the stock codecs, choose "native" too.
///
/// # Safety
/// `options` is null or live, and `release` is null or a C string.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_options_set_compat(options: *mut Options, release: *const c_char) -> Status {
    // SAFETY: the caller's promise.
    unsafe { set(options, |options| Ok(options.compat(text(release)?.parse()?))) }
}

/// What data without a header is, such as "bc1:1024", "vertices:32" or "pcm24:2". By default Hydra finds that out.
///
/// # Safety
/// `options` is null or live, and `content` is null or a C string.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_options_set_content(options: *mut Options, content: *const c_char) -> Status {
    // SAFETY: the caller's promise.
    unsafe { set(options, |options| Ok(options.content(text(content)?.parse()?))) }
}

/// The machine whose decode time counts: a name, a blend such as `x86-avx2=3,arm64=1`, or the text of a profile.
///
/// # Safety
/// `options` is null or live, and `machine` is null or a C string.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_options_set_machine(options: *mut Options, machine: *const c_char) -> Status {
    // SAFETY: the caller's promise.
    unsafe { set(options, |options| Ok(options.machine(text(machine)?.parse()?))) }
}

/// The dictionary to compress with, or the old file to make a patch from. Decoding needs the same.
///
/// # Safety
/// Each pointer is null or live.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_options_set_base(options: *mut Options, base: *const Base) -> Status {
    // SAFETY: the caller's promise.
    unsafe { set(options, |options| Ok(options.base(&Base::share(base)?))) }
}

/// Whether each chunk is decoded and compared before it is written. The default is 1. It does not change the output.
///
/// # Safety
/// `options` is null or live.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_options_set_verify(options: *mut Options, verify: c_int) -> Status {
    // SAFETY: the caller's promise.
    unsafe { set(options, |options| Ok(options.verify(verify != 0))) }
}

/// The callback that reports progress after each block, and can cancel. Null removes it.
///
/// # Safety
/// `options` is null or live. `progress` can be called with `user` on any thread, while a copy of the options is in use.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_options_set_progress(
    options: *mut Options,
    progress: ProgressFn,
    user: *mut c_void,
) -> Status {
    guard(|| {
        // SAFETY: the caller's promise.
        let options = unsafe { non_null(options)?.as_mut() };
        (options.progress, options.user) = (progress, User(user));
        Ok(())
    })
}

/// Frees options.
///
/// # Safety
/// `options` is null or live, and is not used again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_options_free(options: *mut Options) {
    // SAFETY: the caller's promise.
    unsafe { destroy(options) }
}

/// The sstb that minimises the time to read and then decode from a disk or a link of this speed.
#[unsafe(no_mangle)]
pub extern "C" fn hydra_sstb_for_disk_speed(bytes_per_second: u64) -> u32 {
    hydra::sstb_for_disk_speed(bytes_per_second)
}
