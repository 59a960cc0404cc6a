//! Living within the system's limits, and leaving nothing behind when it ends the process.

mod ending;
mod limits;
#[allow(unsafe_code)]
mod raw;
mod unfinished;

pub use ending::yield_to_ending;
pub use limits::{MEMORY_ADVICE, advice, free_descriptors, has_memory, threads_that_fit, with_enough_stack};
pub use raw::was_closed;
pub use unfinished::{Listed, MAX_UNFINISHED};

/// Sets up what happens on a signal, and when memory or processor time runs out.
pub fn prepare() {
    #[cfg(unix)]
    {
        ending::watch_signals();
        limits::adapt();
    }
    #[cfg(windows)]
    raw::on_console_event(|| {
        ending::begin();
    });
}

/// Ends the process when memory runs out. Returning null would abort it, and leave its files.
#[global_allocator]
static ALLOCATOR: raw::Allocator<OutOfMemory> = raw::Allocator(OutOfMemory);

struct OutOfMemory;

impl raw::Fatal for OutOfMemory {
    fn end(&self) -> ! {
        ending::out_of_memory()
    }
}
