//! `hydra train`.

use crate::console::Console;
use crate::files::{self, Destination, Source};
use crate::units;
use anyhow::{Result, ensure};
use clap::Args;
use std::io::{Read, Write};
use std::ops::ControlFlow;
use std::path::PathBuf;

/// Training looks at no more of one file, or of all.
const MOST_OF_FILE: u64 = 128 << 10;
const MOST_IN_ALL: u64 = 32 << 20;

#[derive(Debug, Args)]
pub struct Train {
    /// Files like those that the dictionary is for, or folders of them
    #[arg(value_name = "FILE_OR_DIR", required = true)]
    files: Vec<PathBuf>,
    /// Write the dictionary here
    #[arg(short, long, value_name = "DICT")]
    output: PathBuf,
    /// The most that it may take, from 2KiB to 15MiB
    #[arg(long, alias = "maxdict", value_name = "SIZE", default_value = "110KiB", value_parser = size)]
    size: usize,
    /// Replace an existing output, and allow a dictionary on a terminal
    #[arg(short, long)]
    force: bool,
    /// Print only errors
    #[arg(short, long)]
    pub quiet: bool,
    #[arg(short, long, hide = true)]
    recursive: bool,
}

/// Parses a size that the library accepts for dictionaries.
fn size(text: &str) -> Result<usize, String> {
    let size = usize::try_from(units::size(text)?).unwrap_or(usize::MAX);
    match hydra::train_with_progress(&[[0]], size, |_| ControlFlow::Break(())) {
        Err(hydra::Error::InvalidOption(why)) => Err(why),
        _ => Ok(size),
    }
}

pub fn run(args: &Train, console: &Console) -> Result<()> {
    let destination = Destination::named(&args.output);
    destination.check_free(args.force)?;
    let sources = files::sources(&args.files, true, |_| true, console);
    let samples = read_samples(&sources, &destination, console);
    ensure!(!console.has_failed(), "no dictionary was written");
    let mut output = destination.open(None, args.force)?;
    output.check_takes_compressed(args.force)?;

    console.start_steps("training", 1000);
    let dictionary = hydra::train_with_progress(&samples, args.size, |done| {
        console.bar().set_position(done.into());
        ControlFlow::Continue(())
    })?;
    output.write_all(&dictionary)?;
    output.commit()?;
    let (len, count) = (dictionary.len(), units::counted(samples.len() as u64, "file"));
    let hash = hydra::Base::dictionary(dictionary)?.hash();
    console.close(format_args!("{destination}: {len} bytes from {count}, with the XXH64 {hash:016x}"));
    Ok(())
}

/// The starts of the `sources`, or of an even share of them. Failures are reported.
fn read_samples(sources: &[Source], destination: &Destination, console: &Console) -> Vec<Vec<u8>> {
    let total: u64 = sources.iter().map(|source| source.stated_len().unwrap_or(0).min(MOST_OF_FILE)).sum();
    let step = total.div_ceil(2 * MOST_IN_ALL).max(1) as usize;
    let mut samples = Vec::new();
    console.start_steps("reading", sources.len() as u64);
    for (index, source) in sources.iter().enumerate() {
        let mut read = || {
            let (input, mut sample) = (source.open()?, Vec::new());
            destination.check_distinct_from(&input)?;
            if index % step == 0 {
                (&input.file).take(MOST_OF_FILE).read_to_end(&mut sample)?;
                sample.shrink_to_fit();
                samples.push(sample);
            }
            Ok(())
        };
        read().unwrap_or_else(|error| console.fail(source, error));
        console.bar().inc(1);
    }
    samples
}
