//! Reading packs.

use crate::callback::{Input, OpenInput};
use crate::context::{create, destroy, text_span, utf8};
use crate::inspect::Info;
use hydra::pack::{Kind, Reader};
use hydra_decode_capi::boundary::{Span, disjoint, guard, non_null, offer, place, span, transform};
use hydra_decode_capi::pack::PackEntry;
use hydra_decode_capi::{failure::Failure, status::Status};
use std::ffi::{CString, c_char, c_int, c_void};
use std::io::{self, Write};
use std::mem::MaybeUninit;

/// Loads the files of a pack by name. It keeps the page of the directory and the shared chunk that it decoded last.
pub struct Pack {
    reader: Reader<OpenInput>,
    /// The pack, if it is in memory. No output may overlap it.
    memory: Span,
}

/// Is shown an entry and its name, which last until it returns. It returns 0 to go on, or another value to cancel.
pub type PackEntryFn =
    Option<unsafe extern "C" fn(user: *mut c_void, name: *const c_char, entry: *const PackEntry) -> c_int>;

/// The part of the caller's buffer that is yet to be filled.
struct Room<'a>(&'a mut [MaybeUninit<u8>]);

impl Write for Room<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        Ok(self.0.split_off_mut(..bytes.len()).map_or(0, |room| room.write_copy_of_slice(bytes).len()))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn not_found(name: &str) -> Failure {
    Failure::Described(Status::NotFound, format!("{name}: the pack has no such file"))
}

/// Opens the pack that is all of `input`. This reads only its first bytes and the root of its directory.
///
/// # Safety
/// What `input` describes stays valid and unchanged until the pack is freed, and each pointer is null or valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_pack_open(input: *const Input, pack: *mut *mut Pack) -> Status {
    // SAFETY: the caller's promise.
    unsafe {
        let opened = non_null(input).and_then(|input| input.read().open());
        let memory = opened.as_ref().map_or(place(input), |opened| opened.memory);
        create(&[place(input), memory], pack, || Ok(Pack { reader: Reader::new(opened?)?, memory }))
    }
}

/// Stores the file or the empty folder `name` in `entry`, or gives `HYDRA_STATUS_NOT_FOUND`.
///
/// # Safety
/// Each pointer is null or valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_pack_stat(pack: *mut Pack, name: *const c_char, entry: *mut PackEntry) -> Status {
    // SAFETY: the caller's promise.
    guard(|| unsafe {
        let Pack { reader, memory } = non_null(pack)?.as_mut();
        disjoint(&[*memory, text_span(name)], &[place(entry)])?;
        let (name, entry) = (utf8(name)?, non_null(entry)?);
        entry.write(reader.find(name)?.ok_or_else(|| not_found(name))?.into());
        Ok(())
    })
}

/// Loads the file `name` into `dst`. `dst_len` gets its length, even if `dst` is too small.
///
/// # Safety
/// Each pointer is null or valid for its length.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_pack_read(
    pack: *mut Pack,
    name: *const c_char,
    dst: *mut c_void,
    dst_capacity: usize,
    dst_len: *mut usize,
) -> Status {
    // SAFETY: the caller's promise.
    guard(|| unsafe {
        let Pack { reader, memory } = non_null(pack)?.as_mut();
        disjoint(&[text_span(name)], &[span(dst, dst_capacity), place(dst_len)])?;
        transform((memory.as_ptr().cast(), memory.len()), (dst, dst_capacity), dst_len, |_, dst| {
            let name = utf8(name)?;
            let entry =
                reader.find(name)?.filter(|entry| entry.kind() != Kind::Folder).ok_or_else(|| not_found(name))?;
            if entry.size() > dst.len() as u64 {
                return Err(Failure::TooSmall { unit: "bytes", needed: entry.size(), capacity: dst.len() });
            }
            reader.copy_to(&entry, Room(dst))?;
            Ok(entry.size() as usize)
        })
    })
}

/// Shows `visit` the entry `name`, or all that is inside the folder `name`, in the order of the names' bytes. With ""
/// that is everything.
///
/// # Safety
/// Each pointer is null or valid, and `visit` can be called with `user`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_pack_list(
    pack: *mut Pack,
    name: *const c_char,
    visit: PackEntryFn,
    user: *mut c_void,
) -> Status {
    // SAFETY: the caller's promise.
    guard(|| unsafe {
        let visit = visit.ok_or(Failure::invalid("the callback is null"))?;
        Ok(non_null(pack)?.as_mut().reader.for_each_in(utf8(name)?, |name, entry| {
            let goes_on = visit(user, CString::new(name)?.as_ptr(), &entry.into()) == 0;
            if goes_on { Ok(()) } else { Err(hydra::Error::Cancelled.into()) }
        })?)
    })
}

/// Checks every byte of the pack, and decodes every chunk on up to `threads` threads; 0 is one for each core.
///
/// If `info` is not null, it gets the pack's totals on the built-in machine, in which equal files count once.
///
/// # Safety
/// Each pointer is null or valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_pack_verify(pack: *mut Pack, threads: usize, info: *mut Info) -> Status {
    // SAFETY: the caller's promise.
    guard(|| unsafe {
        let Pack { reader, memory } = non_null(pack)?.as_mut();
        disjoint(&[*memory], &[place(info)])?;
        reader.verify(threads)?;
        if !info.is_null() {
            offer(info, Info::from(&reader.inspect(&hydra::Machine::built_in(), |_| Ok(()))?));
        }
        Ok(())
    })
}

/// Writes the entries that `name` stands for, as in `hydra_pack_list`, into the folder `target` and nothing outside it.
///
/// It follows no link inside `target`, replaces a file only if `overwrite` is not 0, and leaves no partial file. `limit`
/// is the most bytes, where each file and folder counts as at least 4 KiB; 0 is 16 GiB, or 100 times the pack if that is
/// more.
///
/// # Safety
/// Each pointer is null or valid.
#[cfg(feature = "unpack")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_pack_unpack(
    pack: *mut Pack,
    name: *const c_char,
    target: *const c_char,
    overwrite: c_int,
    limit: u64,
    threads: usize,
) -> Status {
    // SAFETY: the caller's promise.
    guard(|| unsafe {
        let options =
            hydra::pack::UnpackOptions::default().only([utf8(name)?]).overwrite(overwrite != 0).threads(threads);
        let options = if limit == 0 { options } else { options.limit(limit) };
        match non_null(pack)?.as_mut().reader.unpack(crate::context::path(target)?, &options) {
            // The read callback's failures are of that kind.
            Err(hydra::Error::Io(error)) if error.kind() != io::ErrorKind::Other => {
                Err(Failure::Described(Status::WriteFailed, error.to_string()))
            }
            unpacked => Ok(unpacked.map(drop)?),
        }
    })
}

/// Frees a pack.
///
/// # Safety
/// `pack` is null or live, and is not used again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_pack_free(pack: *mut Pack) {
    // SAFETY: the caller's promise.
    unsafe { destroy(pack) }
}
