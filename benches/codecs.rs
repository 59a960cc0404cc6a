//! Each codec alone, without filters, beside lz4hc and zstd: ratio, encode speed and decode speed on one thread.
//!
//! `cargo bench --bench codecs -- [--level N] [--sstb N,...] [FILE...]`

use clap::Parser;
use hydra::{CodecSet, Decompressor, FilterSet, Options};
use hydra_samples::Sample;
use lz4::block::CompressionMode::HIGHCOMPRESSION;
use std::path::PathBuf;
use std::time::Instant;

const GENERATED: [Sample; 5] = [Sample::Text, Sample::Markup, Sample::X86, Sample::Pack, Sample::Zeros];
const GENERATED_LEN: usize = 2 << 20;
const ROUNDS: usize = 9;

#[derive(Parser)]
struct Args {
    #[arg(long, default_value_t = 8)]
    level: u8,
    /// The settings for splitlz. The other codecs have no such dial, and run at 0.
    #[arg(long, value_delimiter = ',', default_value = "16,256,2048,16384")]
    sstb: Vec<u32>,
    /// Cargo passes this.
    #[arg(long, hide = true)]
    bench: bool,
    /// Absolute paths; without any, generated data.
    files: Vec<PathBuf>,
}

enum Codec {
    Hydra(Options),
    Lz4Hc(i32),
    Zstd(i32),
}

impl Codec {
    fn encode(&self, raw: &[u8]) -> Vec<u8> {
        match *self {
            Self::Hydra(ref options) => hydra::compress(raw, options).unwrap(),
            Self::Lz4Hc(level) => lz4::block::compress(raw, Some(HIGHCOMPRESSION(level)), false).unwrap(),
            Self::Zstd(level) => {
                let mut packed = Vec::with_capacity(zstd_safe::compress_bound(raw.len()));
                zstd_safe::compress(&mut packed, raw, level).unwrap();
                packed
            }
        }
    }

    fn decode(&self, packed: &[u8], out: &mut [u8], (hydra, zstd): &mut (Decompressor, zstd_safe::DCtx<'_>)) -> usize {
        match self {
            Self::Hydra(_) => hydra.decompress_into(packed, out).unwrap(),
            Self::Lz4Hc(_) => lz4::block::decompress_to_buffer(packed, out.len().try_into().ok(), out).unwrap(),
            Self::Zstd(_) => zstd.decompress(out, packed).unwrap(),
        }
    }
}

fn codecs(args: &Args) -> Vec<(String, Codec)> {
    let mut codecs = vec![
        ("peer lz4hc-12".into(), Codec::Lz4Hc(12)),
        ("peer zstd-3".into(), Codec::Zstd(3)),
        ("peer zstd-19".into(), Codec::Zstd(19)),
    ];
    for name in CodecSet::all().names() {
        let options = Options::default().level(args.level).threads(1).filters(FilterSet::none());
        let alone = |sstb| Codec::Hydra(options.clone().codecs(name.parse().unwrap()).sstb(sstb));
        match name {
            "splitlz" => codecs.extend(args.sstb.iter().map(|&sstb| (format!("{name} sstb {sstb}"), alone(sstb)))),
            _ => codecs.push((name.into(), alone(0))),
        }
    }
    codecs
}

fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    (work(), start.elapsed().as_secs_f64())
}

/// Decodes are interleaved and the best round counts, so that a busy computer slows all rows alike.
fn measure(title: &str, raw: &[u8], codecs: &[(String, Codec)]) {
    let encoded: Vec<_> = codecs.iter().map(|(_, codec)| timed(|| codec.encode(raw))).collect();
    let (mut out, mut contexts, mut best) = (vec![0; raw.len()], Default::default(), vec![f64::MAX; codecs.len()]);
    for round in 0..ROUNDS {
        for (((name, codec), (packed, _)), best) in codecs.iter().zip(&encoded).zip(&mut best) {
            if round == 0 {
                out.fill(0xA5);
            }
            let (len, seconds) = timed(|| codec.decode(packed, &mut out, &mut contexts));
            assert!(len == raw.len() && (round > 0 || out == raw), "{name} does not give back the original");
            *best = best.min(seconds);
        }
    }
    println!("\n{title:<22}{:>10}{:>13}{:>13}", "ratio", "encode MB/s", "decode MB/s");
    for (((name, _), (packed, encode)), decode) in codecs.iter().zip(encoded).zip(best) {
        let (ratio, megabytes) = (raw.len() as f64 / packed.len() as f64, raw.len() as f64 / 1e6);
        println!("  {name:<20}{ratio:>10.3}{:>13.1}{:>13.0}", megabytes / encode, megabytes / decode);
    }
}

fn main() {
    let args = Args::parse();
    let codecs = codecs(&args);
    // `cargo test --benches` also runs this, without optimisation and only to see that it works.
    let len = if args.bench { GENERATED_LEN } else { 10_000 };
    for sample in GENERATED.iter().filter(|_| args.files.is_empty()) {
        measure(sample.name(), &sample.generate(len, 1), &codecs);
    }
    for path in &args.files {
        let raw = std::fs::read(path).unwrap_or_else(|error| panic!("{path:?}: {error}"));
        measure(&format!("{:?}", path.file_name().unwrap_or_default()), &raw, &codecs);
    }
}
