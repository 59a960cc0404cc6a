//! All that goes to standard error: failures, notes and the progress bar.

use crate::files::{print_error, printable};
use crate::system;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use std::fmt::Display;
use std::io::{self, IsTerminal};
use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

pub struct Console {
    bar: ProgressBar,
    ticking: Once,
    quiet: bool,
    failed: AtomicBool,
    reader_left: AtomicBool,
}

impl Console {
    pub fn new(quiet: bool) -> Self {
        Self {
            bar: ProgressBar::hidden(),
            ticking: Once::new(),
            quiet,
            failed: false.into(),
            reader_left: false.into(),
        }
    }

    /// Whether a person at a terminal wants to see progress.
    pub fn is_watched(&self) -> bool {
        !self.quiet && io::stderr().is_terminal()
    }

    /// Starts a bar over `total` bytes, or a counter if the total is unknown.
    pub fn start_bytes(&self, activity: &'static str, total: impl FnOnce() -> Option<u64>) {
        let total = self.is_watched().then(total).flatten();
        let template = match total {
            Some(_) => "{msg} [{wide_bar}] {decimal_bytes} of {decimal_total_bytes}, {eta} left",
            None => "{msg} {decimal_bytes} at {decimal_bytes_per_sec}",
        };
        self.start(activity, total.unwrap_or(u64::MAX), template);
    }

    /// Starts a bar over `total` steps of no particular unit.
    pub fn start_steps(&self, activity: &'static str, total: u64) {
        self.start(activity, total, "{msg} [{wide_bar}] {percent}%");
    }

    fn start(&self, activity: &'static str, total: u64, template: &str) {
        if !self.is_watched() {
            return;
        }
        self.bar.set_draw_target(ProgressDrawTarget::hidden());
        self.bar.reset();
        self.bar.set_style(ProgressStyle::with_template(template).expect("a valid template").progress_chars("=> "));
        self.bar.set_length(total);
        self.bar.set_message(activity);
        self.bar.set_draw_target(ProgressDrawTarget::stderr_with_hz(10));
        self.bar.force_draw();
        self.ticking.call_once(|| {
            let bar = self.bar.downgrade();
            let tick = move || {
                while bar.upgrade().inspect(ProgressBar::tick).is_some() {
                    std::thread::sleep(Duration::from_millis(200));
                }
            };
            // The bar's own ticker panics where no thread can be had. Without one, it still moves with the work.
            let _ = std::thread::Builder::new().stack_size(256 << 10).spawn(tick);
        });
    }

    /// A handle that moves the bar.
    pub fn bar(&self) -> &ProgressBar {
        &self.bar
    }

    /// Takes the bar off the screen.
    pub fn clear(&self) {
        self.bar.finish_and_clear();
    }

    /// Prints something that the user asked for or should know, unless quiet.
    pub fn note(&self, text: impl Display) {
        if !self.quiet {
            self.print(text);
        }
    }

    /// Prints a closing line, for a person at a terminal only.
    pub fn close(&self, text: impl Display) {
        self.clear();
        if self.is_watched() {
            self.print(text);
        }
    }

    /// Prints a closing line, which with `verbose` is not only for a terminal.
    pub fn conclude(&self, text: impl Display, verbose: bool) {
        self.clear();
        if verbose { self.note(text) } else { self.close(text) }
    }

    /// Reports that `subject` failed. The command goes on, and exits with status 1.
    pub fn fail(&self, subject: impl Display, error: anyhow::Error) {
        self.report(error.context(subject.to_string()));
    }

    /// Reports an error, unless it only says that the reader of our output has had enough.
    pub fn report(&self, error: anyhow::Error) {
        let io_error = match error.downcast_ref() {
            Some(hydra::Error::Io(error)) => Some(error),
            _ => error.downcast_ref::<io::Error>(),
        };
        if io_error.is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe) {
            self.reader_left.store(true, Relaxed);
        } else {
            self.failed.store(true, Relaxed);
            let advice = match error.downcast_ref() {
                Some(hydra::Error::OutOfMemory) => system::MEMORY_ADVICE,
                _ => io_error.map_or("", system::advice),
            };
            self.print(format_args!("hydra: {error:#}{advice}"));
        }
    }

    pub fn has_failed(&self) -> bool {
        self.failed.load(Relaxed)
    }

    pub fn reader_left(&self) -> bool {
        self.reader_left.load(Relaxed)
    }

    fn print(&self, text: impl Display) {
        system::yield_to_ending();
        let line = printable(&text.to_string()) + "\n";
        self.bar.suspend(|| print_error(&line));
    }
}
