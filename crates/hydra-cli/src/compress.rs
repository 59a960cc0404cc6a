//! `hydra c`.

use crate::args::Compress;
use crate::batch::{self, Schedule};
use crate::console::Console;
use crate::files::{Input, Mode, Output};
use crate::{info, target, units};
use anyhow::{Result, ensure};
use hydra::{Compressor, Encoder, Info, Machine, Options, Target};
use std::io::{self, BufReader, Read, Write};
use std::ops::ControlFlow;
use std::sync::{Mutex, PoisonError};

/// Files up to this length are read whole, and compressed by a context that their worker reuses.
const SMALL_FILE: usize = 8 << 20;
const READ_LEN: usize = 256 << 10;

pub fn run(args: &Compress, console: &Console) -> Result<()> {
    let machine = args.encoding.machine.load()?;
    let mut jobs = batch::jobs(&args.inputs, &args.outputs, Mode::Compress, None, console)?;
    let bar = console.bar().clone();
    let options = args.encoding.options(&machine).threads(args.run.threads()).progress(move |bytes| {
        bar.inc(bytes);
        ControlFlow::Continue(())
    });
    let target = args.target_speed.map(Target::Speed).or(args.target_size.map(Target::Size));
    if target.is_some() {
        target::check_outputs(&jobs, args.outputs.force, console)?;
    }
    let found = target.map(|target| target::search(&mut jobs, target, &options, console)).transpose()?;
    let sstb = found.as_ref().map_or(args.tradeoff.sstb(), |found| found.budget.sstb);
    if let Some(found) = &found {
        console.note(format_args!("chose --sstb {sstb}: {}", outcome(&found.budget.info)));
    }

    let chunk_size = args.encoding.chunk_size.unwrap_or(SMALL_FILE);
    let task = Task { options: options.sstb(sstb), machine, small_len: chunk_size.min(SMALL_FILE) as u64, console };
    let total = Mutex::new(Info::default());
    console.start_bytes("compressing", || batch::total_len(&jobs));
    Schedule::for_writing(&jobs, args.run.threads(), chunk_size as u64).run(
        &jobs,
        console,
        |context, index, threads| {
            let job = &jobs[index];
            let input = job.source.open()?;
            let mut output = job.destination.open(Some(&input), args.outputs.force)?;
            let allowed = args.outputs.force || !output.is_terminal();
            ensure!(allowed, "compressed data is not written to a terminal; redirect it, or use -f");
            let info = match &found {
                Some(found) if found.write(index, &input, &mut output)? => Info::default(),
                _ => task.compress(context, &input, &mut output, threads)?,
            };
            batch::complete(input, output, &args.outputs)?;
            *total.lock().unwrap_or_else(PoisonError::into_inner) += &info;
            Ok(())
        },
    );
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

fn outcome(info: &Info) -> String {
    let sizes = units::shrinkage(info.raw_bytes(), info.compressed_bytes());
    format!("{sizes}, modeled decode {} MB/s", info.modeled_speed() / 1_000_000)
}

struct Task<'a> {
    options: Options,
    machine: Machine,
    small_len: u64,
    console: &'a Console,
}

impl Task<'_> {
    /// The totals that this returns are for the closing line, and are left empty where they would go unseen.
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
        if !self.console.is_watched() {
            return Ok(Info::default());
        }
        Ok(hydra::inspect_reader(&packed[..], &self.machine, |_| Ok(()))?)
    }
}
