//! `Options::compat` writes only what release 0.1 reads.
//!
//! With `HYDRA_COMPAT_FILES` set to a folder, the files are left there beside their inputs, and
//! `.ci/checks/old_decoder` gives them to that release's own decoder.

use crate::support::{assert_decodes, blocks};
use hydra::{Base, CodecSet, Encoder, Error, FilterSet, Options, Release, Target};
use hydra_samples::Sample;
use std::collections::BTreeSet;
use std::io::{Cursor, Write};
use std::path::Path;

/// What that release lists. They are not taken from the tables, which are under test.
const NATIVE_CODECS: [&str; 3] = ["raw", "run", "splitlz"];
const STOCK_CODECS: [&str; 4] = ["lz4", "zstd", "deflate", "brotli"];
const FILTERS: [&str; 7] = ["none", "records", "audio", "pixels", "texture", "x86", "arm64"];

fn is_old(name: &str) -> bool {
    NATIVE_CODECS.contains(&name) || STOCK_CODECS.contains(&name) || FILTERS.contains(&name)
}

fn for_0_1(options: Options) -> Options {
    options.compat(Release::V0_1)
}

/// The codecs and filters in `packed`.
fn names_in(packed: &[u8]) -> BTreeSet<String> {
    let names = |block: hydra::BlockInfo| [block.codec.into(), block.filter.split('(').next().unwrap().into()];
    blocks(packed).into_iter().flat_map(names).collect()
}

/// Checks that `packed` is old enough, and has no stock codec if `case` ends in `native`.
#[track_caller]
fn assert_old(case: &str, raw: &[u8], packed: &[u8]) {
    for name in names_in(packed) {
        assert!(is_old(&name) && !(case.ends_with("native") && STOCK_CODECS.contains(&&*name)), "{case} has {name}");
    }
    assert_decodes(packed, raw);
    if let Some(folder) = std::env::var_os("HYDRA_COMPAT_FILES") {
        std::fs::write(Path::new(&folder).join(case), raw).unwrap();
        std::fs::write(Path::new(&folder).join(format!("{case}.hyd")), packed).unwrap();
    }
}

#[test]
fn whatever_would_win_is_left_out_if_it_is_newer() {
    let on = |machine: &str| Options::default().machine(machine.parse().unwrap());
    let settings = [
        ("default", 40_000, Options::default()),
        ("fast", 70_000, on("portable").level(1).sstb(4096)),
        ("phone", 20_000, on("arm64").level(2).sstb(1024)),
        ("web-native", 20_000, on("wasm=3,x86-sse4=1").level(3).codecs(CodecSet::native())),
        ("smallest", 9000, Options::default().level(9).sstb(0)),
        ("tiny-native", 600, Options::default().sstb(16).codecs(CodecSet::native())),
        ("small-native", 16_000, on("x86-avx512").level(6).sstb(16).codecs(CodecSet::native())),
    ];
    let (mut winners, mut old_winners) = (BTreeSet::new(), BTreeSet::new());
    for (setting, len, options) in settings {
        for sample in Sample::ALL {
            let raw = sample.generate(len, 1);
            let packed = hydra::compress(&raw, &for_0_1(options.clone())).unwrap();
            assert_old(&format!("{}-{setting}", sample.name()), &raw, &packed);
            old_winners.extend(names_in(&packed));
            winners.extend(names_in(&hydra::compress(&raw, &options).unwrap()));
        }
    }
    for name in CodecSet::all().names().chain(FilterSet::all().names()).filter(|name| !is_old(name)) {
        assert!(winners.contains(name), "no input is won by {name}, so nothing shows that it is left out");
    }
    for name in NATIVE_CODECS.into_iter().chain(FILTERS) {
        assert!(old_winners.contains(name), "{name} is left out too");
    }
}

#[test]
fn declared_content_brings_no_newer_filter() {
    use Sample::*;
    let kinds = [
        (Bc6h, "bc6h"),
        (Bc7, "bc7"),
        (Astc, "astc"),
        (Etc2, "etc2"),
        (Etc2Alpha, "etc2-alpha"),
        (Stereo24, "pcm24:2"),
        (MonoFloat, "pcm-float"),
        (Normals, "vertices:12"),
        (Spirv, "spirv"),
        (Arm64, "arm64"),
    ];
    for (sample, content) in kinds {
        let (raw, options) = (sample.generate(30_000, 2), Options::default().content(content.parse().unwrap()));
        assert_old(&format!("declared-{}", sample.name()), &raw, &hydra::compress(&raw, &for_0_1(options)).unwrap());
    }
}

