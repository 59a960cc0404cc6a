//! The command line. Help, completions and the man page all come from here.

mod groups;

pub use groups::{Encoding, Inputs, MachineFile, Outputs, Run, Targets, Tradeoff};

use crate::base::BaseFile;
use crate::bench::Peer;
use crate::train::Train;
use crate::units::{self, ByteRange};
use clap::{Arg, Args, Parser, Subcommand, ValueHint, value_parser};
use std::path::PathBuf;

/// Compression that trades size against decode time
///
/// For each block, hydra picks the codec and filter with the least size plus modeled decode time. Without a command it
/// is used like gzip or zstd: `hydra FILE` compresses, `hydra -d FILE.hyd` decompresses, and both keep their input.
#[derive(Debug, Parser)]
#[command(name = "hydra", version, args_conflicts_with_subcommands = true, args_override_self = true)]
#[command(after_help = units::HELP)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub work: Work,
}

impl Cli {
    /// What to do. `-d` and `-t` outweigh `c`, because tar adds `-d` to the command that it compresses with.
    pub fn into_command(self) -> Result<Command, UsageError> {
        let command = match self.command {
            Some(Command::Compress(work)) => work.into_command(),
            Some(Command::Decompress(work) | Command::Test(work)) if work.compress => {
                return Err(UsageError("-z compresses, so it cannot be used with d or t"));
            }
            Some(Command::Decompress(work)) if work.test => Command::Test(work),
            Some(command) => command,
            None => {
                let mut work = self.work;
                // The filter that tar runs.
                work.run.quiet |= work.inputs.files.is_empty() && !work.run.verbose && !work.outputs.names_a_file();
                work.into_command()
            }
        };
        match &command {
            Command::Compress(work) | Command::Test(work) if work.range.is_some() => {
                Err(UsageError("--range is only for decompressing"))
            }
            Command::Test(work) if work.outputs.names_a_file() => {
                Err(UsageError("a test writes nothing, so it takes neither -o nor --output-dir"))
            }
            _ => Ok(command),
        }
    }
}

const ACTIONS: [&str; 3] = ["compress", "decompress", "test"];
const WRITING: [&str; 6] = ["output", "output_dir", "stdout", "force", "rm", "keep"];
const DECODING: [&str; 2] = ["range", "no_sparse"];
const CLOSING_LINE: &str = "Print the closing line, also when not on a terminal";

/// Hides from a command's help what it takes only because an alias or tar may pass it.
fn hiding(groups: &'static [&[&str]], encoding: bool) -> impl FnMut(Arg) -> Arg {
    move |option| {
        let is_listed = groups.iter().any(|group| group.contains(&option.get_id().as_str()));
        let is_for_encoding = option.get_help_heading().is_some();
        if is_listed || (encoding && is_for_encoding) { option.hide(true) } else { option }
    }
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Compress each FILE to FILE.hyd
    #[command(name = "c", visible_alias = "compress", after_help = units::HELP)]
    #[command(mut_args = hiding(&[&ACTIONS, &DECODING], false))]
    Compress(Work),
    /// Decompress each FILE.hyd to FILE
    #[command(name = "d", visible_alias = "decompress", after_help = units::HELP, mut_args = hiding(&[&ACTIONS], true))]
    Decompress(Work),
    /// Test compressed files by decoding them
    #[command(name = "t", visible_alias = "test", mut_args = hiding(&[&ACTIONS, &DECODING, &WRITING], true))]
    Test(Work),
    /// Put all that is inside a folder into one pack
    ///
    /// Small files of a kind share chunks of at most 256 KiB, and large ones are cut at 8 MiB; --chunk-size sets both.
    /// Links, special files and names that are unsafe on some system are errors.
    #[command(after_help = units::HELP, mut_arg("verbose", |option| option.help(CLOSING_LINE)))]
    Pack(Pack),
    /// List the files and empty folders in a pack
    List(List),
    /// Write a pack's files into a folder, and nothing outside it
    #[command(after_help = units::HELP, mut_arg("verbose", |option| option.help(CLOSING_LINE)))]
    Unpack(Unpack),
    /// Join packs without recompressing them
    Merge(Merge),
    /// Make a dictionary for small files, to use with -D
    #[command(after_help = units::HELP)]
    Train(Train),
    /// Show what compressed files hold and their modeled decode time
    Info(Info),
    /// Measure this computer's decoders and write a machine profile
    Calibrate(Calibrate),
    /// Compare settings of hydra with other codecs
    #[command(after_help = units::HELP)]
    Bench(Bench),
    /// Print a shell's completion script
    Completions {
        /// The shell that will load the script
        #[arg(ignore_case = true)]
        shell: clap_complete::Shell,
    },
    /// Print the manual page, in roff
    Man,
}

