//! What goes in comes out, and grows by little at worst.

use crate::support::{assert_decodes, only};
use hydra::{CodecSet, Compressor, Decompressor, Options};
use hydra_samples::Sample;

/// The sizes around which a varint, a codec or a block changes its ways.
fn boundary_sizes() -> impl Iterator<Item = usize> {
    (0..=20).chain([128, 256, 4096, 16_384, 65_536, 131_072].into_iter().flat_map(|size| size - 1..=size + 1))
}

#[test]
fn every_codec_round_trips_at_every_boundary_size() {
    for codec in CodecSet::all().names() {
        let sample = if codec == "run" { Sample::Zeros } else { Sample::Markup };
        let mut compressor = Compressor::new(&only(codec).level(3)).unwrap();
        for len in boundary_sizes() {
            let raw = sample.generate(len, len as u64);
            let packed = compressor.compress(&raw).unwrap();
            assert_decodes(&packed, &raw);
            let used: Vec<_> = hydra::inspect(&packed).unwrap().codecs().map(|(name, _)| name).collect();
            assert!(len < 4000 || used.contains(&codec), "{codec} was not used for {len} bytes: {used:?}");
        }
    }
}

#[test]
fn every_codec_round_trips_at_every_level() {
    let raw = Sample::Pack.generate(70_000, 1);
    for codec in CodecSet::all().names() {
        for level in 1..=9 {
            assert_decodes(&hydra::compress(&raw, &only(codec).level(level)).unwrap(), &raw);
        }
    }
}

#[test]
fn every_kind_of_data_round_trips_across_the_dial() {
    for sample in Sample::ALL {
        let raw = sample.generate(150_001, 2);
        for (sstb, level) in [(0, 4), (256, 1), (2048, 6), (u32::MAX, 4)] {
            assert_decodes(&hydra::compress(&raw, &Options::default().sstb(sstb).level(level)).unwrap(), &raw);
        }
    }
}

#[test]
fn sizes_around_a_chunk_boundary_round_trip() {
    let options = Options::default().chunk_size(1024);
    for len in [1023, 1024, 1025, 2047, 2048, 2049, 200 * 1024] {
        let raw = Sample::Text.generate(len, 3);
        let packed = hydra::compress(&raw, &options).unwrap();
        assert_decodes(&packed, &raw);
        assert_eq!(hydra::chunks(&packed).unwrap().len(), len.div_ceil(1024));
    }
}

#[test]
fn the_largest_chunk_round_trips() {
    let raw = vec![7; (64 << 20) + 1];
    let packed = hydra::compress(&raw, &Options::default().level(1).chunk_size(64 << 20)).unwrap();
    assert!(hydra::decompress(&packed).unwrap() == raw);
}

#[test]
fn a_small_input_grows_by_at_most_20_bytes() {
    for len in boundary_sizes().chain([1 << 20]) {
        for sstb in [0, 256, u32::MAX] {
            let packed = hydra::compress(&Sample::Noise.generate(len, 4), &Options::default().sstb(sstb)).unwrap();
            assert!(packed.len() <= len + 20, "{len} bytes became {}", packed.len());
        }
    }
}

#[test]
fn a_large_incompressible_input_grows_by_at_most_a_ten_thousandth() {
    let raw = Sample::Noise.generate(9 << 20, 5);
    let packed = hydra::compress(&raw, &Options::default()).unwrap();
    assert!(packed.len() <= raw.len() + raw.len() / 10_000);
    assert!(hydra::decompress(&packed).unwrap() == raw);
}

#[test]
fn the_bound_holds_and_a_short_buffer_is_refused() {
    // On this machine a copy is so dear that a larger payload could have the lower cost.
    let slow_copies = "[cycles]\nraw_byte = 1000\n".parse().unwrap();
    for options in [Options::default(), Options::default().chunk_size(1024), Options::default().machine(slow_copies)] {
        let mut compressor = Compressor::new(&options).unwrap();
        for len in boundary_sizes() {
            let raw = Sample::Noise.generate(len, 6);
            let mut out = vec![0; hydra::compress_bound(len, &options)];
            let written = compressor.compress_into(&raw, &mut out).unwrap();
            assert!(hydra::decompress(&out[..written]).unwrap() == raw);
            let refused = compressor.compress_into(&raw, &mut out[..written - 1]);
            assert!(matches!(refused, Err(hydra::Error::OutputTooLarge { .. })));
        }
    }
    assert_eq!(hydra::compress_bound(usize::MAX, &Options::default()), usize::MAX);
}

#[test]
fn the_old_contents_of_the_output_do_not_show() {
    let raw = Sample::Pack.generate(400_000, 7);
    let mut decompressor = Decompressor::new();
    for codec in CodecSet::all().names() {
        let packed = hydra::compress(&raw, &only(codec).level(2)).unwrap();
        for mut out in [vec![0; raw.len()], vec![0xff; raw.len()], Sample::Noise.generate(raw.len(), 8)] {
            assert_eq!(decompressor.decompress_into(&packed, &mut out).unwrap(), raw.len());
            assert!(out == raw, "{codec}");
        }
    }
}
