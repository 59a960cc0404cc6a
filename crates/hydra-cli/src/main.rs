//! The `hydra` command.
#![forbid(unsafe_code)]

mod args;
mod batch;
mod bench;
mod calibrate;
mod compress;
mod console;
mod decompress;
mod files;
mod info;
mod manual;
mod settings;
mod target;
mod units;

use args::{Cli, Command, UsageError};
use clap::{CommandFactory, Parser};
use console::Console;
use std::io::{self, IsTerminal};
use std::process::ExitCode;

const WRONG_USAGE: u8 = 2;

fn main() -> ExitCode {
    if std::env::args_os().len() == 1 && io::stdin().is_terminal() {
        let _ = Cli::command().print_help();
        return ExitCode::from(WRONG_USAGE);
    }
    let command = match Cli::try_parse() {
        Ok(cli) => cli.into_command(),
        Err(help) if !help.use_stderr() => help.exit(),
        Err(error) => {
            // The message quotes arguments, which clap would pass to the terminal as they are.
            error.to_string().lines().for_each(|line| Console::new(false).note(line));
            return ExitCode::from(WRONG_USAGE);
        }
    };
    let console = Console::new(command.is_quiet());
    let result = match &command {
        Command::Compress(args) => compress::run(args, &console),
        Command::Decompress(args) => decompress::run(args, &console),
        Command::Test(args) => decompress::test(args, &console),
        Command::Info(args) => info::run(args),
        Command::Calibrate(args) => calibrate::run(args, &console),
        Command::Bench(args) => bench::run(args, &console),
        Command::Completions { shell } => manual::completions(*shell),
        Command::Man => manual::man(),
    };
    console.clear();
    let wrong_usage = result.as_ref().is_err_and(|error| error.is::<UsageError>());
    result.unwrap_or_else(|error| console.report(error));
    ExitCode::from(if wrong_usage { WRONG_USAGE } else { console.has_failed().into() })
}
