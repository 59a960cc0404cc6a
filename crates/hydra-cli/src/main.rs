//! The `hydra` command.
#![deny(unsafe_code)]

mod args;
mod base;
mod batch;
mod bench;
mod calibrate;
mod compress;
mod console;
mod decompress;
mod files;
mod info;
mod manual;
mod pack;
mod pack_input;
mod settings;
mod spelling;
mod system;
mod target;
mod train;
mod units;

use args::{Cli, Command, UsageError};
use clap::error::ErrorKind;
use clap::{CommandFactory, FromArgMatches};
use console::Console;
use std::io::{self, IsTerminal};
use std::process::ExitCode;

const WRONG_USAGE: u8 = 2;

fn main() -> ExitCode {
    system::prepare();
    let status = system::with_enough_stack(run);
    system::yield_to_ending();
    status
}

fn run() -> ExitCode {
    if std::env::args_os().len() == 1 && io::stdin().is_terminal() {
        let _ = Cli::command().print_help();
        return ExitCode::from(WRONG_USAGE);
    }
    let parsed = parse();
    let console = Console::new(parsed.as_ref().is_ok_and(Command::is_quiet));
    let result = match parsed {
        Ok(command) => execute(&command, &console),
        // On a terminal it is styled.
        Err(help) if !help.use_stderr() && io::stdout().is_terminal() => help.print().map_err(Into::into),
        Err(help) if !help.use_stderr() => files::print(help.to_string()),
        Err(error) => {
            // The message quotes arguments, which clap would pass to the terminal as they are.
            error.to_string().lines().for_each(|line| console.note(line));
            return ExitCode::from(WRONG_USAGE);
        }
    };
    console.clear();
    let wrong_usage = result.as_ref().is_err_and(|error| error.is::<UsageError>());
    result.unwrap_or_else(|error| console.report(error));
    ExitCode::from(if wrong_usage { WRONG_USAGE } else { console.has_failed().into() })
}

fn parse() -> Result<Command, clap::Error> {
    let mut hydra = Cli::command();
    let arguments = spelling::normalise(&hydra, std::env::args_os());
    let matches = hydra.try_get_matches_from_mut(arguments).map_err(spelling::correct_tips)?;
    Cli::from_arg_matches(&matches)?.into_command().map_err(|error| hydra.error(ErrorKind::ArgumentConflict, error))
}

fn execute(command: &Command, console: &Console) -> anyhow::Result<()> {
    match command {
        Command::Compress(args) => compress::run(args, console),
        Command::Decompress(args) => decompress::run(args, console),
        Command::Test(args) => decompress::test(args, console),
        Command::Pack(args) => pack::build(args, console),
        Command::List(args) => pack::list(args),
        Command::Unpack(args) => pack::unpack(args, console),
        Command::Merge(args) => pack::merge(args, console),
        Command::Train(args) => train::run(args, console),
        Command::Info(args) => info::run(args, console),
        Command::Calibrate(args) => calibrate::run(args, console),
        Command::Bench(args) => bench::run(args, console),
        Command::Completions { shell } => manual::completions(*shell),
        Command::Man => manual::man(),
    }
}
