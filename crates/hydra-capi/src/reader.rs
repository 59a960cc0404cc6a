//! Reading ranges.

use crate::boundary::{buffer, create, destroy, disjoint, guard, non_null, output, place, zeroed};
use crate::status::{Failure, Status};
use hydra::SeekableDecoder;
use std::ffi::{c_int, c_void};
use std::io::{self, Read, Seek, SeekFrom};
use std::ptr::NonNull;

/// Fills all `len` bytes of `dst` from `offset` in the stream and returns 0, or returns another value for a failure.
///
/// It is never asked for bytes beyond the stream's length. It must not unwind, or use the reader that calls it.
pub type ReadFn = Option<unsafe extern "C" fn(user: *mut c_void, offset: u64, dst: *mut c_void, len: usize) -> c_int>;

/// Reads ranges of the decoded data, touching only the indexes and the chunks that hold them.
pub struct Reader {
    decoder: SeekableDecoder<Source>,
    /// The stream, if it is in memory. No output may overlap it.
    memory: NonNull<[u8]>,
}

/// Fills a buffer from an offset, and returns what a [`ReadFn`] does.
type ReadAt = Box<dyn FnMut(u64, &mut [u8]) -> c_int>;

struct Source {
    read_at: ReadAt,
    len: u64,
    position: u64,
}

impl Read for Source {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let len = self.len.saturating_sub(self.position).min(out.len() as u64) as usize;
        let code = if len == 0 { 0 } else { (self.read_at)(self.position, &mut out[..len]) };
        if code != 0 {
            return Err(io::Error::other(format!("the read callback returned {code} at offset {}", self.position)));
        }
        self.position += len as u64;
        Ok(len)
    }
}

impl Seek for Source {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = match to {
            SeekFrom::Start(position) => position,
            SeekFrom::Current(distance) => self.position.saturating_add_signed(distance),
            SeekFrom::End(distance) => self.len.saturating_add_signed(distance),
        };
        Ok(self.position)
    }
}

fn open(len: u64, read_at: ReadAt, memory: NonNull<[u8]>) -> Result<Reader, Failure> {
    Ok(Reader { decoder: SeekableDecoder::new(Source { read_at, len, position: 0 })?, memory })
}

/// Opens a stream of `stream_len` bytes that `read` fetches, and reads its indexes. `user` is passed on and may be null.
///
/// # Safety
/// `read` can be called with `user` until the reader is freed, and `reader` is null or valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_reader_open(
    read: ReadFn,
    user: *mut c_void,
    stream_len: u64,
    reader: *mut *mut Reader,
) -> Status {
    // SAFETY: the caller's promise.
    unsafe {
        create(None, reader, || {
            let read = read.ok_or_else(|| Failure::invalid("the read callback is null"))?;
            let read_at = move |offset, out: &mut [u8]| read(user, offset, out.as_mut_ptr().cast(), out.len());
            open(stream_len, Box::new(read_at), NonNull::from(&[][..]))
        })
    }
}

/// Opens the stream `src`, which the reader borrows. A read copies the stored bytes of each chunk that it decodes.
///
/// # Safety
/// `src` is null or stays valid and unchanged until the reader is freed, and `reader` is null or valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_reader_open_memory(
    src: *const c_void,
    src_len: usize,
    reader: *mut *mut Reader,
) -> Status {
    let make = || {
        let src = buffer(src, src_len)?;
        let read_at = move |offset, out: &mut [u8]| {
            // SAFETY: the caller's promise.
            out.copy_from_slice(&unsafe { src.as_ref() }[offset as usize..][..out.len()]);
            0
        };
        open(src_len as u64, Box::new(read_at), src)
    };
    // SAFETY: the caller's promise.
    unsafe { create(buffer(src, src_len).ok(), reader, make) }
}

/// Stores the length of the decoded data in `size`.
///
/// # Safety
/// Each pointer is null or valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_reader_size(reader: *const Reader, size: *mut u64) -> Status {
    guard(|| {
        // SAFETY: the caller's promise.
        let Reader { decoder, memory } = unsafe { non_null(reader.cast_mut())?.as_ref() };
        disjoint(&[*memory, place(size)])?;
        // SAFETY: the caller's promise.
        unsafe { non_null(size)?.write(decoder.decompressed_size()) };
        Ok(())
    })
}

/// Fills all `len` bytes of `dst` from `offset` in the decoded data. `dst` must not overlap a stream in memory.
///
/// # Safety
/// Each pointer is null or valid for its length.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_reader_read(reader: *mut Reader, offset: u64, dst: *mut c_void, len: usize) -> Status {
    guard(|| {
        // SAFETY: the caller's promise.
        let Reader { decoder, memory } = unsafe { non_null(reader)?.as_mut() };
        let dst = buffer(dst, len)?;
        disjoint(&[*memory, dst])?;
        let size = decoder.decompressed_size();
        if offset.checked_add(len as u64).is_none_or(|end| end > size) {
            return Err(Failure::new(
                Status::OutOfRange,
                format!("the range {offset}:{len} ends beyond the {size} bytes"),
            ));
        }
        // SAFETY: the caller's promise, and the reader does not read it.
        let dst = zeroed(unsafe { output(dst) });
        Ok(decoder.seek(SeekFrom::Start(offset)).and_then(|_| decoder.read_exact(dst)).map_err(hydra::Error::from)?)
    })
}

/// Frees a reader.
///
/// # Safety
/// `reader` is null or live, and is not used again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_reader_free(reader: *mut Reader) {
    // SAFETY: the caller's promise.
    unsafe { destroy(reader) }
}
