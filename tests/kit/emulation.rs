//! What lets the tests run under an emulator.

use std::process::Command;

/// A command that starts this program again, through the emulator in `HYDRA_TEST_RUNNER`.
pub fn this_program() -> Command {
    // Where the runner is a loader, `current_exe` names that.
    let program = std::env::args_os().next().expect("a program has a name");
    let runner = std::env::var("HYDRA_TEST_RUNNER").unwrap_or_default();
    let mut words = runner.split_whitespace();
    let Some(emulator) = words.next() else { return Command::new(program) };
    let mut command = Command::new(emulator);
    command.args(words).arg(program);
    command
}
