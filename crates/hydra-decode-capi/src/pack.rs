//! Loading a file of a pack from bytes that the caller reads.

use crate::boundary::{buffer, non_null, output, place, span};
use crate::error::{Error, explain};
use crate::failure::Failure;
use crate::host;
use crate::status::Status;
use core::ffi::{c_char, c_void};
use hydra_decode::Decoder;
use hydra_decode::pack::internal::{Item, Kind, Page, Place};
use hydra_decode::pack::{Directory, Entry};

/// The most that a page of a pack's directory decodes to.
pub const PACK_PAGE_SIZE: usize = 65536;
/// The most that a page takes in a pack.
pub const PACK_STORED_PAGE_SIZE: usize = 131072;

const _: () = assert!(PACK_PAGE_SIZE == hydra_decode::pack::MAX_PAGE_LEN);
const _: () = assert!(PACK_STORED_PAGE_SIZE == hydra_decode::pack::MAX_STORED_PAGE_LEN);

/// An entry of a pack that is a file without the executable bit.
pub const PACK_FILE: u32 = 0;
/// One that is a file with the executable bit.
pub const PACK_EXECUTABLE: u32 = 1;
/// One that is an empty folder.
pub const PACK_FOLDER: u32 = 2;

/// The failure for a name that a pack lacks.
const NOT_FOUND: Failure = Failure::Plain(Status::NotFound, "the pack has no such file");

/// A part of a pack's directory.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PackPage {
    /// Where it starts in the pack.
    pub offset: u64,
    /// Where the contents of the pack's files end.
    pub groups_end: u64,
    /// Its length in the pack.
    pub len: u32,
    /// The checksum that it must have.
    pub checksum: u32,
}

/// A file or an empty folder of a pack. It holds no pointer, so it may be copied and stored.
///
/// A file lies in a group: one chunk that it shares with other small files, or chunks of its own.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PackEntry {
    /// The length of the file.
    pub size: u64,
    /// Where it starts in its decoded group.
    pub start: u64,
    /// What its group decodes to. Bound this before you allocate for a pack that you do not trust.
    pub group_size: u64,
    /// Where its group starts in the pack. Files with the same offset have the same group.
    pub offset: u64,
    /// Its group's length in the pack, or 0 if it has no contents.
    pub len: u64,
    /// The checksum that its group must have.
    pub checksum: u32,
    /// `HYDRA_PACK_FILE`, `HYDRA_PACK_EXECUTABLE` or `HYDRA_PACK_FOLDER`. Later versions may add kinds.
    pub kind: u32,
}

impl From<Entry> for PackEntry {
    fn from(entry: Entry) -> Self {
        let Item { kind, len: size, start, place: Place { offset, stored_len: len, raw_len, check } } = entry.into();
        Self { size, start, group_size: raw_len, offset, len, checksum: check, kind: kind as u32 }
    }
}

/// An offset that leaves room to count beyond it.
fn possible(offset: u64) -> Result<u64, Failure> {
    if offset <= i64::MAX as u64 { Ok(offset) } else { Err(Failure::invalid("no pack has such an offset")) }
}

/// Finds the page of a pack's directory that can hold `name`, which needs no zero at its end.
///
/// `head` has the pack's first `HYDRA_INDEX_HEAD_SIZE` bytes, and `tail` its last. If those are too few, the status is
/// `HYDRA_STATUS_TRUNCATED`, and `error->needed` tells how many to pass. Keep both for the next name.
///
/// # Safety
/// Each pointer is null or valid for its length.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_pack_locate(
    head: *const c_void,
    head_len: usize,
    tail: *const c_void,
    tail_len: usize,
    pack_len: u64,
    name: *const c_char,
    name_len: usize,
    page: *mut PackPage,
    error: *mut Error,
) -> Status {
    let inputs = [span(head, head_len), span(tail, tail_len), span(name.cast(), name_len)];
    // SAFETY: the caller's promise, and `explain` refuses an overlap.
    unsafe {
        explain(&inputs, &[place(page)], error, &|| {
            let (head, tail) = (buffer(head, head_len)?.as_ref(), buffer(tail, tail_len)?.as_ref());
            let (name, page) = (buffer(name.cast(), name_len)?.as_ref(), non_null(page)?);
            let Page { offset, len, check, groups_end } =
                Directory::new(head, tail, pack_len)?.page_of(name)?.ok_or(NOT_FOUND)?.into();
            page.write(PackPage { offset, groups_end, len, checksum: check });
            Ok(())
        })
    }
}

