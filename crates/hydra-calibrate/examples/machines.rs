//! The steps by which `benches/refit` makes the named machines. Each but the first prints a profile.
//!
//! ```text
//! machines trials FOLDER SECONDS FILE...       compresses samples of the files into the folder
//! machines time FOLDER ROUNDS                  times them on the tier that is running
//! machines count FOLDER COUNTER                counts their instructions by the file that an emulator keeps
//! machines estimate TIMES COUNTS CYCLES COUNTS CYCLES
//!     from one processor's times, counts and cycles for an instruction, and the last two of another, that one's times
//! ```

use anyhow::{Context, Result, bail};
use hydra_calibrate::{Calibration, Clock, Group, Material, Trial, make_trials, processor_name, wall_clock};
use hydra_model::Machine;
use hydra_samples::Rng;
use std::fs::{self, File};
use std::io::{Read, Seek};
use std::path::Path;

const VERSION: &str = env!("CARGO_PKG_VERSION");

struct Joined(Vec<u8>);

impl Material for Joined {
    fn sample(&self, len: usize, rng: &mut Rng) -> Result<Vec<u8>> {
        let len = len.min(self.0.len());
        Ok(self.0[rng.below(self.0.len() - len + 1)..][..len].to_vec())
    }
}

/// A trial's file holds two flags, its group and its stream.
fn save(folder: &Path, trials: &[Trial]) -> Result<()> {
    fs::create_dir_all(folder)?;
    for (index, trial) in trials.iter().enumerate() {
        let flags = [trial.small_frames.into(), trial.typical.into(), trial.group as u8];
        fs::write(folder.join(index.to_string()), [&flags[..], &trial.stream].concat())?;
    }
    Ok(())
}

fn load(folder: &Path) -> Result<Vec<Trial>> {
    let trial = |mut stream: Vec<u8>| {
        let &[small_frames, typical, group] = stream.first_chunk().context("not a trial")?;
        let (small_frames, typical, group) = (small_frames == 1, typical == 1, Group::ALL[usize::from(group)]);
        stream.drain(..3);
        Ok(Trial { raw_len: hydra::decompressed_size(&stream)? as usize, stream, small_frames, typical, group })
    };
    (0..).map_while(|index| fs::read(folder.join(index.to_string())).ok()).map(trial).collect()
}

fn measure(trials: Vec<Trial>, clock: Clock, rounds: usize) -> Result<()> {
    let mut calibration = Calibration::new(trials, clock)?;
    (0..rounds).try_for_each(|_| calibration.round())?;
    let (machine, report) = calibration.fit("the given files and generated data");
    println!("# Measured by hydra {VERSION} on {}.", processor_name());
    report.iter().for_each(|line| println!("# {line}"));
    print!("\n{machine}");
    Ok(())
}

fn counter_clock(mut counter: File) -> Clock {
    Box::new(move || {
        let mut count = [0; 8];
        counter.rewind().and_then(|()| counter.read_exact(&mut count)).expect("the emulator keeps the counter");
        u64::from_le_bytes(count) as f64
    })
}

/// What a unit takes beyond its instructions is waiting, for memory and after wrong guesses, and is taken over as it is.
fn estimate(times: &Machine, [known, other]: [(Machine, f64); 2]) -> Machine {
    Machine::from_milli(|unit| {
        let busy = |(counts, cycles): &(Machine, f64)| counts.price(unit).milli() as f64 * cycles;
        ((times.price(unit).milli() as f64 - busy(&known)).max(0.0) + busy(&other)).round() as u32
    })
}

fn main() -> Result<()> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let profile = |path: &str| anyhow::Ok(Machine::parse(&fs::read_to_string(path)?)?);
    match args.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["trials", folder, seconds, ref files @ ..] => {
            let material = Joined(files.iter().map(fs::read).collect::<Result<Vec<_>, _>>()?.concat());
            let threads = std::thread::available_parallelism()?.get();
            save(folder.as_ref(), &make_trials(seconds.parse()?, threads, Some(&material), &|| false)?)
        }
        ["time", folder, rounds] => measure(load(folder.as_ref())?, wall_clock(), rounds.parse()?),
        ["count", folder, counter] => measure(load(folder.as_ref())?, counter_clock(File::open(counter)?), 1),
        ["estimate", times, counts, cycles, other_counts, other_cycles] => {
            let processors = [(profile(counts)?, cycles.parse()?), (profile(other_counts)?, other_cycles.parse()?)];
            print!("{}", estimate(&profile(times)?, processors));
            Ok(())
        }
        _ => bail!("the usage is at the head of {}", file!()),
    }
}
