//! Ending early: on a signal, or when memory or processor time runs out.
//!
//! This runs in signal handlers and in the allocator, so on Unix it neither allocates nor waits for a lock.

use super::{raw, unfinished};
use std::time::Duration;

const OUT_OF_MEMORY: &str = "hydra: out of memory; use fewer threads (-T1), compress with a lower level or a smaller \
    --chunk-size, or raise the limit (ulimit -v, ulimit -d)\n";

/// Removes the unfinished files. False if another thread has begun to, and will end the process.
pub(super) fn begin() -> bool {
    let first = unfinished::close();
    if first {
        unfinished::remove_all();
    }
    first
}

/// Stops here if the process is being ended. What has failed since is only a result of that.
pub fn yield_to_ending() {
    if unfinished::is_closed() {
        // The thread that ends it may be this one, further down the stack.
        std::thread::sleep(Duration::from_secs(30));
        raw::exit_at_once(1);
    }
}

pub(super) fn out_of_memory() -> ! {
    fail(OUT_OF_MEMORY)
}

fn fail(message: &str) -> ! {
    if !begin() {
        yield_to_ending();
    }
    #[cfg(unix)]
    let _ = rustix::io::write(rustix::stdio::stderr(), message.as_bytes());
    #[cfg(not(unix))]
    let _ = std::io::Write::write_all(&mut std::io::stderr(), message.as_bytes());
    raw::exit_at_once(1)
}

#[cfg(unix)]
pub(super) use signals::watch_signals;

#[cfg(unix)]
mod signals {
    use super::raw::{self, Disposition};
    use super::{begin, fail, out_of_memory, yield_to_ending};
    use libc::c_int;
    use std::{io, panic};

    const OUT_OF_TIME: &str =
        "hydra: out of processor time; compress with a lower level, or raise the limit (ulimit -t)\n";
    const LAST_SIGNAL: c_int = 64;
    /// The signals that do not end a process.
    const HARMLESS: &[c_int] = &[
        libc::SIGCHLD,
        libc::SIGCONT,
        libc::SIGTSTP,
        libc::SIGTTIN,
        libc::SIGTTOU,
        libc::SIGURG,
        libc::SIGWINCH,
        #[cfg(not(target_os = "linux"))]
        libc::SIGINFO,
        #[cfg(not(target_os = "linux"))]
        libc::SIGIO,
    ];

    /// Catches each signal that would end the process. What the parent ignores stays ignored.
    pub fn watch_signals() {
        // The write then fails like any other.
        raw::ignore(libc::SIGXFSZ);
        for signal in (1..=LAST_SIGNAL).filter(|signal| !HARMLESS.contains(signal)) {
            // Rust handles two itself, to report a stack overflow. Any other handler is a profiler's or the like.
            let is_rusts = matches!(signal, libc::SIGSEGV | libc::SIGBUS);
            match raw::disposition(signal) {
                Some(Disposition::Default) => raw::catch(signal, on_signal),
                Some(Disposition::Handled) if is_rusts => raw::catch(signal, on_signal),
                _ => {}
            }
        }
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |panic| if lacks_memory() { out_of_memory() } else { report(panic) }));
    }

    /// C code, a new thread and a growing stack get memory past our allocator, and panic or crash without it.
    fn lacks_memory() -> bool {
        io::Error::last_os_error().kind() == io::ErrorKind::OutOfMemory || !raw::has_memory(1 << 20)
    }

    extern "C" fn on_signal(signal: c_int) {
        let is_crash = matches!(signal, libc::SIGABRT | libc::SIGSEGV | libc::SIGBUS);
        match signal {
            // This may have interrupted the very thread that is ending the process.
            _ if !is_crash && super::unfinished::is_closed() => {}
            _ if is_crash && lacks_memory() => out_of_memory(),
            libc::SIGXCPU => fail(OUT_OF_TIME),
            _ if begin() => raw::die_of(signal),
            _ => yield_to_ending(),
        }
    }
}
