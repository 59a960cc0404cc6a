//! Calling the library: without the GIL, with an ear for signals, and so that no panic gets out.

use crate::error::{bug, carry, exception};
use pyo3::prelude::*;
use std::io;
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

/// Taking the GIL from a busy thread costs 5 ms, so signals are looked for no more often than this.
pub const SIGNAL_INTERVAL: Duration = Duration::from_millis(100);

/// Runs `work` on this thread, without the GIL.
pub fn released<T: Send>(py: Python<'_>, work: impl FnOnce() -> hydra::Result<T> + Send) -> PyResult<T> {
    held(py, || py.detach(work))
}

/// Runs `work`, and gives its error or its panic as an exception.
pub fn held<T>(py: Python<'_>, work: impl FnOnce() -> hydra::Result<T>) -> PyResult<T> {
    match catch_unwind(AssertUnwindSafe(work)) {
        Ok(result) => result.map_err(|error| exception(py, error)),
        Err(panic) => {
            let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            Err(bug(py, message.unwrap_or("a panic")))
        }
    }
}

/// Runs `step` with the GIL, from inside [`released`], after the handlers of any signals that have come.
pub fn attached<T>(step: impl FnOnce(Python<'_>) -> PyResult<T>) -> io::Result<T> {
    let result = Python::try_attach(|py| py.check_signals().and_then(|()| step(py)).map_err(carry));
    result.unwrap_or_else(|| Err(io::Error::other("the interpreter is shutting down")))
}

/// Runs the handlers of any signals that have come, from inside [`released`].
pub fn check_signals() -> io::Result<()> {
    // A file that is closed while the interpreter shuts down must still get its end.
    Python::try_attach(|py| py.check_signals().map_err(carry)).unwrap_or(Ok(()))
}

/// Cancels the work whose progress callback asks it.
#[derive(Clone, Default)]
pub struct Brake(Arc<AtomicBool>);

impl Brake {
    pub fn set(&self, is_on: bool) {
        self.0.store(is_on, Ordering::Relaxed);
    }

    pub fn flow(&self) -> ControlFlow<()> {
        if self.0.load(Ordering::Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    pub fn check(&self) -> hydra::Result<()> {
        if self.flow().is_break() { Err(hydra::Error::Cancelled) } else { Ok(()) }
    }

    /// Like [`released`], and brakes when a signal's handler raises.
    ///
    /// Only the main thread can run handlers, and in the library it may wait for seconds. So `work` gets a thread.
    pub fn watch<T: Send>(&self, py: Python<'_>, work: impl FnOnce() -> hydra::Result<T> + Send) -> PyResult<T> {
        let work = Mutex::new(Some(work));
        let run = || work.lock().unwrap_or_else(PoisonError::into_inner).take().expect("it runs once")();
        released(py, || {
            thread::scope(|scope| {
                let (running, ended) = mpsc::channel::<()>();
                let spawned = thread::Builder::new().name("hydra".into()).spawn_scoped(scope, move || {
                    let _running = running;
                    run()
                });
                let Ok(worker) = spawned else { return run() };
                let mut signals = Ok(());
                while signals.is_ok() && ended.recv_timeout(SIGNAL_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                    signals = check_signals();
                    self.set(signals.is_err());
                }
                let result = worker.join().unwrap_or_else(|panic| resume_unwind(panic));
                self.set(false);
                signals.map_err(hydra::Error::Io).and(result)
            })
        })
    }
}

/// Holds what is not `Sync` in a Python object, whose methods reach it only through `&mut self`.
pub struct Exclusive<T>(Mutex<T>);

impl<T> Exclusive<T> {
    pub fn new(value: T) -> Self {
        Self(Mutex::new(value))
    }

    pub fn get(&mut self) -> &mut T {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner)
    }
}
