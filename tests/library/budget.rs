//! One sstb for a whole corpus.

use hydra::{Budget, Error, Info, Options, Target};
use hydra_samples::Sample;
use std::io::{self, Cursor};
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// Files of many kinds and sizes, an empty one and some of several chunks among them.
fn corpus() -> Vec<Vec<u8>> {
    let file = |seed: usize| Sample::ALL[seed * 7 % Sample::ALL.len()].generate(seed * 7919 % 60_000, seed as u64);
    (0..150).map(file).collect()
}

fn options() -> Options {
    Options::default().level(2).chunk_size(50_000)
}

fn totals(files: &[Vec<u8>], sstb: u32) -> Info {
    let (mut compressor, mut totals) = (hydra::Compressor::new(&options().sstb(sstb)).unwrap(), Info::default());
    files.iter().for_each(|file| totals += &hydra::inspect(&compressor.compress(file).unwrap()).unwrap());
    totals
}

/// The result, and the work that it took in runs over the files.
fn search(files: &[Vec<u8>], target: Target) -> (hydra::Result<Budget>, f64) {
    let done = Arc::new(AtomicU64::new(0));
    let counter = Arc::clone(&done);
    let options = options().progress(move |bytes| {
        counter.fetch_add(bytes, Ordering::Relaxed);
        ControlFlow::Continue(())
    });
    let result = hydra::find_sstb(files, |file| Ok(Cursor::new(file)), target, &options);
    (result, done.load(Ordering::Relaxed) as f64 / files.iter().map(Vec::len).sum::<usize>() as f64)
}

#[test]
fn targets_are_met_within_3_percent_in_four_runs_on_average() {
    let (files, mut runs) = (corpus(), Vec::new());
    for known_sstb in [400, 800, 1500, 3000, 6000] {
        let known = totals(&files, known_sstb);
        let (size, speed) = (known.compressed_bytes(), known.modeled_speed());
        for target in [Target::Size(size), Target::Speed(speed)] {
            let (budget, work) = search(&files, target);
            let Budget { sstb, info, .. } = budget.unwrap();
            assert_eq!(info, totals(&files, sstb));
            let used = match target {
                Target::Size(_) => info.compressed_bytes() as f64 / size as f64,
                _ => speed as f64 / info.modeled_speed() as f64,
            };
            assert!((0.97..=1.0).contains(&used), "{target:?} from sstb {known_sstb}: {used} at {sstb}");
            runs.push(work);
        }
    }
    assert!(runs.iter().sum::<f64>() <= 4.0 * runs.len() as f64, "{runs:?}");
}

#[test]
fn the_frames_that_a_search_returns_are_those_of_its_sstb() {
    let mut files = corpus()[..40].to_vec();
    files.extend([50_000, 100_000].map(|len| Sample::Text.generate(len, 1)));
    let target = Target::Size(totals(&files, 3000).compressed_bytes());
    let (open, create) = (|file| Ok(Cursor::new(file)), || Ok(Vec::new()));
    let (budget, frames) = hydra::compress_to_target(&files, open, create, target, &options()).unwrap();
    let mut expected = Vec::new();
    for (index, file) in files.iter().enumerate() {
        expected.extend(hydra::compress(file, &options().sstb(budget.sstb)).unwrap());
        assert_eq!(budget.frame_ends[index], expected.len() as u64);
    }
    assert!(frames == expected);
}

#[test]
fn loose_targets_give_the_ends_of_the_dial() {
    for files in [&corpus()[..40], &corpus()[..4]] {
        assert_eq!(search(files, Target::Speed(1)).0.unwrap().info, totals(files, 0));
        assert_eq!(search(files, Target::Size(u64::MAX)).0.unwrap().info, totals(files, u32::MAX));
    }
}

#[test]
fn an_unreachable_target_states_the_range() {
    let files = &corpus()[..40];
    let (smallest, fastest) = (totals(files, 0), totals(files, u32::MAX));
    for target in [Target::Size(smallest.compressed_bytes() * 9 / 10), Target::Size(0), Target::Speed(u64::MAX)] {
        let (Err(Error::TargetOutOfReach { sizes, speeds, .. }), runs) = search(files, target) else { panic!() };
        assert_eq!(sizes, smallest.compressed_bytes()..=fastest.compressed_bytes());
        assert_eq!(speeds, smallest.modeled_speed()..=fastest.modeled_speed());
        assert!(runs <= 4.0, "{runs}");
    }
}

#[test]
fn no_inputs_and_empty_inputs_meet_any_speed() {
    for files in [&[][..], &[Vec::new(), Vec::new()]] {
        assert_eq!(search(files, Target::Speed(1 << 40)).0.unwrap().info, totals(files, 0));
    }
}

#[test]
fn an_input_that_cannot_be_opened_fails_the_search() {
    let missing = |_: &()| Err::<Cursor<&[u8]>, _>(io::ErrorKind::NotFound.into());
    assert!(matches!(hydra::find_sstb(&[()], missing, Target::Size(9), &options()), Err(Error::Io(_))));
}
