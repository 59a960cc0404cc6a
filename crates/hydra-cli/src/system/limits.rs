//! How much the system allows, and what to tell a user who has reached that.

#[cfg(unix)]
use rustix::process::{Resource, getrlimit};
use std::io;

/// The code, the main stack and the lists of files.
const BASE_MEMORY: u64 = 32 << 20;

/// As many of `wanted` threads as there is memory for, and at least one. The work takes as much again as one of them.
pub fn threads_that_fit(wanted: usize, memory_per_thread: u64) -> usize {
    if wanted == 1 {
        return 1;
    }
    let fitting = (memory().saturating_sub(BASE_MEMORY) / memory_per_thread).saturating_sub(1);
    fitting.clamp(1, wanted as u64) as usize
}

/// The least of all that bounds the memory of this process.
fn memory() -> u64 {
    let bounds = [
        #[cfg(unix)]
        getrlimit(Resource::As).current,
        #[cfg(unix)]
        getrlimit(Resource::Data).current,
        #[cfg(target_os = "linux")]
        linux::installed_memory(),
        #[cfg(target_os = "linux")]
        linux::group_memory("/".as_ref()),
    ];
    bounds.into_iter().flat_map(Option::<u64>::into_iter).fold(isize::MAX as u64, u64::min)
}

/// Whether `len` more bytes would be granted now.
#[cfg_attr(not(unix), expect(unused_variables))]
pub fn has_memory(len: usize) -> bool {
    #[cfg(unix)]
    return super::raw::has_memory(len);
    #[cfg(not(unix))]
    true
}

/// How many more files can be opened, up to `wanted`.
pub fn free_descriptors(wanted: usize) -> usize {
    // The limit alone does not say how many were inherited.
    #[cfg(unix)]
    return (0..wanted).map_while(|_| rustix::io::dup(io::stderr()).ok()).collect::<Vec<_>>().len();
    #[cfg(not(unix))]
    wanted
}

/// Runs `work` on a thread of its own if the main one's stack is limited to less than other threads get.
pub fn with_enough_stack<T: Send>(work: impl Fn() -> T + Sync) -> T {
    #[cfg(unix)]
    if getrlimit(Resource::Stack).current.is_some_and(|limit| limit < 2 << 20) {
        return std::thread::scope(|scope| match std::thread::Builder::new().spawn_scoped(scope, &work) {
            Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(_) => work(),
        });
    }
    work()
}

/// Makes the most of limited addresses, and arranges for a warning before processor time ends.
#[cfg(unix)]
pub(super) fn adapt() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if getrlimit(Resource::As).current.is_some() {
        super::raw::share_one_heap();
    }
    // `ulimit -t` sets both limits, and at the hard one Linux sends SIGKILL with no SIGXCPU before it. The other
    // threads go on using time while the files are removed.
    #[cfg(target_os = "linux")]
    if let Some(seconds @ 1..0x7fff_ffff) = getrlimit(Resource::Cpu).maximum {
        use std::time::Duration;
        let limit = Duration::from_secs(seconds);
        super::raw::signal_at(limit - (limit / 8).clamp(Duration::from_millis(500), Duration::from_secs(2)));
    }
}

/// For C code, which gets its memory past our allocator and reports a lack itself.
pub const MEMORY_ADVICE: &str = "; use fewer threads (-T1), or raise the limit (ulimit -v, ulimit -d)";

/// What to add to the message of an error that comes from a limit.
pub fn advice(error: &io::Error) -> &'static str {
    match error.raw_os_error() {
        #[cfg(unix)]
        Some(libc::EMFILE) => "; raise the limit on open files (ulimit -n)",
        #[cfg(unix)]
        Some(libc::EFBIG) => "; raise the limit on file size (ulimit -f), or use a file system for larger files",
        _ if error.kind() == io::ErrorKind::OutOfMemory => MEMORY_ADVICE,
        _ => "",
    }
}

#[cfg(target_os = "linux")]
mod linux {
    use std::fs::read_to_string;
    use std::path::Path;

    pub fn installed_memory() -> Option<u64> {
        let system = rustix::system::sysinfo();
        (system.totalram as u128 * u128::from(system.mem_unit)).try_into().ok()
    }

    /// The limit of a container or a service. Going past it fails no allocation: the process is killed.
    pub fn group_memory(root: &Path) -> Option<u64> {
        let limit_of = |line: &str| {
            let (controllers, group) = line.split_once(':')?.1.split_once(":/")?;
            let (mount, file) = match controllers {
                "" => ("sys/fs/cgroup", "memory.max"),
                "memory" => ("sys/fs/cgroup/memory", "memory.limit_in_bytes"),
                _ => return None,
            };
            let read = |group| read_to_string(root.join(mount).join(group).join(file)).ok()?.trim().parse().ok();
            Path::new(group).ancestors().filter_map(read).min()
        };
        read_to_string(root.join("proc/self/cgroup")).ok()?.lines().filter_map(limit_of).min()
    }

    #[test]
    fn the_least_limit_of_a_group_and_its_parents_counts() {
        let root = tempfile::tempdir().unwrap();
        let write = |name: &str, text: &str| {
            let path = root.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).and_then(|()| std::fs::write(path, text)).unwrap();
        };
        write("proc/self/cgroup", "4:memory:/old\n2:cpu:/other\n0::/build/job\n");
        write("sys/fs/cgroup/build/job/memory.max", "max\n");
        assert_eq!(group_memory(root.path()), None);
        write("sys/fs/cgroup/build/memory.max", "5000\n");
        assert_eq!(group_memory(root.path()), Some(5000));
        write("sys/fs/cgroup/memory/memory.limit_in_bytes", "4000\n");
        assert_eq!(group_memory(root.path()), Some(4000));
    }
}
