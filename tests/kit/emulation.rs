//! What lets the tests run under an emulator.

use std::ffi::OsStr;
use std::process::Command;

/// A command that starts `program`, which is built for this target, through the emulator in `HYDRA_TEST_RUNNER`.
pub fn command(program: impl AsRef<OsStr>) -> Command {
    let runner = std::env::var("HYDRA_TEST_RUNNER").unwrap_or_default();
    let mut words = runner.split_whitespace();
    let Some(emulator) = words.next() else { return Command::new(program) };
    let mut command = Command::new(emulator);
    command.args(words).arg(program);
    command
}
