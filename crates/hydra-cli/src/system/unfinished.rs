//! The list of temporary files, which a signal handler or a failed allocation can work through at any moment.

use std::cell::Cell;
use std::io;
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// The most temporary files at one time.
pub const MAX_UNFINISHED: usize = 2048;

/// A name in the form that removes a file without allocating.
#[cfg(unix)]
type Name = std::ffi::CString;
#[cfg(not(unix))]
type Name = std::path::PathBuf;

/// An owner locks its slot only while the file does not exist, so [`remove_all`] need not wait for one.
static SLOTS: [Mutex<Option<Name>>; MAX_UNFINISHED] = [const { Mutex::new(None) }; MAX_UNFINISHED];
static SLOTS_USED: AtomicUsize = AtomicUsize::new(0);
static FREED_SLOTS: Mutex<Vec<usize>> = Mutex::new(Vec::new());

static CLOSED: AtomicBool = AtomicBool::new(false);
/// The threads that are making a file right now.
static CREATORS: AtomicUsize = AtomicUsize::new(0);
thread_local!(static IS_CREATOR: Cell<bool> = const { Cell::new(false) });

/// A place on the list. Drop it after its file has been removed or renamed.
pub struct Listed(usize);

impl Listed {
    /// Lists `path`, and then calls `create` to make it.
    pub fn create<T>(path: &Path, create: impl FnOnce() -> io::Result<T>) -> io::Result<(T, Self)> {
        #[cfg(unix)]
        let name = Name::new(path.as_os_str().as_encoded_bytes())?;
        #[cfg(not(unix))]
        let name = path.to_owned();
        let slot = lock(&FREED_SLOTS).pop().unwrap_or_else(|| SLOTS_USED.fetch_add(1, SeqCst));
        *lock(SLOTS.get(slot).ok_or_else(|| io::Error::other("too many unfinished files"))?) = Some(name);
        let listed = Self(slot);
        CREATORS.fetch_add(1, SeqCst);
        IS_CREATOR.set(true);
        let created = if is_closed() { Err(io::Error::other("the command is ending")) } else { create() };
        IS_CREATOR.set(false);
        CREATORS.fetch_sub(1, SeqCst);
        Ok((created?, listed))
    }
}

impl Drop for Listed {
    fn drop(&mut self) {
        *lock(&SLOTS[self.0]) = None;
        lock(&FREED_SLOTS).push(self.0);
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Lets no more files be made. True for the first caller.
pub(super) fn close() -> bool {
    !CLOSED.swap(true, SeqCst)
}

pub(super) fn is_closed() -> bool {
    CLOSED.load(SeqCst)
}

/// Removes the files of a closed list.
pub(super) fn remove_all() {
    // A creator may itself have been stopped for good, so the wait has an end.
    for _ in (0..2000).take_while(|_| CREATORS.load(SeqCst) > IS_CREATOR.get().into()) {
        std::thread::sleep(Duration::from_millis(1));
    }
    for slot in SLOTS.iter().take(SLOTS_USED.load(SeqCst)) {
        if let Ok(Some(name)) = slot.try_lock().as_deref() {
            #[cfg(unix)]
            let _ = rustix::fs::unlink(name.as_c_str());
            #[cfg(not(unix))]
            let _ = std::fs::remove_file(name);
        }
    }
}
