//! The caller's memory, which may be uninitialised.

use core::mem::MaybeUninit;
use hydra_simd::{Cpu, Scratch, crc32_and_copy};

/// What output and scratch are made of: `u8`, or `MaybeUninit<u8>` for memory that need not be initialised.
///
/// Any alignment will do.
pub trait Byte: Sealed {}

impl Byte for u8 {}
impl Byte for MaybeUninit<u8> {}

pub trait Sealed: Sized + Send {
    #[doc(hidden)]
    fn scratch(bytes: &mut [Self]) -> Scratch<'_>;
    #[doc(hidden)]
    fn output(bytes: &mut [Self]) -> Output<'_>;
}

impl Sealed for u8 {
    #[inline]
    fn scratch(bytes: &mut [Self]) -> Scratch<'_> {
        Scratch::new(bytes)
    }

    #[inline]
    fn output(bytes: &mut [Self]) -> Output<'_> {
        let ready = bytes.len();
        // SAFETY: both types have one layout, and an `Output` never makes a byte uninitialised.
        Output { bytes: unsafe { &mut *(core::ptr::from_mut(bytes) as *mut [MaybeUninit<u8>]) }, ready, chunk_start: 0 }
    }
}

impl Sealed for MaybeUninit<u8> {
    #[inline]
    fn scratch(bytes: &mut [Self]) -> Scratch<'_> {
        Scratch::uninit(bytes)
    }

    #[inline]
    fn output(bytes: &mut [Self]) -> Output<'_> {
        Output { bytes, ready: 0, chunk_start: 0 }
    }
}

/// Memory that is filled chunk by chunk. The kernels may read what they are about to overwrite, so that is
/// initialised first.
pub struct Output<'a> {
    bytes: &'a mut [MaybeUninit<u8>],
    /// How many bytes, from the first, are initialised.
    ready: usize,
    /// Where the current chunk starts.
    chunk_start: usize,
}

impl<'a> Output<'a> {
    /// An output that starts with `bytes`.
    #[inline]
    pub fn of<B: Byte>(bytes: &'a mut [B]) -> Self {
        B::output(bytes)
    }

    /// The room for the current chunk.
    #[inline]
    pub fn room(&self) -> usize {
        self.bytes.len() - self.chunk_start
    }

    /// The first `len` bytes of the current chunk.
    #[inline]
    pub fn first(&mut self, len: usize) -> &mut [u8] {
        let end = self.chunk_start + len;
        if self.ready < end {
            initialise(&mut self.bytes[self.ready..end]);
            self.ready = end;
        }
        // SAFETY: the first `ready` bytes are initialised.
        unsafe { self.bytes[self.chunk_start..end].assume_init_mut() }
    }

    /// Copies `bytes` to `at` in the current chunk, without initialising their place first.
    #[inline]
    pub fn put(&mut self, at: usize, bytes: &[u8]) {
        let start = self.chunk_start + self.first(at).len();
        self.bytes[start..][..bytes.len()].write_copy_of_slice(bytes);
        self.ready = self.ready.max(start + bytes.len());
    }

    /// Like [`put`](Self::put), and continues `crc` over `bytes` in the same pass.
    #[inline]
    pub fn put_summed(&mut self, at: usize, bytes: &[u8], crc: u32) -> u32 {
        let start = self.chunk_start + self.first(at).len();
        let crc = crc32_and_copy(Cpu::best(), crc, bytes, &mut self.bytes[start..][..bytes.len()]);
        self.ready = self.ready.max(start + bytes.len());
        crc
    }

    /// Ends the current chunk after `len` bytes.
    #[inline]
    pub fn end_chunk(&mut self, len: usize) {
        self.chunk_start += self.first(len).len();
    }

    /// The chunks that have been ended.
    #[inline]
    pub fn into_chunks(self) -> &'a mut [u8] {
        // SAFETY: `end_chunk` has initialised them.
        unsafe { self.bytes[..self.chunk_start].assume_init_mut() }
    }
}

/// Gives each byte some value, which on most processors is the one that its memory holds.
///
/// Zeroing would cost a tenth of the decode time: it waits for the cache lines that the kernels fetch while they work.
#[inline(never)]
fn initialise(bytes: &mut [MaybeUninit<u8>]) {
    core::cfg_select! {
        all(not(miri), any(target_arch = "x86_64", target_arch = "x86", target_arch = "aarch64")) => {
            const SMALLEST_PAGE: usize = 4096;
            // A page that an allocator has offered back to the system can turn to zeros at any time until it is written.
            for at in (0..bytes.len()).step_by(SMALLEST_PAGE).chain(bytes.len().checked_sub(1)) {
                // SAFETY: the pointer comes from a reference.
                unsafe { bytes[at].as_mut_ptr().write_volatile(0) };
            }
            // SAFETY: this does nothing. But like a foreign function that is given the pointer, it may write any values
            // to `bytes`, and the compiler must take it that it did. Every page has been written, so those values last.
            unsafe { core::arch::asm!("/* {} */", in(reg) bytes.as_mut_ptr(), options(nostack, preserves_flags)) };
        }
        _ => {
            hydra_simd::zeroed(bytes);
        }
    }
}
