//! Every way to compress, and every option. The bytes may change between releases, so none is compared with a constant.

use crate::decoding::{blocks, every_way};
use crate::{asset, text};
use hydra::{CodecSet, Compressor, Encoder, Error, FilterSet, Options};
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

pub fn check() {
    dials();
    codecs();
    filters();
    contexts();
    streams();
    progress();
    invalid_options();
}

/// Two frames of `raw`, for a decoder without features.
pub fn native(raw: &[u8]) -> Vec<u8> {
    let options = Options::default().codecs(CodecSet::native());
    [round_trip(raw, &options), round_trip(raw, &options.sstb(0).level(8))].concat()
}

fn round_trip(raw: &[u8], options: &Options) -> Vec<u8> {
    options.validate().unwrap();
    let packed = hydra::compress(raw, options).unwrap();
    assert!(packed.len() <= hydra::compress_bound(raw.len(), options), "{options:?}");
    assert!(hydra::decompress(&packed).unwrap() == raw, "{options:?}");
    packed
}

fn dials() {
    let raw = text(3000, 2);
    for level in 1..=9 {
        assert!(round_trip(&raw, &Options::default().level(level).sstb(0)).len() < raw.len() / 2);
    }
    for sstb in [16, 256, 16_384, u32::MAX] {
        round_trip(&raw, &Options::default().sstb(sstb));
    }
    for chunk_size in [1 << 10, 1500, 64 << 20] {
        let packed = round_trip(&raw, &Options::default().chunk_size(chunk_size));
        assert!(hydra::chunks(&packed).unwrap().iter().all(|chunk| chunk.raw_len() <= chunk_size));
        every_way(&packed, &raw);
    }
    every_way(&round_trip(b"", &Options::default()), b"");
    every_way(&round_trip(b"x", &Options::default()), b"x");
}

fn codecs() {
    let known = [
        ("raw", true),
        ("run", true),
        ("splitlz", true),
        ("lz4", cfg!(feature = "has-lz4")),
        ("zstd", cfg!(feature = "has-zstd")),
        ("deflate", cfg!(feature = "has-deflate")),
        ("brotli", cfg!(feature = "has-brotli")),
    ];
    for (name, _) in known.into_iter().filter(|&(_, wanted)| wanted) {
        let set: CodecSet = name.parse().unwrap();
        assert!(CodecSet::all().names().any(|it| it == name));
        assert!(set.names().any(|it| it == name) && set.names().any(|it| it == "raw"));
        let raw = if name == "run" { vec![7; 3000] } else { text(3000, 3) };
        let info = hydra::inspect(&round_trip(&raw, &Options::default().codecs(set).sstb(0))).unwrap();
        assert!(info.codecs().any(|(used, _)| used == name), "{name}");
        assert!(info.codecs().all(|(used, _)| set.names().any(|it| it == used)), "{name}");
    }
    assert!(["raw", "run", "splitlz"].iter().all(|&name| CodecSet::native().names().any(|it| it == name)));
    let parsed = |list: &str| list.parse::<CodecSet>().unwrap();
    assert_eq!([parsed("all"), CodecSet::default()], [CodecSet::all(); 2]);
    assert_eq!(parsed("native"), CodecSet::native());
    assert_eq!(parsed("run, none,splitlz"), parsed("splitlz,run"));
    assert!(parsed("none").names().eq(["raw"]));
}

fn filters() {
    let (raw, options) = (asset(), Options::default().level(2).sstb(0));
    for name in ["records", "audio", "pixels", "texture", "x86", "arm64"] {
        let set: FilterSet = name.parse().unwrap();
        assert!(FilterSet::all().names().any(|it| it == name) && set.names().any(|it| it == name));
        round_trip(&raw[10_000..14_000], &options.clone().filters(set));
    }
    let parsed = |list: &str| list.parse::<FilterSet>().unwrap();
    assert_eq!([parsed("all"), FilterSet::default()], [FilterSet::all(); 2]);
    assert_eq!(parsed("none"), FilterSet::none());
    assert_eq!(parsed("x86, none,audio"), parsed("audio,x86"));
    assert_eq!(FilterSet::none().names().count(), 0);
    let unfiltered = round_trip(&raw, &options.filters(FilterSet::none()));
    assert!(blocks(&unfiltered).1.iter().all(|block| block.filter == "none"));
}

