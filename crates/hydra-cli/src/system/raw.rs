//! The command's only `unsafe`: what must happen before `main`, in the allocator or in a signal handler.
//!
//! Stable Rust has no safe way to do these. A crate's safe interface to signals leaves the work to another thread, which
//! a process at its limits may not get, and which cannot answer a crash.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

#[cfg(unix)]
pub use unix::*;
#[cfg(windows)]
pub use windows::*;

/// A way to end the process, which does not unwind.
pub trait Fatal {
    fn end(&self) -> !;
}

/// The system's allocator, with an end of our own where that fails.
pub struct Allocator<F>(pub F);

impl<F: Fatal> Allocator<F> {
    fn granted(&self, memory: *mut u8) -> *mut u8 {
        if memory.is_null() { self.0.end() } else { memory }
    }
}

// SAFETY: each call goes to `System` as it came, and its result comes back unchanged or not at all.
unsafe impl<F: Fatal> GlobalAlloc for Allocator<F> {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        self.granted(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        self.granted(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, new_size: usize) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        self.granted(unsafe { System.realloc(memory, layout, new_size) })
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: the caller keeps the same contract.
        unsafe { System.dealloc(memory, layout) }
    }
}

static CLOSED: [AtomicBool; 3] = [const { AtomicBool::new(false) }; 3];

/// Whether the process started without the standard stream of this number.
pub fn was_closed(number: usize) -> bool {
    CLOSED[number].load(Relaxed)
}

#[cfg(unix)]
mod unix {
    use libc::c_int;
    use std::sync::atomic::Ordering::Relaxed;
    use std::{mem, ptr};

    /// Runs before Rust's start-up code, which would quietly open `/dev/null` in the place of a closed stream.
    // SAFETY: the section holds pointers to functions that may ignore their arguments.
    #[cfg_attr(target_vendor = "apple", unsafe(link_section = "__DATA,__mod_init_func"))]
    #[cfg_attr(not(target_vendor = "apple"), unsafe(link_section = ".init_array"))]
    #[used]
    static BEFORE_MAIN: extern "C" fn() = note_closed_streams;

    extern "C" fn note_closed_streams() {
        for (number, closed) in (0..).zip(&super::CLOSED) {
            // SAFETY: asking after a descriptor changes nothing.
            if unsafe { libc::fcntl(number, libc::F_GETFD) } == -1 {
                closed.store(true, Relaxed);
                // A folder takes the number. It can be neither read nor written, even as `/dev/stdout`.
                // SAFETY: the name ends in a zero.
                unsafe { libc::open(c"/".as_ptr(), libc::O_RDONLY) };
            }
        }
    }

    /// What a signal does.
    #[derive(Clone, Copy, PartialEq, Eq)]
    pub enum Disposition {
        Default,
        Ignored,
        Handled,
    }

    /// `None` for a number that is no signal.
    pub fn disposition(signal: c_int) -> Option<Disposition> {
        // SAFETY: zeros are a valid `sigaction`, and without a new action the call only fills in the old one.
        let handler = unsafe {
            let mut action: libc::sigaction = mem::zeroed();
            (libc::sigaction(signal, ptr::null(), &mut action) == 0).then_some(action.sa_sigaction)
        };
        handler.map(|handler| match handler {
            libc::SIG_DFL => Disposition::Default,
            libc::SIG_IGN => Disposition::Ignored,
            _ => Disposition::Handled,
        })
    }

    fn set_action(signal: c_int, handler: libc::sighandler_t) {
        // SAFETY: zeros are a valid `sigaction`, and the callers pass a constant or a function of the right type.
        unsafe {
            let mut action: libc::sigaction = mem::zeroed();
            (action.sa_sigaction, action.sa_flags) = (handler, libc::SA_ONSTACK | libc::SA_RESTART);
            libc::sigfillset(&mut action.sa_mask);
            libc::sigaction(signal, &action, ptr::null_mut());
        }
    }

