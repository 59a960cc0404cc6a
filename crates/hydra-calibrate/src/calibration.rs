//! Trials with their best times, and the profile that they give.

use crate::fit::{self, Errors, Timing};
use crate::stopwatch::{Clock, Record, Stopwatch};
use crate::trial::{Group, Trial};
use anyhow::Result;
use hydra_model::{Machine, Unit};
use hydra_simd::{Cpu, Tier};

/// One sample in this many is kept out of the fit that the error is reported for.
const HELD_OUT_EVERY: usize = 5;

/// Trials that are being timed.
pub struct Calibration {
    stopwatch: Stopwatch,
    records: Vec<Record>,
    rounds: usize,
}

impl Calibration {
    /// Counts the work in `trials`, which `clock` is to time.
    pub fn new(trials: Vec<Trial>, clock: Clock) -> Result<Self> {
        let mut stopwatch = Stopwatch::new(clock);
        let records = trials.into_iter().map(|trial| stopwatch.enter(trial)).collect::<Result<_>>()?;
        Ok(Self { stopwatch, records, rounds: 0 })
    }

    /// Times every trial once more.
    pub fn round(&mut self) -> Result<()> {
        self.rounds += 1;
        self.stopwatch.round(&mut self.records)
    }

    /// The rounds so far.
    pub fn rounds(&self) -> usize {
        self.rounds
    }

    /// The machine that fits best, and lines that say what was measured on which `data`, and how well a fit predicts.
    pub fn fit(&self, data: &str) -> (Machine, Vec<String>) {
        let (timings, (name, nearest)) = (weighted(self.records.iter()), nearest_machine());
        let megabytes = self.records.iter().map(|record| record.trial.raw_len as f64).sum::<f64>() / 1e6;
        let (count, rounds) = (self.records.len(), self.rounds);
        let mut lines =
            vec![format!("{count} samples ({megabytes:.0} MB) of {data}, best of {rounds} rounds; a cycle is 1/3 ns.")];
        for (errors, which) in
            self.held_out_errors(nearest).into_iter().zip([" of dense", " of the stock codecs", ""]).rev()
        {
            lines.extend(Errors::of(errors).map(|errors| format!("Error on held-out samples{which}: {errors}.")));
        }
        let unexercised: Vec<_> =
            Unit::ALL.iter().filter(|&&unit| !fit::exercised(&timings, unit)).map(|unit| unit.key()).collect();
        lines.extend(
            unexercised.chunks(4).map(|keys| format!("Not exercised, so left as in {name}: {}.", keys.join(", "))),
        );
        (fit::fit(&timings, nearest), lines)
    }

    /// The errors on each group of codecs, where each share of the samples is predicted by the others.
    fn held_out_errors(&self, nearest: &Machine) -> [Vec<f64>; Group::ALL.len()] {
        let mut errors = Group::ALL.map(|_| Vec::new());
        for fold in 0..HELD_OUT_EVERY {
            let part = |held_out| {
                let records = self.records.iter().enumerate();
                records.filter(move |(index, _)| (index % HELD_OUT_EVERY == fold) == held_out).map(|(_, record)| record)
            };
            let machine = fit::fit(&weighted(part(false)), nearest);
            for Record { trial, whole, .. } in part(true).filter(|record| record.trial.typical) {
                errors[trial.group as usize].push(whole.error(&machine));
            }
        }
        errors
    }
}

/// Typical data decides. The rest only prices what typical data leaves open.
fn weighted<'a>(records: impl Iterator<Item = &'a Record>) -> Vec<Timing> {
    records.flat_map(|record| record.timings(if record.trial.typical { 1.0 } else { 0.1 })).collect()
}

/// The named machine of the tier that is running, which settles what the timings leave open.
fn nearest_machine() -> (&'static str, &'static Machine) {
    let name = match Cpu::best().tier() {
        Tier::Portable => "portable",
        Tier::Sse4 => "x86-sse4",
        Tier::Avx2 => "x86-avx2",
        Tier::Avx512 => "x86-avx512",
        Tier::Neon => "arm64",
        Tier::Simd128 => "wasm",
    };
    (name, Machine::named(name).unwrap_or(Machine::built_in()))
}

/// The processor as Linux reports it, or else its architecture, and the tier that is running.
pub fn processor_name() -> String {
    let cpuinfo = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let fields = || cpuinfo.lines().filter_map(|line| line.split_once(':'));
    let field = |name| fields().find(|(key, _)| key.trim() == name).map(|(_, value)| value.trim());
    let processor = match (field("model name"), field("cpu family"), field("model")) {
        (Some(name), Some(family), Some(model)) => format!("{name} (family {family}, model {model})"),
        _ => format!("an {} processor", std::env::consts::ARCH),
    };
    format!("{processor}, tier {}", Cpu::best().tier().name())
}
