//! Loading a file of a pack from bytes that the caller reads.

use crate::boundary::{IMPLAUSIBLE, Span, output, span};
use crate::error::{Error, explain};
use crate::failure::Failure;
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

const IMPOSSIBLE: Failure = Failure::invalid("no pack has such a page or entry");
/// This leaves room to count beyond any offset.
const MAX_OFFSET: u64 = u64::MAX >> 1;

/// A pointer, and the length that it is for.
type Argument = (*const c_void, usize);

fn one<T>(pointer: *const T) -> Argument {
    (pointer.cast(), size_of::<T>())
}

/// Like `explain`, for `arguments` of which the first `inputs` are read. `body` gets them once they are all plausible.
///
/// # Safety
/// `error` is null or valid.
#[inline(never)]
unsafe fn call(
    arguments: &[Argument],
    inputs: usize,
    error: *mut Error,
    body: &dyn Fn(&[Span; 6]) -> Result<(), Failure>,
) -> Status {
    let (mut spans, mut are_plausible) = ([span(core::ptr::null(), 0); _], true);
    for (slot, &(pointer, len)) in spans.iter_mut().zip(arguments) {
        *slot = span(pointer, len);
        are_plausible &= slot.len() == len;
    }
    let (inputs, outputs) = spans.split_at(inputs.min(spans.len()));
    // SAFETY: the caller's promise.
    unsafe { explain(inputs, outputs, error, &|| if are_plausible { body(&spans) } else { Err(IMPLAUSIBLE) }) }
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
    let arguments = [(head, head_len), (tail, tail_len), (name.cast(), name_len), one(page)];
    // SAFETY: the caller's promise, and `call` refuses a null pointer and an overlap.
    unsafe {
        call(&arguments, 3, error, &|[head, tail, name, found, ..]| {
            let page = Directory::new(head.as_ref(), tail.as_ref(), pack_len)?.page_of(name.as_ref())?;
            let Page { offset, len, check, groups_end } = page.ok_or(NOT_FOUND)?.into();
            found.cast().write(PackPage { offset, groups_end, len, checksum: check });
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
    let arguments =
        [one(page), (src, src_len), (name.cast(), name_len), one(entry), (work, work_len), (scratch, scratch_len)];
    // SAFETY: the caller's promise, and `call` refuses a null pointer and an overlap.
    unsafe {
        call(&arguments, 3, error, &|&[page, src, name, found, work, scratch]| {
            let PackPage { offset, groups_end, len, checksum } = page.cast().read();
            if offset > MAX_OFFSET {
                return Err(IMPOSSIBLE);
            }
            let page = Page { offset, len, check: checksum, groups_end }.into();
            let entries = Decoder::new(output(scratch)).decode_page(&page, src.as_ref(), output(work))?;
            found.cast().write(PackEntry::from(entries.find(name.as_ref())?.ok_or(NOT_FOUND)?));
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
    let arguments = [one(entry), (src, src_len), (dst, dst_capacity), (scratch, scratch_len)];
    // SAFETY: the caller's promise, and `call` refuses a null pointer and an overlap.
    unsafe {
        call(&arguments, 2, error, &|&[entry, src, dst, scratch, ..]| {
            let PackEntry { size, start, group_size, offset, len, checksum, .. } = entry.cast().read();
            if offset > MAX_OFFSET || start.checked_add(size).is_none_or(|end| end > group_size) {
                return Err(IMPOSSIBLE);
            }
            let (src, dst) = (src.as_ref(), output(dst));
            let place = Place { offset, stored_len: len, raw_len: group_size, check: checksum };
            let entry = Item { kind: Kind::File, len: size, start, place }.into();
            match Decoder::new(output(scratch)).decode_file(&entry, src, dst) {
                #[cfg(feature = "full")]
                Err(refusal) => decode_stock(refusal, entry, src, dst),
                decoded => Ok(decoded.map(drop)?),
            }
        })
    }
}

#[cfg(feature = "full")]
fn decode_stock(
    refusal: hydra_decode::Error,
    entry: Entry,
    src: &[u8],
    dst: &mut [core::mem::MaybeUninit<u8>],
) -> Result<(), Failure> {
    if !matches!(refusal, hydra_decode::Error::StockCodec { .. }) {
        return Err(refusal.into());
    }
    let mut decompressor = hydra::Decompressor::new();
    entry.chunks(src).try_for_each(|chunk| {
        let chunk = chunk?;
        let src = &src[(chunk.compressed_range().start - entry.compressed_range().start) as usize..];
        Ok(decompressor.decompress_chunk_uninit(&chunk.into(), src, &mut dst[chunk.raw_range().start as usize..])?)
    })
}