    /// `handler` may interrupt anything, so it must neither allocate nor wait for a lock.
    pub fn catch(signal: c_int, handler: extern "C" fn(c_int)) {
        set_action(signal, handler as libc::sighandler_t);
    }

    pub fn ignore(signal: c_int) {
        set_action(signal, libc::SIG_IGN);
    }

    /// Ends the process as `signal` would have, which lets a calling shell stop its loop.
    pub fn die_of(signal: c_int) -> ! {
        set_action(signal, libc::SIG_DFL);
        // SAFETY: zeros are a valid set, and a handler may make each of these calls.
        unsafe {
            let mut set = mem::zeroed();
            libc::sigaddset(&mut set, signal);
            libc::pthread_sigmask(libc::SIG_UNBLOCK, &set, ptr::null_mut());
            libc::raise(signal);
        }
        // The first process of a container cannot kill itself.
        exit_at_once(128 + signal)
    }

    pub fn exit_at_once(status: c_int) -> ! {
        // SAFETY: it runs no code of the process, so it is sound at any moment.
        unsafe { libc::_exit(status) }
    }

    /// Whether the system would grant `len` more bytes. A handler may ask.
    pub fn has_memory(len: usize) -> bool {
        let (access, kind) = (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANON);
        // SAFETY: the mapping is new, and is given back untouched.
        unsafe {
            let memory = libc::mmap(ptr::null_mut(), len, access, kind, -1, 0);
            memory != libc::MAP_FAILED && libc::munmap(memory, len) == 0
        }
    }

    /// Sends SIGXCPU once the process has had this much processor time, as its limit counts it.
    #[cfg(target_os = "linux")]
    pub fn signal_at(time: std::time::Duration) {
        /// Linux's `CPUCLOCK_PROF` of this process, which the limit is held against. It charges whole ticks, so under load
        /// it drifts far from `CLOCK_PROCESS_CPUTIME_ID`.
        const CLOCK_OF_LIMIT: libc::clockid_t = !0 << 3;
        // SAFETY: zeros are valid for all three, and the timer is used only once it has been made.
        unsafe {
            let (mut event, mut timer, mut due): (libc::sigevent, libc::timer_t, libc::itimerspec) = mem::zeroed();
            (event.sigev_notify, event.sigev_signo) = (libc::SIGEV_SIGNAL, libc::SIGXCPU);
            (due.it_value.tv_sec, due.it_value.tv_nsec) = (time.as_secs() as _, time.subsec_nanos() as _);
            if libc::timer_create(CLOCK_OF_LIMIT, &mut event, &mut timer) == 0 {
                libc::timer_settime(timer, libc::TIMER_ABSTIME, &due, ptr::null_mut());
            }
        }
    }

    /// Keeps glibc from reserving 64 MiB of addresses for each thread.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    pub fn share_one_heap() {
        // SAFETY: it takes two numbers, and locks what it changes.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, 1) };
    }
}

#[cfg(windows)]
mod windows {
    use std::sync::OnceLock;

    pub use std::process::exit as exit_at_once;

    #[link(name = "kernel32")]
    unsafe extern "system" {
        fn SetConsoleCtrlHandler(handler: extern "system" fn(u32) -> i32, add: i32) -> i32;
    }

    /// Calls `action` before Ctrl-C, Ctrl-Break or the closing of the console ends the process.
    pub fn on_console_event(action: fn()) {
        static ACTION: OnceLock<fn()> = OnceLock::new();
        extern "system" fn handler(_event: u32) -> i32 {
            ACTION.get().inspect(|action| action());
            // Passes the event on to the system's own handler.
            0
        }
        ACTION.get_or_init(|| action);
        // SAFETY: the handler has the documented type, and lasts as long as the process.
        unsafe { SetConsoleCtrlHandler(handler, 1) };
    }
}
