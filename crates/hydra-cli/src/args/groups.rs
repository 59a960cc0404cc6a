//! The groups of options that several commands share.

use crate::units;
use clap::builder::ArgPredicate;
use clap::{Args, ValueHint, value_parser};
use hydra::{CodecSet, FilterSet, Release};
use std::path::PathBuf;

#[derive(Debug, Args)]
pub struct Inputs {
    /// The inputs; without any, or for -, standard input
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Take the files in folders, at any depth, without following links
    #[arg(short, long)]
    pub recursive: bool,
}

#[derive(Debug, Default, Args)]
pub struct Outputs {
    /// Write the one input's result here
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// Write the results into this folder, and mirror there what is inside each input folder
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath, conflicts_with_all = ["output", "stdout"])]
    pub output_dir: Option<PathBuf>,
    /// Write to standard output
    #[arg(short = 'c', long, alias = "to-stdout", conflicts_with = "output")]
    pub stdout: bool,
    /// Replace existing outputs, and allow compressed bytes on a terminal
    #[arg(short, long)]
    pub force: bool,
    /// Remove each input once its output file is on the disk
    #[arg(long)]
    pub rm: bool,
    /// Keep the inputs, which is the default
    #[arg(short, long, overrides_with = "rm")]
    keep: bool,
}

impl Outputs {
    pub(super) fn names_a_file(&self) -> bool {
        self.output.is_some() || self.output_dir.is_some()
    }
}

#[derive(Debug, Args)]
pub struct Run {
    /// The threads to use; 0 is one for each core
    #[arg(short = 'T', long, default_value_t = 0, value_name = "N", value_parser = value_parser!(u16).range(..=256))]
    pub threads: u16,
    /// Print only errors
    #[arg(short, long, alias = "silent")]
    pub quiet: bool,
    /// Print a line for each file
    #[arg(short, long, overrides_with = "quiet")]
    pub verbose: bool,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "What decode time is worth")]
pub struct Tradeoff {
    /// The bytes that a choice must save to take 25,600 more cycles to decode; 0 is smallest
    #[arg(long, value_name = "N", default_value_t = 256, value_parser = units::sstb, allow_negative_numbers = true)]
    pub sstb: u32,
    /// Set the sstb that loads fastest from a disk or link of this speed, such as 500MB/s
    #[arg(long, value_name = "SPEED", value_parser = units::speed, conflicts_with = "sstb")]
    pub disk_speed: Option<u64>,
}

#[derive(Debug, Args)]
pub struct Targets {
    /// Find the sstb with the smallest total that decodes at this modeled speed
    #[arg(long, value_name = "SPEED", value_parser = units::speed, conflicts_with_all = ["sstb", "disk_speed"])]
    pub target_speed: Option<u64>,
    /// Find the sstb with the fastest decode whose total fits in this size
    #[arg(long, value_name = "SIZE", value_parser = units::size)]
    #[arg(conflicts_with_all = ["sstb", "disk_speed", "target_speed"])]
    pub target_size: Option<u64>,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Encoding")]
pub struct Encoding {
    /// The encoder's effort, from 1 to 9; -1 to -9 say the same
    #[arg(short, long, default_value_t = 4, value_parser = units::level)]
    #[arg(default_value_if("fast", ArgPredicate::IsPresent, "1"), default_value_if("best", "true", "9"))]
    pub level: u8,
    /// Level 1, whatever N is
    #[arg(long, value_name = "N", require_equals = true, overrides_with_all = ["level", "best"])]
    fast: Option<Option<u32>>,
    /// Level 9
    #[arg(long, overrides_with = "level")]
    best: bool,
    #[arg(long, value_name = "NAME,...", help = choices("codecs", "native", CodecSet::all().names()))]
    pub codecs: Option<CodecSet>,
    #[arg(long, value_name = "NAME,...", help = choices("filters", "none", FilterSet::all().names()))]
    pub filters: Option<FilterSet>,
    /// Write only what the decoder of this release reads, such as 0.1 [default: this one]
    ///
    /// Newer codecs and filters are left out. Release 0.1 reads no packs, dictionaries or patches. For a decoder that
    /// was built without the stock codecs, add --codecs native.
    #[arg(long, value_name = "RELEASE")]
    pub compat: Option<Release>,
    /// What data without a header is, such as bc7:1024, rgba8:512, vertices:32 or pcm24:2 [default: find out]
    #[arg(long, value_name = "KIND")]
    pub content: Option<hydra::Content>,
    /// The unit of seeking, threads and memory [default: 8MiB]
    #[arg(long, value_name = "SIZE", value_parser = units::chunk_size)]
    pub chunk_size: Option<usize>,
    #[command(flatten)]
    pub machine: MachineFile,
}

fn choices(what: &str, group: &str, names: impl Iterator<Item = &'static str>) -> String {
    format!("The {what} to choose from: {}, {group} or all [default: all]", names.collect::<Vec<_>>().join(", "))
}

#[derive(Debug, Args)]
pub struct MachineFile {
    /// Model decode time on this machine: a name, a blend such as x86-avx2=3,arm64=1, or a profile
    ///
    /// The names are x86-avx512, x86-avx2, x86-sse4, arm64 (an estimate), wasm and portable. `hydra calibrate` writes
    /// a profile, and a file that exists wins over a name. The default is a blend of x86, ARM and wasm.
    #[arg(id = "machine", long, value_name = "NAME|BLEND|FILE", value_hint = ValueHint::FilePath)]
    pub path: Option<PathBuf>,
}
