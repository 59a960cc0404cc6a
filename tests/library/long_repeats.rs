//! A long repeat costs next to nothing at every level, and every block fits a small decoder.

use crate::support::blocks;
use hydra::{FilterSet, Options};
use hydra_samples::Sample;

#[test]
fn a_file_followed_by_itself_is_hardly_larger() {
    for level in 1..=9 {
        let len = match level {
            ..=5 => 3_500_001,
            6..=8 => 400_001,
            9.. => 100_001,
        };
        let once = Sample::Pack.generate(len, level.into());
        for filters in [FilterSet::all(), FilterSet::none()] {
            let options = Options::default().level(level).filters(filters);
            let [alone, twice] = [1, 2].map(|copies| hydra::compress(&once.repeat(copies), &options).unwrap().len());
            assert!(twice * 100 <= alone * 102, "level {level}, {filters:?}: {alone}, then {twice}");
        }
    }
}

#[test]
fn no_filtered_block_is_longer_than_496_kib() {
    for sample in [Sample::X86, Sample::Arm64, Sample::Bc1, Sample::Bc3, Sample::Rgb, Sample::Vertices] {
        let blocks = blocks(&hydra::compress(&sample.generate(2 << 20, 1), &Options::default().level(2)).unwrap());
        let longest = blocks.iter().filter(|block| block.filter != "none").map(|block| block.raw_bytes).max();
        assert!(longest.is_some_and(|len| len <= 496 << 10), "{sample:?}: {longest:?}");
    }
}
