//! `hydra c`.

use crate::args::{Encoding, Targets, Tradeoff, Work};
use crate::batch::{self, Schedule};
use crate::console::Console;
use crate::files::{Input, Mode, Output};
use crate::{info, target, units};
use anyhow::Result;
use hydra::{Compressor, Encoder, Info, Machine, Options, Release};
use std::io::{self, BufReader, Read, Write};
use std::ops::ControlFlow;
use std::sync::{Mutex, PoisonError};

/// Files up to this length are read whole, and compressed by a context that their worker reuses.
pub const SMALL_FILE: usize = 8 << 20;
const READ_LEN: usize = 256 << 10;

/// An estimate of the addresses that a thread takes for its stack, its tables and the chunks that wait for it.
///
/// It lies a tenth or more above the peaks in docs/cli.md, which are for chunks of up to 4 MiB.
pub fn memory_per_thread(encoding: &Encoding, tradeoff: &Tradeoff, targets: &Targets) -> u64 {
    let (level, chunk_size) = (encoding.level, encoding.chunk_size.unwrap_or(SMALL_FILE));
    let allows_dense = encoding.codecs.unwrap_or_default().names().any(|name| name == "dense")
        && encoding.compat != Some(Release::V0_1);
    // The dense codec has trees and statistics of its own, and a search for a budget may come to any sstb.
    let may_be_dense = allows_dense && level >= 4 && (tradeoff.sstb() <= 64 || targets.target().is_some());
    let for_dense = if may_be_dense { (56 << 20) + 16 * chunk_size as u64 } else { 0 };
    let (fixed, per_byte) = match level {
        ..=4 => (32 << 20, 8),
        5 => (52 << 20, 8),
        6..=8 => (112 << 20, 24),
        _ => (160 << 20, 32),
    };
    fixed + per_byte * chunk_size as u64 + for_dense
}

/// What a thread takes beyond that for a patch: its window on the old file, and the index of that.
fn memory_for_patch(level: u8, chunk_size: usize) -> u64 {
    let per_byte = match level {
        ..=6 => 7,
        7..=8 => 10,
        _ => 16,
    };
    (20 << 20) + per_byte * (chunk_size as u64 + (1 << 20))
}

pub fn run(args: &Work, console: &Console) -> Result<()> {
    let bar = console.bar().clone();
    run_with_progress(args, console, move |bytes| {
        bar.inc(bytes);
        ControlFlow::Continue(())
    })
}

fn run_with_progress(
    args: &Work,
    console: &Console,
    progress: impl Fn(u64) -> ControlFlow<()> + Send + Sync + 'static,
) -> Result<()> {
    let machine = args.encoding.machine.load()?;
    let base = args.base.open(console)?;
    let mut jobs = batch::jobs(&args.inputs, &args.outputs, Mode::Compress, None, console)?;
    let chunk_size = args.encoding.chunk_size.unwrap_or(SMALL_FILE);
    let for_patch = if args.base.is_patch() { memory_for_patch(args.encoding.level, chunk_size) } else { 0 };
    let threads =
        args.run.threads(memory_per_thread(&args.encoding, &args.tradeoff, &args.targets) + for_patch, console);
    let options = base.given_to(options(args, &machine), Options::base).threads(threads).progress(progress);
    options.validate()?;
    let target = args.targets.target();
    if target.is_some() {
        target::check_outputs(&jobs, args.outputs.force, console)?;
    }
    let found = target.map(|target| target::search(&mut jobs, target, &options, console)).transpose()?;
    let sstb = found.as_ref().map_or(args.tradeoff.sstb(), |found| found.budget.sstb);
    if let Some(found) = &found {
        console.note(format_args!("chose --sstb {sstb}: {}", outcome(&found.budget.info)));
    }

    let (small_len, is_seen) = (chunk_size.min(SMALL_FILE) as u64, args.run.verbose || console.is_watched());
    let task = Task { options: options.sstb(sstb), machine, small_len, is_seen };
    let total = Mutex::new(Info::default());
    console.start_bytes("compressing", || batch::total_len(&jobs));
    Schedule::for_writing(&jobs, &args.outputs, threads, chunk_size as u64).run(&jobs, console, |context, turn| {
        let job = &jobs[turn.index];
        let input = job.source.open()?;
        base.protect(&input, &job.destination, args.outputs.rm)?;
        let mut output = job.destination.open(Some(&input), args.outputs.force)?;
        output.check_takes_compressed(args.outputs.force)?;
        let info = match &found {
            Some(found) if found.write(turn.index, &input, &mut output)? => Info::default(),
            _ => task.compress(context, &input, &mut output, turn.threads)?,
        };
        turn.complete(input, output)?;
        if args.run.verbose {
            let outcome = if info.frames() > 0 { outcome(&info) } else { "done".into() };
            console.note(format_args!("{}: {outcome}", job.source));
        }
        *total.lock().unwrap_or_else(PoisonError::into_inner) += &info;
        Ok(())
    });
    let total = match found {
        Some(found) if !console.has_failed() => found.budget.info,
        _ => total.into_inner().unwrap_or_else(PoisonError::into_inner),
    };
    if total.frames() > 0 {
        console.close(format_args!(
            "{}: {}; {}",
            units::counted(total.frames(), "file"),
            outcome(&total),
            info::codec_mix(&total)
        ));
    }
    Ok(())
}

