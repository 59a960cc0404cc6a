//! The splitlz encoder writes the same valid payload on every tier, and reports the work that the decoder counts.

use hydra_lz::Block;
use hydra_reference::Reference;
use hydra_samples::{Rng, Sample};
use hydra_tests::round_trip::check_splitlz;

fn whole(chunk: &[u8], level: u8, sstb: u32) -> Vec<u8> {
    check_splitlz(&[Block { chunk, start: 0, end: chunk.len(), stride: 1 }], level, sstb).remove(0)
}

#[test]
fn every_kind_of_data_at_every_level() {
    let mut rng = Rng::new(1);
    for (sample, level) in Sample::ALL.iter().flat_map(|sample| (1..=9).map(move |level| (sample, level))) {
        let chunk = &sample.generate(if level < 5 { 24_000 } else { 5000 }, level.into());
        let (cut, stride) = (rng.between(1, chunk.len() - 1), [1, 2, 3, 4, 8, 32, 256, 1536][rng.below(8)]);
        let blocks = [(0, cut), (cut, chunk.len())].map(|(start, end)| Block { chunk, start, end, stride });
        check_splitlz(&blocks[rng.below(2)..], level, [0, 256, 4096, u32::MAX][rng.rank(4)]);
    }
}

#[test]
fn lengths_around_those_of_a_token_a_byte_and_a_vector() {
    for len in (1..=70).chain(253..=259).chain(511..=513) {
        let noise = Sample::Noise.generate(len, 1);
        for level in [1, 4, 6] {
            whole(&vec![9; len], level, 0);
            whole(&noise.repeat(2), level, 0);
        }
    }
}

#[test]
fn more_tokens_and_more_literals_than_a_section_holds() {
    let mut rng = Rng::new(2);
    let words: Vec<_> = (0..1000).map(|_| rng.bytes(7)).collect();
    let tokens: Vec<u8> = (0..50_000).flat_map(|_| words[rng.below(1000)].clone()).collect();
    let literals = [131_072, 131_073, 131_200].map(|len| [Sample::Noise.generate(len, 1), vec![0; 99]].concat());
    // A chance match may bring the shorter ones below the limit.
    for (chunk, level) in literals[..2].iter().flat_map(|chunk| [1, 4, 6].map(|level| (chunk, level))) {
        whole(chunk, level, 0);
    }
    for chunk in [&tokens, &literals[2], &Sample::Skewed.generate(300_000, 1)] {
        for level in [1, 4, 6] {
            let mut reference = Reference::default();
            reference.splitlz(&whole(chunk, level, 0), &[], chunk.len()).unwrap();
            assert!(reference.met.contains(&("later section", 1)), "one section at level {level}");
        }
    }
}

#[test]
fn offsets_up_to_the_limit_are_used_and_none_beyond() {
    const LIMIT: usize = 1 << 24;
    let piece = Sample::Noise.generate(4000, 3);
    for (offset, level) in [(LIMIT - piece.len(), 1), (LIMIT + 1, 1), (LIMIT, 3), (LIMIT + 1, 3)] {
        let chunk = &[&piece[..], &vec![0; offset - piece.len()], &piece].concat();
        let blocks = [0, offset].map(|start| Block { chunk, start, end: start + piece.len(), stride: 1 });
        let payload = check_splitlz(&blocks, level, 0).remove(1);
        assert_eq!(payload.len() < piece.len() / 2, offset <= LIMIT, "offset {offset} at level {level}");
    }
}