/// Their encoders are not those of release 0.1, and matches that reach earlier blocks are where a decoder might differ.
#[test]
fn each_stock_codec_can_still_be_had() {
    let raw = [Sample::Text, Sample::Stereo16, Sample::Text, Sample::ShortPeriods, Sample::Bc1, Sample::Text]
        .map(|sample| sample.generate(20_000, 3))
        .concat();
    for codec in STOCK_CODECS {
        for level in [1, 7] {
            let options = for_0_1(crate::support::only(&format!("{codec},dense")).level(level));
            let packed = hydra::compress(&raw, &options).unwrap();
            assert!(names_in(&packed).contains(codec));
            assert_old(&format!("{codec}-{level}"), &raw, &packed);
        }
    }
}

#[test]
fn the_largest_chunks_keep_to_it() {
    let (far, gap) = (Sample::Vertices.generate(1_200_000, 6), vec![0; 16 << 20]);
    let raw = [&far[..], &gap[..9 << 20], &far, &gap, &far].concat();
    let options = for_0_1(Options::default().level(2).codecs(CodecSet::native()).chunk_size(64 << 20));
    assert_old("long-native", &raw, &hydra::compress(&raw, &options).unwrap());
}

#[test]
fn streams_and_budgets_keep_to_it() {
    let raw = [Sample::Bc7, Sample::Spirv, Sample::Markup].map(|sample| sample.generate(20_000, 4)).concat();
    let options = for_0_1(Options::default().codecs(CodecSet::native()).chunk_size(16 << 10).threads(2));
    assert_old("empty-native", b"", &hydra::compress(b"", &options).unwrap());

    let mut encoder = Encoder::new(Vec::new(), &options).unwrap();
    for piece in raw.chunks(25_000) {
        encoder.write_all(piece).unwrap();
        encoder.end_chunk().unwrap();
    }
    assert_old("stream-native", &raw, &encoder.finish().unwrap());

    let target = Target::Size(hydra::compress(&raw, &options).unwrap().len() as u64);
    let found = hydra::compress_to_target(&[&raw], |raw| Ok(Cursor::new(raw)), || Ok(Vec::new()), target, &options);
    assert_old("budget-native", &raw, &found.unwrap().1);
}

#[test]
fn the_order_of_the_options_does_not_matter_and_the_last_release_counts() {
    let raw = Sample::Spirv.generate(10_000, 5);
    let packed = |options: Options| hydra::compress(&raw, &options).unwrap();
    let choose_all = |options: Options| options.codecs(CodecSet::all()).filters(FilterSet::all());
    let (old, new) = (packed(for_0_1(Options::default())), packed(Options::default()));
    assert_ne!(old, new);
    assert_eq!(packed(choose_all(for_0_1(Options::default()))), old);
    assert_eq!(packed(for_0_1(Options::default()).compat(Release::default())), new);
}

#[test]
fn what_cannot_be_had_is_refused() {
    #[track_caller]
    fn assert_cannot_read<T>(result: hydra::Result<T>, what: &str) {
        let Err(Error::InvalidOption(said)) = result else { panic!("{what} is not refused") };
        assert!(said.contains("release 0.1") && said.ends_with(what), "{said:?} lacks {what:?}");
    }

    let samples: Vec<_> = (0..20).map(|seed| Sample::Markup.generate(500, seed)).collect();
    let dictionary = Base::dictionary(hydra::train(&samples, 2048).unwrap()).unwrap();
    let options = || for_0_1(Options::default());
    let cases = [
        (options().base(&dictionary), "a dictionary or an old file"),
        (options().base(&Base::old(vec![1; 100])), "a dictionary or an old file"),
        (options().codecs("dense".parse().unwrap()), "codecs: dense"),
        (options().codecs("raw,preset,dense".parse().unwrap()), "codecs: dense, preset"),
        (options().filters("fields,pcm".parse().unwrap()), "filters: fields, pcm"),
    ];
    for (options, what) in cases {
        assert_cannot_read(hydra::compress(b"", &options), what);
        assert_cannot_read(Encoder::new(Vec::new(), &options), what);
    }
    let mut pack = Vec::new();
    assert_cannot_read(hydra::pack::Builder::new(&options()).write(&mut pack), "packs");
    assert!(pack.is_empty());
    options().codecs("none".parse().unwrap()).filters(FilterSet::none()).validate().unwrap();
}

#[test]
fn releases_parse_from_their_numbers() {
    assert_eq!(env!("CARGO_PKG_VERSION").parse::<Release>().unwrap(), Release::default());
    for text in ["0.1", "0.1.0", " 0.1.3 "] {
        assert_eq!(text.parse::<Release>().unwrap().to_string(), "0.1");
    }
    for text in ["", "1", "0.0", "0.10", "9.9", "0.1.x", "0.1.0.0"] {
        let said = text.parse::<Release>().unwrap_err().to_string();
        assert!(said.starts_with(&format!("unknown release {text:?}: the choices are 0.1, 0.2")), "{said}");
    }
}
