//! `hydra calibrate`: times the decoders on varied samples and fits a machine to the times.

mod fit;
mod material;
mod stopwatch;
mod trial;

use crate::args::Calibrate;
use crate::console::Console;
use crate::files::{self, Destination};
use crate::{settings, units};
use anyhow::{Result, ensure};
use fit::{Errors, Timing};
use hydra_model::{Machine, Unit};
use material::Material;
use std::io::Write;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};
use stopwatch::{Record, Stopwatch};
use trial::Trial;

/// The share of the run that may go into compressing samples. The rest times them.
const ENCODE_SHARE: f64 = 0.55;
/// Enough samples for each second of the run that a dozen rounds still fit in it.
const RAW_BYTES_PER_SECOND: usize = 8 << 20;
const MAX_RAW_BYTES: usize = 1 << 30;
/// However slow the computer, this many rounds are run.
const LEAST_ROUNDS: usize = 3;
/// One sample in this many is kept out of the fit that the error is reported for.
const HELD_OUT_EVERY: usize = 5;

pub fn run(args: &Calibrate, console: &Console) -> Result<()> {
    let material = (!args.files.is_empty()).then(|| gather(args, console)).transpose()?;
    let destination = args.output.as_deref().map_or(Destination::Stdout, Destination::named);
    for input in material.iter().flat_map(Material::sources).filter(|_| args.force) {
        destination.check_distinct_from(&input.open()?)?;
    }
    let mut output = destination.open(None, args.force)?;

    let clock = Clock { start: Instant::now(), span: Duration::from_secs(args.seconds.into()), console };
    console.start_steps("calibrating", clock.span.as_millis() as u64);
    let mut stopwatch = Stopwatch::new();
    let trials = make_trials(material.as_ref(), &clock)?;
    let mut records = trials.into_iter().map(|trial| stopwatch.enter(trial)).collect::<Result<Vec<_>>>()?;
    let mut rounds = 0;
    while clock.progress() < 1.0 || rounds < LEAST_ROUNDS {
        stopwatch.round(&mut records)?;
        rounds += 1;
    }
    console.clear();

    let timings = weighted(records.iter());
    let machine = fit::fit(&timings, Machine::built_in());
    let report = report(&records, &timings, rounds, material.as_ref());
    let comments: String = report.iter().map(|line| format!("# {}\n", files::printable(line))).collect();
    output.write_all(format!("{comments}\n{machine}").as_bytes())?;
    output.commit()?;
    if destination != Destination::Stdout {
        report.iter().for_each(|line| console.note(line));
    }
    Ok(())
}

fn gather(args: &Calibrate, console: &Console) -> Result<Material> {
    let material = Material::new(files::sources(&args.files, true, |_| true, console))?;
    ensure!(!console.has_failed(), "no profile was written");
    ensure!(material.len() > 0, "the inputs hold no data to take samples from");
    Ok(material)
}

struct Clock<'a> {
    start: Instant,
    span: Duration,
    console: &'a Console,
}

impl Clock<'_> {
    /// The share of the run that has passed.
    fn progress(&self) -> f64 {
        let elapsed = self.start.elapsed();
        self.console.bar().set_position(elapsed.as_millis() as u64);
        elapsed.div_duration_f64(self.span)
    }
}

