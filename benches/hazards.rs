//! Encode time per byte on the patterns that slow match finders down, as a multiple of ordinary data's.
//!
//! `cargo bench --bench hazards -- [--level N,...] [--kind NAME,...] [--len BYTES] [--sstb N] [--rounds N]`
//!
//! Each kind runs at one length and at ten times it, on one thread. The exit status is 1 if a limit is passed.

use clap::Parser;
use cpu_time::ThreadTime;
use hydra::{Compressor, Options};
use hydra_samples::Sample;
use std::process::ExitCode;

const ORDINARY: Sample = Sample::Pack;
const HAZARDS: [Sample; 5] =
    [Sample::Zeros, Sample::ShortPeriods, Sample::NearRepeats, Sample::TwoSymbols, Sample::Noise];
/// The most that a hazard may take, as a multiple of ordinary data of the same length.
const LIMIT: f64 = 3.0;

#[derive(Parser)]
struct Args {
    #[arg(long, value_delimiter = ',', default_value = "1,4,9", value_parser = clap::value_parser!(u8).range(1..=9))]
    level: Vec<u8>,
    /// Any kinds of generated data; without any, zeros, short-periods, near-repeats, two-symbols and noise.
    #[arg(long, value_delimiter = ',', value_parser = kind)]
    kind: Vec<Sample>,
    /// The shorter length. Ten times the default nearly fills a chunk, and chunks are independent.
    #[arg(long, default_value_t = 800_000, value_parser = clap::value_parser!(u32).range(1..))]
    len: u32,
    #[arg(long, default_value_t = 256)]
    sstb: u32,
    /// Encode this many times and keep the best, unless a second has been spent.
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    rounds: u32,
    /// Cargo passes this.
    #[arg(long, hide = true)]
    bench: bool,
}

fn kind(name: &str) -> Result<Sample, String> {
    let names = || Sample::ALL.iter().map(|sample| sample.name()).collect::<Vec<_>>().join(", ");
    Sample::ALL.iter().copied().find(|sample| sample.name() == name).ok_or_else(|| format!("one of {}", names()))
}

/// This thread's CPU time, which other programs hardly change.
fn nanoseconds_per_byte(compressor: &mut Compressor, raw: &[u8], rounds: u32) -> f64 {
    let (mut best, mut spent) = (f64::MAX, 0.0);
    for _ in 0..rounds {
        let start = ThreadTime::now();
        let packed = compressor.compress(raw).unwrap();
        let seconds = start.elapsed().as_secs_f64();
        assert!(hydra::decompress_with_limit(&packed, raw.len()).unwrap() == raw, "the round trip fails");
        (best, spent) = (best.min(seconds), spent + seconds);
        if spent > 1.0 {
            break;
        }
    }
    best * 1e9 / raw.len() as f64
}

fn main() -> ExitCode {
    let args = Args::parse();
    // `cargo test --benches` also runs this, only to see that it works.
    let len = if args.bench { args.len as usize } else { 1000 };
    let (lens, kinds) = ([len, 10 * len], if args.kind.is_empty() { &HAZARDS[..] } else { &args.kind });
    let mut within_limit = true;
    for &level in &args.level {
        let mut compressor = Compressor::new(&Options::default().level(level).sstb(args.sstb).threads(1)).unwrap();
        let mut measure =
            |kind: Sample| lens.map(|len| nanoseconds_per_byte(&mut compressor, &kind.generate(len, 1), args.rounds));
        println!("\nlevel {level}{:>27} bytes{:>14} bytes", lens[0], lens[1]);
        println!("{:20}{2:>10}{3:>10}{2:>10}{3:>10}{:>10}", "", "growth", "ns/byte", "multiple");
        let ordinary = measure(ORDINARY);
        let others = kinds.iter().map(|&kind| (kind, measure(kind)));
        for (kind, [short, long]) in std::iter::once((ORDINARY, ordinary)).chain(others) {
            let multiples = [short / ordinary[0], long / ordinary[1]];
            let slow = args.bench && multiples.iter().any(|&multiple| multiple > LIMIT);
            within_limit &= !slow;
            print!("  {:18}{short:>10.2}{:>10.2}{long:>10.2}{:>10.2}", kind.name(), multiples[0], multiples[1]);
            println!("{:>10.2}{}", long / short, if slow { "  too slow" } else { "" });
        }
    }
    if within_limit { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
