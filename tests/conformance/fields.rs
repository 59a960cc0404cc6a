//! The `fields` filter against the reference decoder, on every tier.

use hydra_filters::Filter;
use hydra_filters::fields::{Fields, Format};
use hydra_reference::undo_filter;
use hydra_samples::{Rng, Sample};
use hydra_tests::dice::Dice;
use hydra_tests::fields::{self, ID};
use hydra_tests::filters::Case;
use hydra_tests::tier::Kernels;

const TEXTURES: [Sample; 5] = [Sample::Bc7, Sample::Bc6h, Sample::Astc, Sample::Etc2, Sample::Etc2Alpha];

/// Checks that `raw` comes back from a filter fitted to it, and returns the filter's parameters.
fn round_trip(format: Format, raw: &[u8], tiers: &mut [Kernels]) -> Vec<u8> {
    let (filter, mut stored) = (Filter::Fields(Fields::unfitted(format).fit(raw)), vec![0xA5; raw.len()]);
    filter.apply(raw, 0, &mut stored);
    assert_eq!(Filter::parse(ID, &filter.params(), raw.len()), Ok(filter));
    assert!(raw.len() > 100_000 || undo_filter(ID, &filter.params(), &stored, 0).unwrap() == raw, "{filter}");
    for tier in tiers {
        let mut block = stored.clone();
        tier.undo(&filter, &mut block, 0);
        assert!(block == raw, "{:?} undoing {filter} on {} bytes", tier.cpu, raw.len());
    }
    filter.params()
}

#[test]
fn every_layout_matches_the_reference() {
    for format in 0..5 {
        for (index, layouts) in fields::layouts(format).chunks(3).enumerate() {
            for round in 0..4 {
                let (params, stored) = fields::block(&mut Dice::new(&[round, index as u8, format]), format, layouts, 8);
                assert!(Case { id: ID, params, start: 0, stored }.check().is_some());
            }
        }
    }
}

#[test]
fn both_decoders_know_the_same_layouts() {
    for (format, id, len) in
        (0..6).flat_map(|format| (0..=255).flat_map(move |id| (0..10).map(move |n| (format, id, n))))
    {
        let params = [&[format, 9, 0, 0, 0, id][..], &[0; 9][..len]].concat();
        assert_eq!(Filter::parse(ID, &params, 1).is_ok(), undo_filter(ID, &params, &[0], 0).is_ok(), "{params:?}");
    }
}

#[test]
fn any_bytes_come_back_in_any_format() {
    let (mut rng, mut tiers) = (Rng::new(1), Kernels::all());
    for round in 0..100 {
        let (format, mut raw) = (Format::ALL[round % 5], Vec::new());
        for _ in 0..rng.between(1, 3) {
            let sample = if rng.one_in(2) { TEXTURES[round % 5] } else { Sample::ALL[rng.below(Sample::ALL.len())] };
            raw.extend(sample.generate(16 * rng.rank(2000), rng.next_u64()));
        }
        let ragged = rng.below(16);
        raw.extend(rng.bytes(ragged));
        round_trip(format, &raw, &mut tiers);
    }
}

/// Noise takes every key, and leaves no room for the cells whose keys are taken from them.
#[test]
fn repeats_give_way_where_nothing_is_saved() {
    let mut raw = Rng::new(2).bytes(8 * 60_000);
    raw.copy_within(..80, 80);
    assert_eq!(round_trip(Format::Etc2, &raw, &mut Kernels::all())[1..3], [0, 0]);
    assert_eq!(round_trip(Format::Etc2, &raw, &mut []).len(), 8);
}

#[test]
fn the_longest_blocks_are_exact() {
    for (format, sample) in Format::ALL.into_iter().zip(TEXTURES) {
        let raw = sample.generate(1 << 20, 1);
        assert!(round_trip(format, &raw[..65_535 * format.cell_len()], &mut Kernels::all()).len() > 1);
        assert_eq!(round_trip(format, &raw, &mut Kernels::all()).len(), 1);
    }
}

#[test]
fn textures_get_smaller_than_with_the_other_filters() {
    for sample in TEXTURES {
        let (raw, options) = (sample.generate(200_000, 1), hydra::Options::default().level(5));
        let others = options.clone().filters("records,pixels,texture".parse().unwrap());
        let [with, without] = [options, others].map(|options| hydra::compress(&raw, &options).unwrap());
        assert!(with.len() < without.len() * 99 / 100, "{sample:?}: {} against {}", with.len(), without.len());
        assert!(hydra::decompress(&with).unwrap() == raw);
    }
}