impl Command {
    pub fn is_quiet(&self) -> bool {
        match self {
            Self::Compress(work) | Self::Decompress(work) | Self::Test(work) => work.run.quiet,
            Self::Calibrate(Calibrate { quiet, .. }) | Self::Bench(Bench { quiet, .. }) => *quiet,
            Self::Pack(Pack { run, .. }) | Self::Unpack(Unpack { run, .. }) => run.quiet,
            Self::Merge(Merge { quiet, .. }) | Self::Train(Train { quiet, .. }) => *quiet,
            Self::List(_) | Self::Info(_) | Self::Completions { .. } | Self::Man => false,
        }
    }
}

// The arguments of `c`, `d` and `t`, and of `hydra` alone. A doc comment would show in their help.
#[derive(Debug, Args)]
pub struct Work {
    /// Compress, which is the default
    #[arg(short = 'z', long, overrides_with_all = ["decompress", "test"])]
    compress: bool,
    /// Decompress
    #[arg(short, long, alias = "uncompress")]
    decompress: bool,
    /// Test compressed files by decoding them
    #[arg(short, long)]
    test: bool,
    #[command(flatten)]
    pub inputs: Inputs,
    #[command(flatten)]
    pub outputs: Outputs,
    #[command(flatten)]
    pub base: BaseFile,
    /// Decode only these bytes, to standard output or -o; without LENGTH, to the end
    #[arg(long, value_name = "OFFSET:LENGTH", value_parser = units::range, conflicts_with_all = ["rm", "output_dir"])]
    pub range: Option<ByteRange>,
    /// Write long runs of decoded zeros, and make no holes of them
    #[arg(long)]
    pub no_sparse: bool,
    #[arg(long, overrides_with = "no_sparse", hide = true)]
    sparse: bool,
    #[command(flatten)]
    pub run: Run,
    #[command(flatten)]
    habits: Habits,
    #[command(flatten)]
    pub tradeoff: Tradeoff,
    #[command(flatten)]
    pub targets: Targets,
    #[command(flatten)]
    pub encoding: Encoding,
    /// Do not decode and compare each chunk before it is written
    #[arg(long)]
    pub no_verify: bool,
}

impl Work {
    fn into_command(self) -> Command {
        match self {
            Self { test: true, .. } => Command::Test(self),
            Self { decompress: true, .. } => Command::Decompress(self),
            _ => Command::Compress(self),
        }
    }
}

// Flags of gzip, xz and zstd that ask for what Hydra does anyway.
#[derive(Debug, Args)]
struct Habits {
    #[arg(short, long, hide = true)]
    no_name: bool,
    #[arg(short, long, alias = "ultra", hide = true)]
    extreme: bool,
}

#[derive(Debug, Args)]
pub struct Pack {
    /// The root of the tree; names in the pack are relative to it
    #[arg(value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub folder: PathBuf,
    #[command(flatten)]
    pub output: PackOutput,
    /// Copy the unchanged chunks of this pack, which saves time and changes no byte
    #[arg(long, value_name = "OLD")]
    pub reuse: Option<PathBuf>,
    #[command(flatten)]
    pub run: Run,
    #[command(flatten)]
    pub tradeoff: Tradeoff,
    #[command(flatten)]
    pub targets: Targets,
    #[command(flatten)]
    pub encoding: Encoding,
    /// Do not decode and compare each chunk before it is written
    #[arg(long)]
    pub no_verify: bool,
}

