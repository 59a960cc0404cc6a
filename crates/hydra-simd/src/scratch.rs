//! The kernels read whole rows, beyond the bytes that they need, so their memory must be initialised.

use crate::ROW;
use core::mem::MaybeUninit;

/// Fills `bytes` with zeros.
#[inline]
pub fn zeroed(bytes: &mut [MaybeUninit<u8>]) -> &mut [u8] {
    bytes.fill(MaybeUninit::new(0));
    // SAFETY: every byte has just been written.
    unsafe { bytes.assume_init_mut() }
}

/// A caller's working memory, of any alignment. If it is not initialised, it is zeroed as far as it is used.
pub struct Scratch<'a> {
    /// Only initialised bytes are ever written here.
    bytes: &'a mut [MaybeUninit<u8>],
    /// How many of them, from the first, are initialised.
    ready: usize,
    /// What the latest user left for the next, who may then rely on the bytes.
    note: Option<usize>,
}

impl<'a> Scratch<'a> {
    /// The memory that holds `len` aligned bytes, wherever it starts.
    pub const fn room_for(len: usize) -> usize {
        if len == 0 { 0 } else { len + ROW - 1 }
    }

    /// Scratch in `bytes`.
    #[inline]
    pub fn new(bytes: &'a mut [u8]) -> Self {
        let ready = bytes.len();
        // SAFETY: both types have one layout, and nothing here makes a byte uninitialised.
        Self { bytes: unsafe { &mut *(bytes as *mut [u8] as *mut [MaybeUninit<u8>]) }, ready, note: None }
    }

    /// Scratch in `bytes`, which need not be initialised.
    #[inline]
    pub fn uninit(bytes: &'a mut [MaybeUninit<u8>]) -> Self {
        Self { bytes, ready: 0, note: None }
    }

    /// The length of the memory.
    #[inline]
    pub fn capacity(&self) -> usize {
        self.bytes.len()
    }

    /// Replaces the note that says what the bytes hold. The next [`take`](Self::take) removes it.
    #[inline]
    pub fn swap_note(&mut self, note: Option<usize>) -> Option<usize> {
        core::mem::replace(&mut self.note, note)
    }

    /// `len` bytes of no particular value that start on a cache line.
    ///
    /// # Panics
    /// If the capacity is below [`room_for`](Self::room_for) them.
    #[inline]
    pub fn take(&mut self, len: usize) -> &mut [u8] {
        // No bytes take no room, not even for their alignment.
        let skipped = if len == 0 { 0 } else { self.bytes.as_ptr().addr().wrapping_neg() % ROW };
        let end = skipped + len;
        self.note = None;
        if self.ready < end {
            zeroed(&mut self.bytes[self.ready..end]);
            self.ready = end;
        }
        // SAFETY: the first `ready` bytes are initialised.
        unsafe { self.bytes[skipped..end].assume_init_mut() }
    }
}
