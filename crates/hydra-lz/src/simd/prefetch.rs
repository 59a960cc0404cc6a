//! Hints that bring memory into the caches before it is needed.

use super::ROW;

/// Starts to load `address` into the cache, if it is valid.
#[inline(always)]
pub fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: SSE is part of x86-64, and a prefetch never faults, reads or writes.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    let _ = address;
}

/// Memory that is about to be needed, to be fetched a line at a time while the processor is busy with other work.
#[derive(Clone, Copy, Default)]
pub struct Upcoming {
    next: usize,
    end: usize,
}

impl Upcoming {
    /// The first `len` of `bytes`, or all of them.
    pub fn new(bytes: &[u8], len: usize) -> Self {
        Self { next: bytes.as_ptr().addr(), end: bytes.as_ptr().addr() + len.min(bytes.len()) }
    }

    /// Starts to load one more line into the second cache.
    #[inline(always)]
    pub fn fetch_line(&mut self) {
        if self.next < self.end {
            #[cfg(target_arch = "x86_64")]
            // SAFETY: SSE is part of x86-64, and a prefetch never faults, reads or writes.
            unsafe {
                std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(std::ptr::without_provenance(
                    self.next,
                ));
            }
            self.next += ROW;
        }
    }
}
