//! The selector minimises J, and reports what it did.

use crate::support::{blocks, only};
use hydra::{CodecSet, Encoder, FilterSet, Info, Machine, Options};
use hydra_samples::Sample;
use std::collections::BTreeSet;
use std::io::Write;

fn info(raw: &[u8], options: &Options) -> Info {
    hydra::inspect(&hydra::compress(raw, options).unwrap()).unwrap()
}

/// J, in bytes times 25,600.
fn cost(info: &Info, sstb: u32) -> u64 {
    info.compressed_bytes() * 25_600 + info.modeled_cycles() * u64::from(sstb)
}

#[test]
fn a_higher_sstb_is_never_smaller_or_slower() {
    let raw = Sample::Pack.generate(2_000_000, 1);
    let curve =
        [0, 64, 256, 1024, 4096, 16_384, 65_536, 1 << 24].map(|sstb| info(&raw, &Options::default().sstb(sstb)));
    for [low, high] in curve.array_windows() {
        assert!(high.compressed_bytes() * 1005 >= low.compressed_bytes() * 1000, "{low:?} then {high:?}");
        assert!(high.modeled_cycles() * 1000 <= low.modeled_cycles() * 1005, "{low:?} then {high:?}");
    }
    assert!(curve[0].compressed_bytes() < curve[7].compressed_bytes());
    assert!(curve[0].modeled_cycles() > 3 * curve[7].modeled_cycles());
}

#[test]
fn at_level_9_no_subset_of_codecs_has_a_lower_cost() {
    let raw = [Sample::Text, Sample::Zeros, Sample::Stereo16, Sample::Noise].map(|sample| sample.generate(20_000, 2));
    let (raw, names) = (raw.concat(), CodecSet::all().names().skip(1).collect::<Vec<_>>());
    let without = |left_out| names.iter().filter(|&name| name != left_out).copied().collect::<Vec<_>>().join(",");
    let subsets = names.iter().flat_map(|name| [name.to_string(), without(name)]).chain(["native".into()]);
    for sstb in [0, 256, 8192] {
        let cost_with = |codecs: &str| cost(&info(&raw, &only(codecs).sstb(sstb).level(9)), sstb);
        let full = cost_with("all");
        for subset in subsets.clone() {
            assert!(full <= cost_with(&subset), "{subset} at sstb {sstb}");
        }
    }
}

#[test]
fn nothing_costs_more_than_the_plain_copy_or_at_level_9_than_no_filters() {
    for sample in Sample::ALL {
        let raw = sample.generate(20_000, 3);
        for sstb in [256, 30_000] {
            let cost_with = |options: Options| cost(&info(&raw, &options.sstb(sstb)), sstb);
            assert!(cost_with(Options::default()) <= cost_with(only("none").filters(FilterSet::none())), "{sample:?}");
            let best = only("native").level(9);
            assert!(cost_with(best.clone()) <= cost_with(best.filters(FilterSet::none())), "{sample:?}");
        }
    }
}

#[test]
fn a_mixed_input_gets_different_codecs_in_different_blocks() {
    let raw = [Sample::Text, Sample::Noise, Sample::Zeros].map(|sample| sample.generate(1 << 20, 4)).concat();
    let blocks = blocks(&hydra::compress(&raw, &Options::default()).unwrap());
    let codecs: BTreeSet<_> = blocks.iter().map(|block| block.codec).collect();
    assert!(codecs.len() >= 3 && codecs.contains("raw"), "{codecs:?}");
    assert!(blocks.array_windows().all(|[block, next]| block.raw_offset + block.raw_bytes == next.raw_offset));
}

#[test]
fn a_repeat_of_noise_is_found_across_blocks() {
    let noise = Sample::Noise.generate(100_000, 5);
    for codecs in ["all", "zstd"] {
        let size = info(&noise.repeat(15), &only(codecs)).compressed_bytes();
        assert!(size < 200_000, "{codecs}: {size}");
    }
}

#[test]
fn the_encoder_and_inspect_count_alike() {
    let raw = Sample::Pack.generate(500_000, 6);
    for codec in CodecSet::all().names() {
        let mut encoder = Encoder::new(Vec::new(), &only(codec).level(3).sstb(16).chunk_size(200_000)).unwrap();
        encoder.write_all(&raw).unwrap();
        let (packed, info) = encoder.finish_with_info().unwrap();
        assert_eq!(info, hydra::inspect(&packed).unwrap(), "{codec}");
    }
}

#[test]
fn the_machine_steers_the_choice_and_the_count() {
    let raw = Sample::Text.generate(100_000, 7);
    let slow_zstd: Machine = "[cycles]\nzstd_byte = 500\n".parse().unwrap();
    let options = only("lz4,zstd").sstb(256);
    let packed = hydra::compress(&raw, &options).unwrap();
    assert!(hydra::inspect(&packed).unwrap().codecs().eq([("zstd", 100_000)]));
    assert!(hydra::inspect_reader(&packed[..], &slow_zstd, |_| Ok(())).unwrap().modeled_cycles() > 50_000_000);
    assert!(info(&raw, &options.machine(slow_zstd)).codecs().eq([("lz4", 100_000)]));
}

#[test]
fn stock_codecs_compete_on_long_chunks_where_splitlz_is_slow() {
    let raw = Sample::Text.generate(300_000, 8);
    let no_vectors: Machine = "[cycles]\nsplitlz_merged_byte = 4\nsplitlz_token = 60\n".parse().unwrap();
    for (sstb, codec) in [(256, "zstd"), (6000, "lz4")] {
        let options = Options::default().sstb(sstb);
        assert!(info(&raw, &options).codecs().eq([("splitlz", 300_000)]));
        let chosen: Vec<_> = info(&raw, &options.machine(no_vectors.clone())).codecs().collect();
        assert_eq!(chosen, [(codec, 300_000)]);
    }
}