/// Finds `name` on its page. `src` starts with the page's `len` bytes, from its `offset` in the pack.
///
/// `work` is for the decoded page, and `HYDRA_PACK_PAGE_SIZE` bytes are always enough.
///
/// # Safety
/// Each pointer is null or valid for its length.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_pack_find(
    page: *const PackPage,
    src: *const c_void,
    src_len: usize,
    name: *const c_char,
    name_len: usize,
    entry: *mut PackEntry,
    work: *mut c_void,
    work_len: usize,
    scratch: *mut c_void,
    scratch_len: usize,
    error: *mut Error,
) -> Status {
    let inputs = [place(page), span(src, src_len), span(name.cast(), name_len)];
    let outputs = [place(entry), span(work, work_len), span(scratch, scratch_len)];
    // SAFETY: the caller's promise, and `explain` refuses an overlap.
    unsafe {
        explain(&inputs, &outputs, error, &|| {
            let (PackPage { offset, groups_end, len, checksum }, entry) = (non_null(page)?.read(), non_null(entry)?);
            let page = Page { offset: possible(offset)?, len, check: checksum, groups_end }.into();
            let (src, name) = (buffer(src, src_len)?.as_ref(), buffer(name.cast(), name_len)?.as_ref());
            let mut decoder = Decoder::new(output(buffer(scratch, scratch_len)?));
            let entries = decoder.decode_page(&page, src, output(buffer(work, work_len)?))?;
            entry.write(entries.find(name)?.ok_or(NOT_FOUND)?.into());
            Ok(())
        })
    }
}

/// Decodes the group of `entry` into the first `group_size` bytes of `dst`. The file is `size` bytes from `start` there.
///
/// `src` starts with the entry's `len` bytes, from its `offset` in the pack. Stock codecs are as for `hydra_decode`.
///
/// # Safety
/// Each pointer is null or valid for its length.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_pack_decode(
    entry: *const PackEntry,
    src: *const c_void,
    src_len: usize,
    dst: *mut c_void,
    dst_capacity: usize,
    scratch: *mut c_void,
    scratch_len: usize,
    error: *mut Error,
) -> Status {
    let outputs = [span(dst, dst_capacity), span(scratch, scratch_len)];
    // SAFETY: the caller's promise, and `explain` refuses an overlap.
    unsafe {
        explain(&[place(entry), span(src, src_len)], &outputs, error, &|| {
            let PackEntry { size, start, group_size, offset, len, checksum, .. } = non_null(entry)?.read();
            let place = Place { offset: possible(offset)?, stored_len: len, raw_len: group_size, check: checksum };
            let (src, dst) = (buffer(src, src_len)?.as_ref(), output(buffer(dst, dst_capacity)?));
            if group_size > dst.len() as u64 {
                return Err(Failure::TooSmall { unit: "bytes", needed: group_size, capacity: dst.len() });
            }
            let mut decoder = Decoder::new(output(buffer(scratch, scratch_len)?));
            for chunk in Entry::from(Item { kind: Kind::File, len: size, start, place }).chunks(src) {
                let chunk = chunk?;
                let src = &src[(chunk.compressed_range().start - offset) as usize..];
                let dst = &mut dst[chunk.raw_range().start as usize..];
                let decoded = decoder.decode_chunk(&chunk, src, dst).map(drop);
                decoded.or_else(|refusal| host::stock_decode_chunk(refusal, chunk, src, dst))?;
            }
            Ok(())
        })
    }
}