/// Compresses samples on all cores, until there are enough or their time is up.
fn make_trials(material: Option<&Material>, clock: &Clock<'_>) -> Result<Vec<Trial>> {
    let seconds = clock.span.as_secs() as usize;
    let wanted_bytes = RAW_BYTES_PER_SECOND.saturating_mul(seconds).min(MAX_RAW_BYTES);
    let scale = (wanted_bytes / 200).min(trial::MAX_LEN / 2);
    let (next, made_bytes) = (AtomicUsize::new(0), AtomicUsize::new(0));
    let worker = || -> Result<Vec<(usize, Trial)>> {
        let mut made = Vec::new();
        loop {
            let number = next.fetch_add(1, Relaxed);
            let enough = made_bytes.load(Relaxed) >= wanted_bytes || clock.progress() >= ENCODE_SHARE;
            if number >= trial::ESSENTIAL && (enough || number >= 50 * seconds) {
                return Ok(made);
            }
            let trial = trial::make(number, scale, material)?;
            made_bytes.fetch_add(trial.raw_len, Relaxed);
            made.push((number, trial));
        }
    };
    let made: Result<Vec<_>> = std::thread::scope(|scope| {
        let workers: Vec<_> = (0..settings::all_threads().min(8)).map(|_| scope.spawn(worker)).collect();
        workers
            .into_iter()
            .map(|worker| worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect()
    });
    let mut made: Vec<_> = made?.into_iter().flatten().collect();
    // Memory is slower for a while after a slow decoder has run, so the stock codecs are kept apart from ours.
    made.sort_by_key(|(number, trial)| (trial.native, *number));
    Ok(made.into_iter().map(|(_, trial)| trial).collect())
}

/// Typical data decides. The rest only prices what typical data leaves open.
fn weighted<'a>(records: impl Iterator<Item = &'a Record>) -> Vec<Timing> {
    records.flat_map(|record| record.timings(if record.trial.typical { 1.0 } else { 0.1 })).collect()
}

/// What was measured, on what, and how well a fit predicts samples that it has not seen.
fn report(records: &[Record], timings: &[Timing], rounds: usize, material: Option<&Material>) -> Vec<String> {
    let data = material.map_or("generated data".into(), |material| {
        format!(
            "{} ({}) and generated data",
            units::counted(material.sources().count() as u64, "file"),
            units::rounded(material.len())
        )
    });
    let raw_bytes = units::rounded(records.iter().map(|record| record.trial.raw_len as u64).sum());
    let mut lines = vec![
        format!("Measured by hydra {} on {}.", env!("CARGO_PKG_VERSION"), processor_name()),
        format!("{} samples ({raw_bytes}) of {data}, best of {rounds} rounds; a cycle is 1/3 ns.", records.len()),
    ];

    // Each share of the samples is predicted by a fit to the others.
    let mut errors = [Vec::new(), Vec::new()];
    for fold in 0..HELD_OUT_EVERY {
        let part = |held_out| {
            records.iter().enumerate().filter(move |(index, _)| (index % HELD_OUT_EVERY == fold) == held_out)
        };
        let machine = fit::fit(&weighted(part(false).map(|(_, record)| record)), Machine::built_in());
        for (_, Record { trial, whole, .. }) in part(true).filter(|(_, record)| record.trial.typical) {
            errors[usize::from(!trial.native)].push(whole.error(&machine));
        }
    }
    for (errors, which) in errors.into_iter().zip(["held-out samples", "held-out samples of the stock codecs"]) {
        lines.extend(Errors::of(errors).map(|errors| format!("Error on {which}: {errors}.")));
    }

    let unexercised: Vec<_> =
        Unit::ALL.iter().filter(|&&unit| !fit::exercised(timings, unit)).map(|unit| unit.key()).collect();
    lines.extend(
        unexercised.chunks(4).map(|keys| format!("Not exercised, so left at the built-in cost: {}.", keys.join(", "))),
    );
    lines
}

/// As Linux reports it, or else the architecture.
fn processor_name() -> String {
    let cpuinfo = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let field = |name| {
        cpuinfo
            .lines()
            .filter_map(|line| line.split_once(':'))
            .find(|(key, _)| key.trim() == name)
            .map(|(_, value)| value.trim())
    };
    match (field("model name"), field("cpu family"), field("model")) {
        (Some(name), Some(family), Some(model)) => format!("{name} (family {family}, model {model})"),
        _ => format!("an {} processor", std::env::consts::ARCH),
    }
}
