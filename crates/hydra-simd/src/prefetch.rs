//! Hints that bring memory into the caches before it is needed.

use crate::ROW;

/// Starts to load `address`, if it is valid, into the first cache or only the second.
#[inline(always)]
fn fetch<const FIRST: bool>(address: *const i8) {
    cfg_select! {
        all(any(target_arch = "x86", target_arch = "x86_64"), target_feature = "sse2") => {
            use crate::tiers::x86::{_MM_HINT_T0, _MM_HINT_T1, _mm_prefetch};
            // SAFETY: the target has SSE, and a prefetch never faults, reads or writes.
            unsafe { if FIRST { _mm_prefetch::<_MM_HINT_T0>(address) } else { _mm_prefetch::<_MM_HINT_T1>(address) } }
        }
        // Whether a hint gains can be told only by timing it, which has not been done on the other architectures.
        _ => {
            let _ = address;
        }
    }
}

/// Starts to load `address` into the cache, if it is valid.
#[inline(always)]
pub fn prefetch<T>(address: *const T) {
    fetch::<true>(address.cast());
}

/// Memory that is about to be needed, to be fetched a line at a time while the processor is busy with other work.
#[derive(Clone, Copy, Default)]
pub struct Upcoming {
    next: usize,
    end: usize,
}

impl Upcoming {
    /// The first `len` of `bytes`, or all of them.
    #[inline]
    pub fn new(bytes: &[u8], len: usize) -> Self {
        Self { next: bytes.as_ptr().addr(), end: bytes.as_ptr().addr() + len.min(bytes.len()) }
    }

    /// Starts to load one more line into the second cache.
    #[inline(always)]
    pub fn fetch_line(&mut self) {
        if cfg!(any(target_arch = "x86", target_arch = "x86_64")) && self.next < self.end {
            fetch::<false>(core::ptr::without_provenance(self.next));
            self.next += ROW;
        }
    }
}