fn contexts() {
    let options = Options::default().chunk_size(4096);
    let mut compressor = Compressor::new(&options).unwrap();
    for raw in [text(10_000, 4), Vec::new(), text(100, 5)] {
        let packed = round_trip(&raw, &options);
        assert!(compressor.compress(&raw).unwrap() == packed);
        for threads in [1, 3] {
            assert!(round_trip(&raw, &options.clone().threads(threads)) == packed);
        }
        let short = compressor.compress_into(&raw, &mut vec![0; packed.len() - 1]).unwrap_err();
        assert!(matches!(short, Error::OutputTooLarge { size, .. } if size == packed.len() as u64));
        for room in [packed.len(), hydra::compress_bound(raw.len(), &options)] {
            let mut out = vec![0; room];
            let len = compressor.compress_into(&raw, &mut out).unwrap();
            assert!(out[..len] == packed);
        }
    }
}

fn streams() {
    let (raw, options) = (text(10_000, 6), Options::default().chunk_size(4096));
    let mut packed = Vec::new();
    let mut encoder = Encoder::new(&mut packed, &options).unwrap();
    raw.chunks(777).for_each(|piece| encoder.write_all(piece).unwrap());
    let (_, info) = encoder.finish_with_info().unwrap();
    assert!(packed == round_trip(&raw, &options));
    assert_eq!(info, hydra::inspect(&packed).unwrap());

    let mut encoder = Encoder::new(Vec::new(), &Options::default().threads(2)).unwrap();
    encoder.write_all(&raw[..100]).unwrap();
    encoder.end_chunk().unwrap();
    encoder.end_chunk().unwrap();
    encoder.write_all(&raw[100..300]).unwrap();
    encoder.flush().unwrap();
    let unfinished = encoder.get_ref().clone();
    assert!(!unfinished.is_empty() && hydra::decompress(&unfinished).is_err());
    encoder.write_all(&raw[300..600]).unwrap();
    let packed = encoder.finish().unwrap();
    assert!(hydra::chunks(&packed).unwrap().iter().map(|chunk| chunk.raw_range()).eq([0..100, 100..300, 300..600]));
    every_way(&packed, &raw[..600]);

    let mut too_short = [0; 10];
    let mut encoder = Encoder::new(&mut too_short[..], &options).unwrap();
    let failed = encoder.write_all(&raw).and_then(|()| encoder.flush());
    assert_eq!(failed.unwrap_err().kind(), io::ErrorKind::WriteZero);
    assert!(encoder.finish().is_err());
}

fn progress() {
    let (raw, done) = (text(5000, 7), Arc::new(AtomicU64::new(0)));
    let counter = Arc::clone(&done);
    let count = move |bytes| {
        counter.fetch_add(bytes, Ordering::Relaxed);
        ControlFlow::Continue(())
    };
    round_trip(&raw, &Options::default().chunk_size(2048).progress(count));
    assert_eq!(done.load(Ordering::Relaxed), raw.len() as u64);
    let cancelled = hydra::compress(&raw, &Options::default().progress(|_| ControlFlow::Break(())));
    assert!(matches!(cancelled, Err(Error::Cancelled)));
}

/// A later release may widen a range, but not this far.
fn invalid_options() {
    for options in [Options::default().level(u8::MAX), Options::default().chunk_size(usize::MAX)] {
        assert!(matches!(options.validate(), Err(Error::InvalidOption(_))));
        assert!(matches!(hydra::compress(b"x", &options), Err(Error::InvalidOption(_))));
        assert!(matches!(Compressor::new(&options), Err(Error::InvalidOption(_))));
        assert!(matches!(Encoder::new(Vec::new(), &options), Err(Error::InvalidOption(_))));
    }
    assert!(matches!("no-such-codec".parse::<CodecSet>(), Err(Error::InvalidOption(_))));
    assert!(matches!("no-such-filter".parse::<FilterSet>(), Err(Error::InvalidOption(_))));
}
