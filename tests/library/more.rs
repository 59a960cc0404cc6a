//! More is never worse, on seeded inputs of many kinds. `tests/tools/more_is_never_worse.rs` checks files.

use hydra_samples::{Rng, Sample};
use hydra_tests::awkward::GENERATORS;
use hydra_tests::more::{self, Comparison};

const LEN: usize = 100_000;

fn inputs() -> impl Iterator<Item = (&'static str, Vec<u8>)> {
    let awkward = GENERATORS.iter().map(|&(name, generate)| (name, generate(&mut Rng::new(1), LEN)));
    awkward.chain(Sample::ALL.iter().map(|sample| (sample.name(), sample.generate(LEN, 1))))
}

/// Below level 9 choices rest on samples and estimates, so one comparison in `rarity` may fail, and none by much.
fn check_all(rarity: usize, compare: impl Fn(&[u8]) -> Vec<Comparison>) {
    const WORST: f64 = 0.3;
    let all: Vec<_> = inputs().flat_map(|(name, raw)| compare(&raw).into_iter().map(move |one| (name, one))).collect();
    let broken: Vec<_> = all.iter().filter(|(_, comparison)| !comparison.holds()).collect();
    let report: Vec<_> = broken.iter().map(|(name, comparison)| format!("{name} {comparison}")).collect();
    println!("{} of {} fail: {report:#?}", broken.len(), all.len());
    assert!(broken.len() * rarity <= all.len() && broken.iter().all(|(_, comparison)| comparison.excess() < WORST));
}

#[test]
fn a_higher_level_costs_no_more() {
    check_all(20, |raw| more::levels(raw, &[1, 2, 3, 4, 5, 6, 7, 8], 256));
}

#[test]
fn more_codecs_or_filters_cost_no_more() {
    let (codecs, filters) = (more::codec_lists(), more::filter_lists());
    check_all(100, |raw| {
        [1, 4].into_iter().flat_map(|level| more::choices(raw, level, 256, &codecs, &filters)).collect()
    });
}

#[test]
fn a_lower_sstb_is_no_larger() {
    check_all(12, |raw| [1, 4].into_iter().flat_map(|level| more::sstbs(raw, level, &[64, 256, 1024, 4096])).collect());
}

#[test]
fn inputs_that_mislead_prices_and_probes_keep_every_promise() {
    for &(name, generate) in
        GENERATORS.iter().filter(|(name, _)| ["four-symbols", "hashes", "noise-twice"].contains(name))
    {
        let raw = generate(&mut Rng::new(1), 1 << 20);
        let choices =
            [1, 4].into_iter().flat_map(|level| more::choices(&raw, level, 256, &["native", "zstd"], &["none"]));
        for comparison in more::levels(&raw, &[1, 2, 3, 4, 5, 6, 8], 256).into_iter().chain(choices) {
            assert!(comparison.holds(), "{name} {comparison}");
        }
    }
}

#[test]
fn from_level_2_short_records_that_differ_in_a_byte_need_no_stock_codec() {
    let raw: String = (1..=20_000).map(|number| format!("{number}\n")).collect();
    for level in [2, 3, 4, 6, 8] {
        for comparison in more::choices(raw.as_bytes(), level, 256, &more::codec_lists(), &[]) {
            assert!(comparison.holds(), "{comparison}");
        }
    }
}
