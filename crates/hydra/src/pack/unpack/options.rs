//! How to unpack.

use std::any::Any;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;
use std::{fmt, io};

const LEAST_DEFAULT_LIMIT: u64 = 16 << 30;
const DEFAULT_EXPANSION: u64 = 100;

type OnTemporary = fn(&Path, &mut dyn FnMut() -> io::Result<()>) -> io::Result<Box<dyn Any>>;

/// How [`Reader::unpack`](crate::pack::Reader::unpack) works.
#[derive(Clone, Default)]
#[must_use]
pub struct UnpackOptions {
    pub(super) names: Option<Vec<String>>,
    pub(super) overwrite: bool,
    limit: Option<u64>,
    pub(super) threads: usize,
    pub(super) progress: Option<Arc<dyn Fn(u64) -> ControlFlow<()> + Send + Sync>>,
    pub(super) on_temporary: Option<OnTemporary>,
}

impl UnpackOptions {
    /// Unpacks only these entries, and all that is inside these folders. The default is everything.
    pub fn only(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { names: Some(names.into_iter().map(Into::into).collect()), ..self }
    }

    /// Whether a file that exists is replaced, once the new one is whole. By default it is an error.
    pub fn overwrite(self, overwrite: bool) -> Self {
        Self { overwrite, ..self }
    }

    /// The most bytes to unpack, where each file and folder counts as at least 4 KiB.
    ///
    /// The default is 16 GiB, or 100 times the length of the pack if that is more.
    pub fn limit(self, bytes: u64) -> Self {
        Self { limit: Some(bytes), ..self }
    }

    /// The most threads that decode at once. The default, 0, is one for each core.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Calls `callback` with the bytes newly written. [`ControlFlow::Break`] stops with [`Error::Cancelled`](crate::Error).
    pub fn progress(self, callback: impl Fn(u64) -> ControlFlow<()> + Send + Sync + 'static) -> Self {
        Self { progress: Some(Arc::new(callback)), ..self }
    }

    /// Has `tell` make each temporary file, for a program that removes them on a signal. What it returns is dropped once
    /// the file is gone.
    #[doc(hidden)]
    pub fn on_temporary(self, tell: OnTemporary) -> Self {
        Self { on_temporary: Some(tell), ..self }
    }

    /// The limit for a pack of this length.
    #[doc(hidden)]
    pub fn limit_for(&self, pack_len: u64) -> u64 {
        self.limit.unwrap_or(pack_len.saturating_mul(DEFAULT_EXPANSION).max(LEAST_DEFAULT_LIMIT))
    }
}

impl fmt::Debug for UnpackOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { names, overwrite, limit, threads, .. } = self;
        let mut fields = f.debug_struct("UnpackOptions");
        fields.field("names", names).field("overwrite", overwrite).field("limit", limit).field("threads", threads);
        fields.finish_non_exhaustive()
    }
}
