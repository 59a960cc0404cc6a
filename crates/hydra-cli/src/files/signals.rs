//! Removes unfinished files when a signal ends the process.

use super::pending::unfinished;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;
use std::sync::Once;

pub(super) fn clean_up_on_termination() {
    static WATCHING: Once = Once::new();
    WATCHING.call_once(|| {
        let hangup = hangup_is_fatal().then_some(SIGHUP);
        let Ok(mut signals) = Signals::new([SIGINT, SIGTERM, SIGXFSZ].into_iter().chain(hangup)) else { return };
        let _ = std::thread::Builder::new().spawn(move || {
            // Catching SIGXFSZ is enough: the write then fails like any other.
            if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
                let held_to_the_end = unfinished();
                for path in held_to_the_end.iter() {
                    let _ = std::fs::remove_file(path);
                }
                // Dying of the signal itself lets a calling shell stop its loop.
                let _ = signal_hook::low_level::emulate_default_handler(signal);
            }
        });
    });
}

/// False under `nohup`, and where the system does not say.
fn hangup_is_fatal() -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    ignored.is_some_and(|mask| mask & 1 << (SIGHUP - 1) == 0)
}
