//! What the functions can count on in the full library: caught panics, a message for each thread, and stock codecs.

use crate::failure::Failure;
use crate::hashed::Hashed;
use crate::status::Status;
use hydra_decode::{Chunk, Error as Refusal};
use std::cell::RefCell;
use std::ffi::{CString, c_char};
use std::io::ErrorKind;
use std::mem::MaybeUninit;
use std::panic::{AssertUnwindSafe, catch_unwind};

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
}

pub fn run(body: impl FnOnce() -> Result<(), Failure>) -> Result<(), Failure> {
    let bug = Failure::Plain(Status::Internal, "hydra panicked, which is a bug");
    catch_unwind(AssertUnwindSafe(body)).unwrap_or(Err(bug)).inspect_err(|failure| {
        // A thread that is ending has nowhere to keep the message.
        LAST_ERROR.try_with(|last| last.replace(CString::new(failure.to_string()).unwrap_or_default())).ok();
    })
}

/// Any refusal stands but that of a stock codec.
fn only_stock(refusal: Refusal) -> Result<(), Failure> {
    if matches!(refusal, Refusal::StockCodec { .. }) { Ok(()) } else { Err(refusal.into()) }
}

/// Finds a stock codec by the headers alone, so that the chunks before it are not decoded twice.
pub fn foresee_stock(src: &[u8]) -> Result<(), Refusal> {
    hydra_decode::scratch_len(src).map(drop)
}

/// A chunk with a stock codec takes none of the caller's scratch, but the others do when they are decoded one by one.
pub fn stock_scratch_len(refusal: Refusal, src: &[u8]) -> Result<usize, Failure> {
    only_stock(refusal)?;
    hydra_decode::chunks(src).try_fold(0, |most, chunk| {
        let needed = chunk.and_then(|chunk| chunk.scratch_len(&src[chunk.compressed_range().start as usize..]));
        needed.map(|len| len.max(most)).or_else(|refusal| only_stock(refusal).map(|()| most))
    })
}

fn decompressor(base: Hashed) -> hydra::Decompressor {
    let plain = hydra::Decompressor::new();
    base.into_iter().fold(plain, |plain, (bytes, hash)| plain.base(&hydra::Base::hashed(bytes, hash)))
}

pub fn stock_decode(refusal: Refusal, base: Hashed, src: &[u8], dst: &mut [MaybeUninit<u8>]) -> Result<usize, Failure> {
    only_stock(refusal)?;
    Ok(decompressor(base).decompress_into_uninit(src, dst)?)
}

pub fn stock_decode_chunk(
    refusal: Refusal,
    base: Hashed,
    chunk: Chunk,
    src: &[u8],
    dst: &mut [MaybeUninit<u8>],
) -> Result<(), Failure> {
    only_stock(refusal)?;
    Ok(decompressor(base).decompress_chunk_uninit(&chunk.into(), src, dst)?)
}

/// The cause and the offset of this thread's latest failure, or "". The string lasts until its next one.
#[unsafe(no_mangle)]
pub extern "C" fn hydra_last_error() -> *const c_char {
    LAST_ERROR.try_with(|last| last.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

impl From<hydra::Error> for Failure {
    fn from(error: hydra::Error) -> Self {
        use hydra::Error;
        let status = match &error {
            Error::InvalidOption(_) => Status::InvalidArgument,
            &Error::OutputTooLarge { size, limit, .. } => {
                return Self::TooSmall { unit: "bytes", needed: size, capacity: limit };
            }
            Error::NotHydra { .. } | Error::IsPack { .. } | Error::NotPack => Status::NotHydra,
            Error::Truncated { .. } => Status::Truncated,
            Error::Corrupt { .. } | Error::Checksum { .. } => Status::Corrupt,
            Error::Unsupported { .. } | Error::MissingCodec { .. } => Status::Unsupported,
            Error::NeedsBase { .. } => Status::NeedsBase,
            Error::OutOfMemory => Status::OutOfMemory,
            Error::Cancelled => Status::Cancelled,
            Error::TargetOutOfReach { .. } => Status::TargetOutOfReach,
            Error::NotInPack { .. } => Status::NotFound,
            Error::BadEntry { .. } => Status::BadEntry,
            Error::UnpackLimit { .. } => Status::OutOfRange,
            // The callbacks' adapters choose these kinds.
            Error::Io(error) => match error.kind() {
                ErrorKind::WouldBlock => Status::WouldBlock,
                ErrorKind::WriteZero => Status::WriteFailed,
                ErrorKind::OutOfMemory => Status::OutOfMemory,
                _ => Status::ReadFailed,
            },
            _ => Status::Internal,
        };
        Self::Described(status, error.to_string())
    }
}

impl From<std::io::Error> for Failure {
    fn from(error: std::io::Error) -> Self {
        hydra::Error::from(error).into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::ffi::CStr;

    #[test]
    fn a_panic_becomes_a_status() {
        assert_eq!(crate::boundary::guard(|| panic!("on purpose")), Status::Internal);
        // SAFETY: the string lasts until this thread's next failure.
        assert_eq!(unsafe { CStr::from_ptr(hydra_last_error()) }, c"hydra panicked, which is a bug");
    }

    #[test]
    fn the_scratch_of_a_mixed_stream_is_that_of_its_native_chunks() {
        let scratch_size = |stream: &[u8]| {
            let (mut size, error) = (0, std::ptr::null_mut());
            // SAFETY: each pointer is null or comes from a reference.
            let status =
                unsafe { crate::sizes::hydra_scratch_size(stream.as_ptr().cast(), stream.len(), &mut size, error) };
            (status, size)
        };
        let stock = &include_bytes!("../../../fixtures/valid/encoded-zstd.hyd")[..];
        let native = &include_bytes!("../../../fixtures/valid/encoded-splitlz.hyd")[..];
        let needed = hydra_decode::scratch_len(native).unwrap();
        assert_ne!(needed, 0);
        assert_eq!(scratch_size(&[stock, native, stock].concat()), (Status::Ok, needed));
        assert_eq!(scratch_size(&[stock, &native[..20]].concat()).0, Status::Truncated);
    }
}