fn options(args: &Work, machine: &Machine) -> Options {
    args.encoding.options(machine).verify(!args.no_verify)
}

fn outcome(info: &Info) -> String {
    let sizes = units::shrinkage(info.raw_bytes(), info.compressed_bytes());
    format!("{sizes}, modeled decode {} MB/s", info.modeled_speed() / 1_000_000)
}

struct Task {
    options: Options,
    machine: Machine,
    small_len: u64,
    /// Whether the totals will be printed.
    is_seen: bool,
}

impl Task {
    /// The totals that this returns are left empty where they would go unseen.
    fn compress(
        &self,
        context: &mut Option<Compressor>,
        input: &Input,
        output: &mut Output,
        threads: usize,
    ) -> Result<Info> {
        let mut head = Vec::new();
        if let Some(stated_len) = input.stated_len().filter(|&len| len <= self.small_len) {
            head.reserve(stated_len as usize + 1);
            if (&input.file).take(self.small_len + 1).read_to_end(&mut head)? as u64 <= self.small_len {
                return self.compress_whole(context, &head, output);
            }
        }
        let mut encoder = Encoder::new(output, &self.options.clone().threads(threads))?;
        encoder.write_all(&head)?;
        io::copy(&mut BufReader::with_capacity(READ_LEN, &input.file), &mut encoder)?;
        Ok(encoder.finish_with_info()?.1)
    }

    fn compress_whole(&self, context: &mut Option<Compressor>, raw: &[u8], output: &mut Output) -> Result<Info> {
        let compressor = match context {
            Some(compressor) => compressor,
            None => context.insert(Compressor::new(&self.options)?),
        };
        let packed = compressor.compress(raw)?;
        output.write_all(&packed)?;
        if !self.is_seen {
            return Ok(Info::default());
        }
        Ok(hydra::inspect_reader(&packed[..], &self.machine, |_| Ok(()))?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::args::Cli;
    use clap::Parser;
    use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

    #[test]
    fn chunks_are_checked_unless_that_is_turned_off() {
        for (arguments, verify) in [(&["hydra"][..], true), (&["hydra", "--no-verify"], false)] {
            let options = options(&Cli::parse_from(arguments).work, &Machine::default());
            assert!(format!("{options:?}").contains(&format!("verify: {verify}")));
        }
    }

    /// A chunk that fails its check and one that is cancelled reach the command alike, as an error of the encoder.
    #[test]
    fn an_error_of_the_encoder_leaves_no_output_and_removes_nothing() {
        for way in ["--chunk-size=1M", "--chunk-size=1K", "--target-size=1M"] {
            let (folder, raw) = (tempfile::tempdir().unwrap(), hydra_samples::Sample::Text.generate(40_000, 1));
            let input = folder.path().join("a");
            std::fs::write(&input, &raw).unwrap();
            let args = Cli::parse_from(["hydra", "--rm", way, input.to_str().unwrap()]).work;
            let (console, done) = (Console::new(true), AtomicU64::new(0));
            let fail_late = move |bytes| match done.fetch_add(bytes, Relaxed) + bytes {
                ..30_000 => ControlFlow::Continue(()),
                _ => ControlFlow::Break(()),
            };
            assert!(run_with_progress(&args, &console, fail_late).is_err() || console.has_failed(), "{way}");
            assert_eq!((folder.path().read_dir().unwrap().count(), std::fs::read(input).unwrap()), (1, raw));
        }
    }
}
