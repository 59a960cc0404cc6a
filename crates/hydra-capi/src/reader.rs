//! Reading ranges.

use crate::base::Base;
use crate::callback::{Input, OpenInput, ReadFn};
use crate::context::{create, destroy};
use hydra::SeekableDecoder;
use hydra_decode_capi::boundary::{Span, buffer, disjoint, guard, non_null, offer, output, place, span};
use hydra_decode_capi::chunks::{Chunk, List};
use hydra_decode_capi::{failure::Failure, status::Status};
use std::ffi::c_void;
use std::io::{Seek, SeekFrom};
use std::ptr::{null, null_mut};

/// Reads ranges of the decoded data, touching only the indexes and the chunks that hold them.
pub struct Reader {
    decoder: SeekableDecoder<OpenInput>,
    /// The stream, if it is in memory. No output may overlap it.
    memory: Span,
}

impl Reader {
    fn new(
        input: OpenInput,
        open: fn(OpenInput) -> hydra::Result<SeekableDecoder<OpenInput>>,
    ) -> Result<Self, Failure> {
        Ok(Self { memory: input.memory, decoder: open(input)? })
    }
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
        create(&[], reader, || {
            read.ok_or(Failure::invalid("the read callback is null"))?;
            Reader::new(Input { data: null(), len: stream_len, read, user }.open()?, SeekableDecoder::new)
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
    let input = Input { data: src, len: src_len as u64, read: None, user: null_mut() };
    // SAFETY: the caller's promise.
    unsafe { create(&[span(src, src_len)], reader, || Reader::new(input.open()?, SeekableDecoder::new)) }
}

/// Opens the one frame that `input` starts with. Other bytes may follow: `frame_len` gets their offset, and may be null.
///
/// # Safety
/// What `input` describes stays valid and unchanged until the reader is freed, and each pointer is null or valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_reader_open_frame(
    input: *const Input,
    frame_len: *mut u64,
    reader: *mut *mut Reader,
) -> Status {
    // SAFETY: the caller's promise.
    unsafe {
        let stream = non_null(input).and_then(|input| input.read().open());
        let memory = stream.as_ref().map_or(place(input), |stream| stream.memory);
        create(&[place(input), memory, place(frame_len)], reader, || {
            disjoint(&[place(input), memory], &[place(frame_len)])?;
            let reader = Reader::new(stream?, SeekableDecoder::single_frame)?;
            offer(frame_len, reader.decoder.compressed_size());
            Ok(reader)
        })
    }
}

/// Gives it a dictionary or an old file, in place of any other.
///
/// # Safety
/// Each pointer is null or live.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_reader_set_base(reader: *mut Reader, base: *const Base) -> Status {
    // SAFETY: the caller's promise.
    guard(|| unsafe {
        non_null(reader)?.as_mut().decoder.set_base(&Base::share(base)?);
        Ok(())
    })
}

/// Stores the length of the decoded data in `size`.
///
/// # Safety
/// Each pointer is null or valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_reader_size(reader: *const Reader, size: *mut u64) -> Status {
    guard(|| {
        // SAFETY: the caller's promise.
        let Reader { decoder, memory } = unsafe { non_null(reader)?.as_ref() };
        disjoint(&[*memory], &[place(size)])?;
        // SAFETY: the caller's promise.
        unsafe { non_null(size)?.write(decoder.decompressed_size()) };
        Ok(())
    })
}

/// Like `hydra_chunks`, for the reader's stream. It reads nothing.
///
/// # Safety
/// Each pointer is null or valid for its length.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydra_reader_chunks(
    reader: *const Reader,
    chunks: *mut Chunk,
    capacity: usize,
    count: *mut usize,
) -> Status {
    let list = List { chunks, capacity, count };
    // SAFETY: the caller's promise.
    guard(|| unsafe {
        let Reader { decoder, memory } = non_null(reader)?.as_ref();
        disjoint(&[*memory], &list.outputs())?;
        list.fill(|| Ok(decoder.chunks().iter().map(|&chunk| Ok(chunk.into()))))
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
        disjoint(&[*memory], &[dst])?;
        let size = decoder.decompressed_size();
        if offset.checked_add(len as u64).is_none_or(|end| end > size) {
            return Err(Failure::Described(
                Status::OutOfRange,
                format!("the range {offset}:{len} ends beyond the {size} bytes"),
            ));
        }
        // SAFETY: the caller's promise, and the reader does not read it.
        let mut rest = unsafe { output(dst) };
        decoder.seek(SeekFrom::Start(offset))?;
        while !rest.is_empty() {
            let len = decoder.read_uninit(rest)?;
            assert!(len > 0, "the range lies inside the data");
            rest = &mut rest[len..];
        }
        Ok(())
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
