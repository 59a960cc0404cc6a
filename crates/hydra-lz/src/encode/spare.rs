//! Threads that the caller has allowed, and that have no chunk to work on.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// How many more threads may be started to help with the chunks that are left. Clones share the count.
#[derive(Clone, Debug, Default)]
pub struct SpareThreads(Arc<AtomicUsize>);

impl SpareThreads {
    /// Allows so many more.
    pub fn add(&self, count: usize) {
        self.0.fetch_add(count, Relaxed);
    }

    /// Whether there is one just now.
    pub fn any(&self) -> bool {
        self.0.load(Relaxed) > 0
    }

    /// Takes one, if there is one.
    pub fn take(&self) -> bool {
        self.0.try_update(Relaxed, Relaxed, |count| count.checked_sub(1)).is_ok()
    }
}
