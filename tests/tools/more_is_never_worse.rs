//! Checks on any files that more effort or more choices never cost more, and prints each case where they do.
//!
//! `cargo run --release --example more_is_never_worse -- [--levels N,...] [--sstbs N,...] [--only KIND,...] FILE...`
//!
//! The kinds are `levels`, `sstbs`, `codecs` and `filters`. The exit status is 1 if a promise is broken.

use hydra_tests::more::{self, Comparison};
use std::error::Error;
use std::process::ExitCode;
use std::str::FromStr;

const KINDS: [&str; 4] = ["levels", "sstbs", "codecs", "filters"];

struct Settings {
    levels: Vec<u8>,
    sstbs: Vec<u32>,
    kinds: Vec<String>,
}

impl Settings {
    fn comparisons(&self, raw: &[u8]) -> Vec<Comparison> {
        let wants = |kind: &str| self.kinds.iter().any(|wanted| wanted == kind);
        let codecs = if wants("codecs") { more::codec_lists() } else { Vec::new() };
        let filters = if wants("filters") { more::filter_lists() } else { Vec::new() };
        let mut all = Vec::new();
        for &sstb in self.sstbs.iter().filter(|_| wants("levels")) {
            all.extend(more::levels(raw, &self.levels, sstb));
        }
        for &level in &self.levels {
            all.extend(more::sstbs(raw, level, if wants("sstbs") { &self.sstbs } else { &[] }));
            for &sstb in self.sstbs.iter().filter(|_| codecs.len() + filters.len() > 0) {
                all.extend(more::choices(raw, level, sstb, &codecs, &filters));
            }
        }
        all
    }
}

fn sorted_list<T: FromStr + Ord>(flag: &str, list: Option<String>) -> Result<Vec<T>, String> {
    let items: Option<Vec<T>> = list.and_then(|list| list.split(',').map(|item| item.parse().ok()).collect());
    let mut items = items.ok_or(format!("{flag} takes a list with commas"))?;
    items.sort();
    Ok(items)
}

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let mut settings =
        Settings { levels: (1..=9).collect(), sstbs: vec![64, 256, 1024], kinds: KINDS.map(String::from).into() };
    let (mut args, mut files) = (std::env::args().skip(1), Vec::new());
    while let Some(arg) = args.next() {
        match arg.as_str() {
            "--levels" => settings.levels = sorted_list(&arg, args.next())?,
            "--sstbs" => settings.sstbs = sorted_list(&arg, args.next())?,
            "--only" => settings.kinds = sorted_list(&arg, args.next())?,
            _ => files.push(arg),
        }
    }
    settings.levels.iter().try_for_each(|&level| hydra::Options::default().level(level).validate())?;
    if files.is_empty() || settings.kinds.iter().any(|kind| !KINDS.contains(&kind.as_str())) {
        return Err(format!("give some files, and after --only some of {}", KINDS.join(", ")).into());
    }
    let mut all_hold = true;
    for file in files {
        let comparisons = settings.comparisons(&std::fs::read(&file).map_err(|error| format!("{file}: {error}"))?);
        let broken: Vec<_> = comparisons.iter().filter(|comparison| !comparison.holds()).collect();
        println!("{}: {} of {} hold", file.escape_debug(), comparisons.len() - broken.len(), comparisons.len());
        broken.iter().for_each(|comparison| println!("  {comparison}"));
        all_hold &= broken.is_empty();
    }
    Ok(if all_hold { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
