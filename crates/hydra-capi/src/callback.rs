//! The caller's callbacks and inputs, as Rust's readers and writers.

use hydra_decode_capi::boundary::{Span, buffer};
use hydra_decode_capi::failure::Failure;
use std::ffi::{c_int, c_void};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};

/// What a source or a sink returns if it can do nothing now. The call that used it can be made again.
pub const WOULD_BLOCK: isize = -1000;

/// Fills all `len` bytes of `dst` from `offset` in the stream and returns 0, or returns another value for a failure.
///
/// It is never asked for bytes beyond the stream's length. It must not unwind, or use the reader that calls it.
pub type ReadFn = Option<unsafe extern "C" fn(user: *mut c_void, offset: u64, dst: *mut c_void, len: usize) -> c_int>;

/// Puts the next bytes of a stream in `dst`, and returns how many: 0 at the end, and a negative value for a failure.
pub type SourceFn = Option<unsafe extern "C" fn(user: *mut c_void, dst: *mut c_void, capacity: usize) -> isize>;

/// Takes the next bytes of a stream from `src`, and returns how many: from 1 to `len`, or less for a failure.
pub type SinkFn = Option<unsafe extern "C" fn(user: *mut c_void, src: *const c_void, len: usize) -> isize>;

/// `len` bytes that are at `data`, or that `read` fetches. One of the two is null.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Input {
    /// The bytes, if they are in memory.
    pub data: *const c_void,
    /// Their length.
    pub len: u64,
    /// Fetches them, if they are not in memory.
    pub read: ReadFn,
    /// Is passed on to `read`.
    pub user: *mut c_void,
}

impl Input {
    /// The bytes that it has in memory.
    pub(crate) fn memory(&self) -> Result<Span, Failure> {
        match self.read {
            Some(_) if !self.data.is_null() => Err(Failure::invalid("an input has both data and a read callback")),
            Some(_) => buffer(self.data, 0),
            None => buffer(self.data, usize::try_from(self.len).unwrap_or(usize::MAX)),
        }
    }

    /// # Safety
    /// Its memory or its callback stays valid while the result is in use.
    pub(crate) unsafe fn open(self) -> Result<OpenInput, Failure> {
        Ok(OpenInput { memory: self.memory()?, input: self, position: 0 })
    }
}

pub(crate) struct OpenInput {
    input: Input,
    pub memory: Span,
    position: u64,
}

// SAFETY: its memory is only read, and a context that holds one may move between threads, as the header says.
unsafe impl Send for OpenInput {}

impl Read for OpenInput {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let (Input { len, read, user, .. }, offset) = (self.input, self.position);
        let len = len.saturating_sub(offset).min(out.len() as u64) as usize;
        match read {
            _ if len == 0 => {}
            // SAFETY: the promise of `open`.
            None => out[..len].copy_from_slice(&unsafe { self.memory.as_ref() }[offset as usize..][..len]),
            // SAFETY: the promise of `open`.
            Some(read) => match unsafe { read(user, offset, out.as_mut_ptr().cast(), len) } {
                0 => {}
                code => return Err(io::Error::other(format!("the read callback returned {code} at offset {offset}"))),
            },
        }
        self.position += len as u64;
        Ok(len)
    }
}

impl Seek for OpenInput {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = match to {
            SeekFrom::Start(position) => position,
            SeekFrom::Current(distance) => self.position.saturating_add_signed(distance),
            SeekFrom::End(distance) => self.input.len.saturating_add_signed(distance),
        };
        Ok(self.position)
    }
}

/// The pointer that a callback gets back.
#[derive(Clone, Copy, Default)]
pub(crate) struct User(pub *mut c_void);

// SAFETY: only the caller's callbacks use the pointer, and the header says where one runs on another thread.
unsafe impl Send for User {}

/// A source or a sink.
pub(crate) struct Pipe<Bytes> {
    callback: unsafe extern "C" fn(*mut c_void, Bytes, usize) -> isize,
    user: User,
    offset: u64,
}

pub(crate) type Source = Pipe<*mut c_void>;
#[cfg(feature = "encoder")]
pub(crate) type Sink = Pipe<*const c_void>;

impl<Bytes> Pipe<Bytes> {
    /// # Safety
    /// `callback` can be called with `user` while the result is in use.
    pub unsafe fn new(
        callback: Option<unsafe extern "C" fn(*mut c_void, Bytes, usize) -> isize>,
        user: *mut c_void,
    ) -> Result<Self, Failure> {
        Ok(Self {
            callback: callback.ok_or_else(|| Failure::invalid("the callback is null"))?,
            user: User(user),
            offset: 0,
        })
    }

    /// Moves from `least` to `len` of `bytes`. Any other result is a failure of the kind `failure`.
    fn transfer(&mut self, bytes: Bytes, least: usize, len: usize, failure: ErrorKind) -> io::Result<usize> {
        if len == 0 {
            return Ok(0);
        }
        // SAFETY: the promise of `new`, and both callers take `bytes` and `len` from a slice.
        let result = unsafe { (self.callback)(self.user.0, bytes, len) };
        match usize::try_from(result) {
            Ok(count) if (least..=len).contains(&count) => {
                self.offset += count as u64;
                Ok(count)
            }
            _ if result == WOULD_BLOCK => Err(ErrorKind::WouldBlock.into()),
            _ => {
                let message = format!("the callback returned {result} for {len} bytes at offset {}", self.offset);
                Err(io::Error::new(failure, message))
            }
        }
    }
}

impl Read for Source {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.transfer(out.as_mut_ptr().cast(), 0, out.len(), ErrorKind::Other)
    }
}

impl Write for Pipe<*const c_void> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.transfer(bytes.as_ptr().cast(), 1, bytes.len(), ErrorKind::WriteZero)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A sink that cannot be tried again.
#[cfg(feature = "encoder")]
pub(crate) struct Final(pub Sink);

#[cfg(feature = "encoder")]
impl Write for Final {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).map_err(|error| io::Error::new(ErrorKind::WriteZero, error))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
