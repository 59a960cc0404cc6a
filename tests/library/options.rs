//! Options that are wrong say why.

use hydra::{CodecSet, Encoder, FilterSet, Machine, Options};
use std::fmt::Debug;

#[track_caller]
fn assert_says(result: hydra::Result<impl Debug>, message: &str) {
    let said = result.unwrap_err().to_string();
    assert!(said.contains(message), "{said:?} lacks {message:?}");
}

#[test]
fn values_out_of_range_are_refused_everywhere() {
    let default = Options::default;
    let cases = [
        (default().level(0), "level"),
        (default().level(10), "level"),
        (default().chunk_size(0), "chunk size"),
        (default().chunk_size(1023), "chunk size"),
        (default().chunk_size((64 << 20) + 1), "chunk size"),
    ];
    for (options, message) in cases {
        assert_says(options.validate(), message);
        assert_says(hydra::compress(b"", &options), message);
        assert_says(Encoder::new(Vec::new(), &options), message);
        assert!(hydra::compress_bound(100, &options) > 100);
    }
}

#[test]
fn an_absurd_thread_count_is_harmless() {
    let packed = hydra::compress(&[1; 5000], &Options::default().threads(usize::MAX).chunk_size(1024)).unwrap();
    assert_eq!(hydra::decompress_parallel(&packed, &mut [0; 5000], usize::MAX).unwrap(), 5000);
}

#[test]
fn sets_parse_from_their_names() {
    let list = |names: &mut dyn Iterator<Item = &str>| names.collect::<Vec<_>>().join(",");
    assert_eq!(list(&mut CodecSet::all().names()).parse::<CodecSet>().unwrap(), "all".parse().unwrap());
    assert_eq!(list(&mut FilterSet::all().names()).parse::<FilterSet>().unwrap(), "all".parse().unwrap());
    assert_eq!("none".parse::<FilterSet>().unwrap(), FilterSet::none());
    assert!("zstd, lz4".parse::<CodecSet>().unwrap().names().eq(["raw", "lz4", "zstd"]));
    let is_wanted = |name: &&str| *name == "lz4" || CodecSet::native().names().any(|native| native == *name);
    assert!("native,lz4".parse::<CodecSet>().unwrap().names().eq(CodecSet::all().names().filter(is_wanted)));
    assert_says("lz4,lzma".parse::<CodecSet>(), "unknown codec \"lzma\": the choices are raw, run,");
    assert_says("".parse::<FilterSet>(), "unknown filter \"\"");
}

#[test]
fn a_machine_survives_being_written_down() {
    assert_eq!(Machine::built_in().to_string().parse::<Machine>().unwrap(), Machine::built_in());
    assert_says("[cycles]\nraw_bite = 1\n".parse::<Machine>(), "raw_bite");
}

#[test]
fn disk_speeds_give_the_sstb_of_least_load_time() {
    let speeds = [0, 30_000_000, 480_000_000, 500_000_000, u64::MAX];
    assert_eq!(speeds.map(hydra::sstb_for_disk_speed), [0, 256, 4096, 4267, u32::MAX]);
}
