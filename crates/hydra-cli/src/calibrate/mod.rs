//! `hydra calibrate`: times the decoders on varied samples and fits a machine to the times.

mod material;

use crate::args::Calibrate;
use crate::console::Console;
use crate::files::{self, Destination};
use crate::{settings, units};
use anyhow::{Result, ensure};
use hydra_calibrate::{Calibration, make_trials, processor_name, wall_clock};
use material::Material;
use std::io::Write;
use std::time::{Duration, Instant};

/// The share of the run that may go into compressing samples. The rest times them.
const ENCODE_SHARE: f64 = 0.55;
/// However slow the computer, this many rounds are run.
const LEAST_ROUNDS: usize = 3;

pub fn run(args: &Calibrate, console: &Console) -> Result<()> {
    let material = (!args.files.is_empty()).then(|| gather(args, console)).transpose()?;
    let destination = args.output.as_deref().map_or(Destination::Stdout, Destination::named);
    for input in material.iter().flat_map(Material::sources).filter(|_| args.force) {
        destination.check_distinct_from(&input.open()?)?;
    }
    let mut output = destination.open(None, args.force)?;

    let clock = Clock { start: Instant::now(), span: Duration::from_secs(args.seconds.into()), console };
    console.start_steps("calibrating", clock.span.as_millis() as u64);
    let (threads, samples) = (settings::all_threads().min(8), material.as_ref().map(|material| material as _));
    let trials = make_trials(args.seconds as usize, threads, samples, &|| clock.progress() >= ENCODE_SHARE)?;
    let mut calibration = Calibration::new(trials, wall_clock())?;
    while clock.progress() < 1.0 || calibration.rounds() < LEAST_ROUNDS {
        calibration.round()?;
    }
    console.clear();

    let (machine, mut report) = calibration.fit(&describe(material.as_ref()));
    report.insert(0, format!("Measured by hydra {} on {}.", env!("CARGO_PKG_VERSION"), processor_name()));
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

fn describe(material: Option<&Material>) -> String {
    material.map_or("generated data".into(), |material| {
        let files = units::counted(material.sources().count() as u64, "file");
        format!("{files} ({}) and generated data", units::rounded(material.len()))
    })
}
