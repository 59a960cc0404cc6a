//! `hydra bench`: settings of hydra beside other codecs, in memory and on one thread.

mod chart;
mod measure;
mod peer;
mod report;
mod standing;

pub use peer::Peer;

use crate::args::Bench;
use crate::console::Console;
use crate::files::{self, Destination, Source};
use crate::units;
use anyhow::{Context, Result, ensure};
use hydra_samples::Sample;
use measure::Contest;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

/// Small files are timed together up to this size, so that the processor cannot memorise them between rounds.
const BATCH_LEN: usize = 4 << 20;
/// Longer files are cut into pieces of this size, which bounds the memory.
const MAX_PIECE_LEN: u64 = 128 << 20;
const GENERATED_LEN: usize = 4 << 20;

pub fn run(args: &Bench, console: &Console) -> Result<()> {
    let mut contest = Contest::new(args)?;
    let sources = files::sources(&args.files, true, |_| true, console);
    // A chart that cannot be written should not wait for the end of a long run to say so.
    let chart_file = args.chart.as_deref().map(|path| open_chart(path, &args.files)).transpose()?;
    let subject = if args.files.is_empty() {
        console.start_steps("measuring", contest.steps(GENERATED_LEN as u64));
        contest.add(&[Sample::Pack.generate(GENERATED_LEN, 1)], console)?;
        "generated data".into()
    } else {
        console.start_steps("measuring", contest.steps(sources.iter().filter_map(Source::stated_len).sum()));
        units::counted(measure_files(&sources, &mut contest, console)?, "file")
    };
    console.clear();

    let rows = contest.into_rows();
    ensure!(rows[0].raw_bytes > 0, "the inputs hold no data to measure");
    let title = format!("{subject}, {}, level {}, one thread", units::rounded(rows[0].raw_bytes), args.encoding.level);
    if let Some(mut file) = chart_file {
        file.write_all(chart::draw(&rows, &title)?.as_bytes())?;
        file.commit()?;
    }
    files::print(if args.json { report::json(&rows, args) } else { report::table(&rows, args, &title) })
}

/// Each run replaces the last one's chart, but a slip of the hand must not replace another kind of file.
fn open_chart(path: &Path, inputs: &[PathBuf]) -> Result<files::Output> {
    let is_svg = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg"));
    ensure!(is_svg, crate::args::UsageError("--chart needs a file name that ends in .svg"));
    let destination = Destination::Path(path.into());
    for input in inputs.iter().filter(|input| input.is_file()).flat_map(|input| Source::named(input).open()) {
        destination.check_distinct_from(&input)?;
    }
    destination.open(None, true)
}

/// Returns how many files were read.
fn measure_files(sources: &[Source], contest: &mut Contest, console: &Console) -> Result<u64> {
    let (mut batch, mut batch_len, mut files) = (Vec::new(), 0, 0);
    for source in sources {
        let Ok(input) = source.open().map_err(|error| console.fail(source, error)) else { continue };
        files += 1;
        loop {
            let mut piece = Vec::new();
            if (&input.file).take(MAX_PIECE_LEN).read_to_end(&mut piece).with_context(|| source.to_string())? == 0 {
                break;
            }
            batch_len += piece.len();
            batch.push(piece);
            if batch_len >= BATCH_LEN {
                contest.add(&batch, console)?;
                (batch, batch_len) = (Vec::new(), 0);
            }
        }
    }
    contest.add(&batch, console)?;
    Ok(files)
}
