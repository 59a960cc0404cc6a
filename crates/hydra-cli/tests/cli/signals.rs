//! Signals, caught and ignored.

use crate::sandbox::{Outcome, Sandbox, text};
use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Stdio};

/// `hydra` with its output open, waiting for more input, after the shell has run `setup`.
fn waiting(dir: &Sandbox, setup: &str) -> Child {
    let mut bash = dir.bash(&format!("ulimit -c 0; {setup} exec hydra c -o b"));
    let child = bash.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdin.as_ref().unwrap().write_all(&text()).unwrap();
    dir.await_temporary();
    child
}

fn deliver(dir: &Sandbox, signal: i32, child: &Child) {
    dir.shell(&format!("kill -{signal} {}", child.id())).ok();
}

fn fatal_signals() -> Vec<i32> {
    use libc::*;
    let mut signals = vec![SIGHUP, SIGINT, SIGQUIT, SIGILL, SIGTRAP, SIGABRT, SIGBUS, SIGFPE, SIGUSR1, SIGSEGV];
    signals.extend([SIGUSR2, SIGALRM, SIGTERM, SIGVTALRM, SIGPROF, SIGSYS]);
    // An emulator keeps real-time signals for itself.
    #[cfg(all(target_os = "linux", target_arch = "x86_64"))]
    signals.extend([SIGSTKFLT, SIGIO, SIGPWR, SIGRTMIN(), SIGRTMAX()]);
    signals
}

/// Whether the tests were themselves started with `signal` ignored, as in the background of a script.
fn is_ignored(dir: &Sandbox, signal: i32) -> bool {
    dir.shell(&format!("ulimit -c 0; exec sh -c 'kill -{signal} $$'")).0.status.success()
}

#[test]
fn no_signal_that_can_be_caught_leaves_a_file() {
    let dir = Sandbox::new();
    for signal in fatal_signals().into_iter().filter(|&signal| !is_ignored(&dir, signal)) {
        let mut child = waiting(&dir, "");
        let _kept_open = child.stdin.take();
        deliver(&dir, signal, &child);
        assert_eq!((child.wait().unwrap().signal(), dir.listing().as_str()), (Some(signal), "a"));
    }
}

#[test]
fn an_ignored_or_harmless_signal_does_not_end_the_run() {
    use libc::*;
    let dir = Sandbox::new();
    let ignored = [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGALRM, SIGXCPU];
    let child = waiting(&dir, &format!("trap '' {};", ignored.map(|signal| signal.to_string()).join(" ")));
    for signal in ignored.into_iter().chain([SIGWINCH, SIGCHLD, SIGURG, SIGTSTP, SIGCONT, SIGPIPE, SIGXFSZ]) {
        deliver(&dir, signal, &child);
    }
    Outcome(child.wait_with_output().unwrap()).ok();
    assert_eq!(dir.unpack("b"), text());
}

#[test]
fn a_signal_among_many_files_loses_none_and_leaves_none() {
    for (round, remove) in ["", "--rm"].into_iter().cycle().take(6).enumerate() {
        let dir = Sandbox::new();
        (0..300).for_each(|index| dir.write(format!("x/{index}"), index.to_string()));
        let mut child = dir.command(&format!("c -rT8 {remove} x")).spawn().unwrap();
        let mut tries = (0..10_000).inspect(|_| std::thread::yield_now());
        assert!(tries.any(|_| dir.listing().matches("hyd").count() > 20 * round));
        rustix::process::kill_process(rustix::process::Pid::from_child(&child), rustix::process::Signal::TERM).unwrap();
        let status = child.wait().unwrap();
        assert!(status.success() || status.signal() == Some(libc::SIGTERM));
        assert!(!dir.listing().contains(".hydra-"));
        for index in (0..300).filter(|index| !dir.path(format!("x/{index}")).exists()) {
            assert_eq!(dir.unpack(format!("x/{index}.hyd")), index.to_string().as_bytes());
        }
    }
}
