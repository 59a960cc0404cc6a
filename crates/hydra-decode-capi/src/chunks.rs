//! Listing chunks for the caller's jobs.

use crate::boundary::{Span, buffer, non_null, output, place, span};
use crate::error::{Error, explain};
use crate::failure::Failure;
use crate::status::Status;
use core::ffi::c_void;
use core::mem::MaybeUninit;

/// How many of a frame's first bytes `hydra_index` needs, unless the frame is shorter.
pub const INDEX_HEAD_SIZE: usize = 32;

const _: () = assert!(INDEX_HEAD_SIZE >= hydra_decode::Index::HEAD_LEN);

/// A part of a stream that decodes on its own. It holds no pointer, so it may be copied and stored.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Chunk {
    /// Where it starts in the decoded data.
    pub raw_offset: u64,
    /// Where it starts in the stream.
    pub offset: u64,
    /// Its length when decoded: from 1 byte to 64 MiB.
    pub raw_len: u32,
    /// Its length in the stream.
    pub len: u32,
    /// The checksum that it must have.
    pub checksum: u32,
    /// Room for later versions.
    pub reserved: u32,
}

impl From<hydra_decode::Chunk> for Chunk {
    fn from(chunk: hydra_decode::Chunk) -> Self {
        Self {
            raw_offset: chunk.raw_range().start,
            offset: chunk.compressed_range().start,
            raw_len: chunk.raw_len() as u32,
            len: chunk.compressed_len() as u32,
            checksum: chunk.checksum(),
            reserved: 0,
        }
    }
}

/// A chunk, its stored bytes and its output.
pub type Arguments<'a> = (hydra_decode::Chunk, &'a [u8], &'a mut [MaybeUninit<u8>]);

impl Chunk {
    fn checked(self) -> Option<hydra_decode::Chunk> {
        let range = |start: u64, len: u32| Some(start..start.checked_add(len.into())?);
        hydra_decode::Chunk::new(range(self.raw_offset, self.raw_len)?, range(self.offset, self.len)?, self.checksum)
    }

    /// What a call that decodes a chunk works on. The output ends with the chunk, since other jobs may fill the rest.
    ///
    /// # Safety
    /// Each pointer is null or valid for its length during `'a`, and `dst` overlaps no other.
    pub unsafe fn arguments<'a>(
        chunk: *const Self,
        (src, src_len): (*const c_void, usize),
        (dst, dst_capacity): (*mut c_void, usize),
    ) -> Result<Arguments<'a>, Failure> {
        // SAFETY: the caller's promise.
        unsafe {
            let chunk = non_null(chunk)?.read().checked().ok_or(Failure::invalid("no chunk has such lengths"))?;
            let dst = buffer(dst, dst_capacity).and(buffer(dst, dst_capacity.min(chunk.raw_len())))?;
            Ok((chunk, buffer(src, src_len)?.as_ref(), output(dst)))
        }
    }
}

/// The caller's array of chunks, and its count.
pub struct List {
    /// The array.
    pub chunks: *mut Chunk,
    /// How many it holds.
    pub capacity: usize,
    /// Gets how many there are.
    pub count: *mut usize,
}

impl List {
    fn bytes(&self) -> usize {
        self.capacity.saturating_mul(size_of::<Chunk>())
    }

    /// What [`fill`](Self::fill) writes to.
    pub fn outputs(&self) -> [Span; 2] {
        [span(self.chunks.cast(), self.bytes()), place(self.count)]
    }

    /// Stores what `find` gives. The count is 0 after any failure but that of a short array.
    ///
    /// # Safety
    /// Each pointer is null or valid for its length, and `find` reads none of that memory.
    pub unsafe fn fill<I: Iterator<Item = Result<hydra_decode::Chunk, hydra_decode::Error>>>(
        &self,
        find: impl FnOnce() -> Result<I, Failure>,
    ) -> Result<(), Failure> {
        let (count, capacity, mut found) = (non_null(self.count)?, self.capacity, 0);
        // SAFETY: the caller's promise.
        unsafe { count.write(0) };
        buffer(self.chunks.cast(), self.bytes())?;
        for chunk in find()? {
            let chunk = chunk?;
            if found < capacity {
                // SAFETY: the caller's promise.
                unsafe { self.chunks.add(found).write(chunk.into()) };
            }
            found += 1;
        }
        // SAFETY: the caller's promise.
        unsafe { count.write(found) };
        if found <= capacity {
            Ok(())
        } else {
            Err(Failure::TooSmall { unit: "chunks", needed: found as u64, capacity })
        }
    }
}

/// Lists the chunks of the stream `src`, in order.
///
/// `count` gets how many there are, even if `capacity` is too small. So a `capacity` of 0 asks for the count.
///
/// # Safety
/// Each pointer is null or valid for its length.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_chunks(
    src: *const c_void,
    src_len: usize,
    chunks: *mut Chunk,
    capacity: usize,
    count: *mut usize,
    error: *mut Error,
) -> Status {
    let list = List { chunks, capacity, count };
    // SAFETY: the caller's promise, and `explain` refuses an overlap.
    unsafe {
        let find = || Ok(hydra_decode::chunks(buffer(src, src_len)?.as_ref()));
        explain(&[span(src, src_len)], &list.outputs(), error, &|| list.fill(find))
    }
}

/// Like `hydra_chunks`, for the frame from the offset `start` to `end` of a file that is not in memory.
///
/// A file of one frame runs from 0 to its length. `head` has the frame's first `HYDRA_INDEX_HEAD_SIZE` bytes, and `tail`
/// its last. If those are too few, the status is `HYDRA_STATUS_TRUNCATED`, and `error->needed` tells how many to pass.
/// Raw offsets count from the frame's data.
///
/// # Safety
/// Each pointer is null or valid for its length.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_index(
    head: *const c_void,
    head_len: usize,
    tail: *const c_void,
    tail_len: usize,
    start: u64,
    end: u64,
    chunks: *mut Chunk,
    capacity: usize,
    count: *mut usize,
    error: *mut Error,
) -> Status {
    let list = List { chunks, capacity, count };
    // SAFETY: the caller's promise, and `explain` refuses an overlap.
    unsafe {
        let find = || {
            let (head, tail) = (buffer(head, head_len)?.as_ref(), buffer(tail, tail_len)?.as_ref());
            Ok(hydra_decode::Index::new(head, tail, start..end)?.map(Ok))
        };
        explain(&[span(head, head_len), span(tail, tail_len)], &list.outputs(), error, &|| list.fill(find))
    }
}