#[derive(Debug, Args)]
pub struct PackOutput {
    /// Write the pack here; - is standard output
    #[arg(id = "output", short, long, value_name = "PACK")]
    pub path: PathBuf,
    /// Replace an existing pack, and allow compressed bytes on a terminal
    #[arg(short, long)]
    pub force: bool,
}

#[derive(Debug, Args)]
pub struct List {
    /// The pack; - is standard input
    pub pack: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
}

#[derive(Debug, Args)]
pub struct Unpack {
    /// The pack; - is standard input
    pub pack: PathBuf,
    /// The files and folders to unpack; without any, all
    #[arg(value_name = "NAME")]
    pub names: Vec<PathBuf>,
    /// Write into this folder, which is made if it is missing [default: .]
    #[arg(short, long, alias = "output-dir", value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub output: Option<PathBuf>,
    /// Write the files' contents to standard output, one after another
    #[arg(short = 'c', long, conflicts_with = "output")]
    pub stdout: bool,
    /// Replace existing files
    #[arg(short, long)]
    pub force: bool,
    /// Refuse to write more; a file or folder takes at least 4KiB [default: 16GiB, or 100 times the pack if more]
    #[arg(long, value_name = "SIZE", value_parser = units::size)]
    pub max_size: Option<u64>,
    #[command(flatten)]
    pub run: Run,
}

#[derive(Debug, Args)]
pub struct Merge {
    /// The packs to join; a name that several have must have the same contents in each
    #[arg(value_name = "PACK", required = true)]
    pub packs: Vec<PathBuf>,
    #[command(flatten)]
    pub output: PackOutput,
    /// Print only errors
    #[arg(short, long)]
    pub quiet: bool,
}

#[derive(Debug, Args)]
pub struct Info {
    /// The compressed files; without any, or for -, standard input
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// List each block's codec, filter, sizes and cycles
    #[arg(long)]
    pub blocks: bool,
    /// Print one JSON object for each file
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub machine: MachineFile,
}

#[derive(Debug, Args)]
pub struct Calibrate {
    /// Uncompressed files or folders to take samples from; without any, generated data
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Write the profile here and not to standard output
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// Replace an existing output
    #[arg(short, long)]
    pub force: bool,
    /// About how long to run; a longer run takes more and larger samples
    #[arg(long, default_value_t = 40, value_name = "N", value_parser = value_parser!(u32).range(1..=3600))]
    pub seconds: u32,
    /// Print only errors
    #[arg(short, long)]
    pub quiet: bool,
}

#[derive(Debug, Args)]
pub struct Bench {
    /// Files or folders to compress; without any, generated data
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// The settings of hydra to measure
    #[arg(long, value_name = "N,...", value_delimiter = ',', default_value = "16,256,512,1024,2048,4096,16384")]
    #[arg(value_parser = units::sstb)]
    pub sstb: Vec<u32>,
    /// The codecs to compare with, as NAME or NAME-LEVEL
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    #[arg(default_value = "memcpy,lz4,lz4hc-12,zstd-3,zstd-19,deflate-9,brotli-9,xz-6")]
    #[arg(value_parser = |name: &str| name.trim().to_ascii_lowercase().parse::<Peer>())]
    pub peers: Vec<Peer>,
    /// Decode this many times and keep the best
    #[arg(long, default_value_t = 7, value_name = "N", value_parser = value_parser!(u32).range(1..=1000))]
    pub rounds: u32,
    /// The disk speeds in MB/s that the Weissman score covers; HI may be inf
    #[arg(long, value_name = "LO:HI", default_value = "1:256", value_parser = units::disk_speeds)]
    pub weissman: (f64, f64),
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    /// Draw the results in this SVG file
    #[arg(long, value_name = "FILE.svg")]
    pub chart: Option<PathBuf>,
    /// Show no progress
    #[arg(short, long)]
    pub quiet: bool,
    #[command(flatten)]
    pub encoding: Encoding,
}

/// A wrong use that the parser cannot see.
#[derive(Debug)]
pub struct UsageError(pub &'static str);

impl std::fmt::Display for UsageError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.0)
    }
}

impl std::error::Error for UsageError {}
