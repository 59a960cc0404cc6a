//! Small files one by one beside zstd, with and without a dictionary, and patches. All on one thread.
//!
//! `cargo bench --bench bases -- [--level N] [--sstb N] [--files DIR] [--patch OLD NEW]`

use clap::Parser;
use cpu_time::ThreadTime;
use hydra::{Base, Compressor, Decompressor, Options};
use std::fs;
use std::path::{Path, PathBuf};
use zstd_safe::{CCtx, CDict, CParameter, DCtx, DDict};

const ZSTD_LEVEL: i32 = 19;

#[derive(Parser)]
struct Args {
    #[arg(long, default_value_t = 8, value_parser = clap::value_parser!(u8).range(1..=9))]
    level: u8,
    #[arg(long, default_value_t = 256)]
    sstb: u32,
    /// A folder of small files. Each compressor trains on all of them.
    #[arg(long, required_unless_present = "patch")]
    files: Option<PathBuf>,
    #[arg(long, num_args = 2, value_names = ["OLD", "NEW"])]
    patch: Vec<PathBuf>,
    /// Cargo passes this.
    #[arg(long, hide = true)]
    bench: bool,
}

fn files_in(folder: &Path) -> Vec<Vec<u8>> {
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.iter().flat_map(|path| if path.is_dir() { files_in(path) } else { vec![fs::read(path).unwrap()] }).collect()
}

/// Prints a row, with the best of 15 rounds of decoding in this thread's CPU time.
fn measure(
    name: &str,
    files: &[Vec<u8>],
    encode: impl FnMut(&Vec<u8>) -> Vec<u8>,
    mut decode: impl FnMut(&[u8], &mut [u8]),
) {
    let start = ThreadTime::now();
    let packed: Vec<_> = files.iter().map(encode).collect();
    let (encoding, mut outputs) = (start.elapsed(), files.iter().map(|file| vec![1; file.len()]).collect::<Vec<_>>());
    let round = |_| {
        let start = ThreadTime::now();
        packed.iter().zip(&mut outputs).for_each(|(packed, out)| decode(packed, out));
        start.elapsed()
    };
    let decoding = (0..15).map(round).min().unwrap();
    assert!(outputs == files);
    let [raw, size] = [files, &packed].map(|list| list.iter().map(Vec::len).sum::<usize>());
    let [encode, decode] = [encoding, decoding].map(|time| raw as f64 / 1e6 / time.as_secs_f64());
    println!("{name:<28}{size:>10} bytes, encode {encode:6.1} MB/s, decode {decode:6.0} MB/s");
}

fn with_hydra(name: &str, files: &[Vec<u8>], options: &Options, mut decompressor: Decompressor) {
    let mut compressor = Compressor::new(options).unwrap();
    let decode = |packed: &[u8], out: &mut [u8]| _ = decompressor.decompress_into(packed, out).unwrap();
    measure(name, files, |raw| compressor.compress(raw).unwrap(), decode);
}

/// With its checksum, as Hydra has one, and with its dictionary prepared.
fn with_zstd(name: &str, files: &[Vec<u8>], dictionary: &[u8]) {
    let (encoding, decoding) = (CDict::create(dictionary, ZSTD_LEVEL), DDict::create(dictionary));
    let (mut encoder, mut decoder) = (CCtx::create(), DCtx::create());
    encoder.set_parameter(CParameter::CompressionLevel(ZSTD_LEVEL)).unwrap();
    encoder.set_parameter(CParameter::ChecksumFlag(true)).unwrap();
    if !dictionary.is_empty() {
        encoder.ref_cdict(&encoding).and(decoder.ref_ddict(&decoding)).unwrap();
    }
    let encode = |raw: &Vec<u8>| {
        let mut packed = Vec::with_capacity(zstd_safe::compress_bound(raw.len()));
        encoder.compress2(&mut packed, raw).unwrap();
        packed
    };
    measure(name, files, encode, |packed, out| _ = decoder.decompress(out, packed).unwrap());
}

fn main() {
    let args = Args::parse();
    let options = Options::default().level(args.level).sstb(args.sstb).threads(1);
    if let Some(files) = args.files.as_deref().map(files_in) {
        with_hydra("hydra", &files, &options, Decompressor::new());
        with_zstd("zstd -19", &files, &[]);
        let base = Base::dictionary(hydra::train(&files, hydra::DEFAULT_DICTIONARY_SIZE).unwrap()).unwrap();
        with_hydra("hydra, with a dictionary", &files, &options.clone().base(&base), Decompressor::new().base(&base));
        let (mut dictionary, lens) = (vec![0; hydra::DEFAULT_DICTIONARY_SIZE], files.iter().map(Vec::len));
        let len = zstd_safe::train_from_buffer(&mut dictionary[..], &files.concat(), &lens.collect::<Vec<_>>());
        with_zstd("zstd -19, with a dictionary", &files, &dictionary[..len.unwrap()]);
    }
    if let [old, new] = &args.patch[..] {
        let (old, new): (&[u8], _) = (fs::read(old).unwrap().leak(), [fs::read(new).unwrap()]);
        let options = options.base(&Base::old(old));
        // A patch is applied once, so each round hashes the old file and starts with a new context.
        let decode = |packed: &[u8], out: &mut [u8]| {
            _ = Decompressor::new().base(&Base::old(old)).decompress_into(packed, out).unwrap()
        };
        measure("hydra, as a patch", &new, |raw| hydra::compress(raw, &options).unwrap(), decode);
    }
}
