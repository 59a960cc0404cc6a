//! Every filter is exact on any bytes, on every instruction set.

use hydra_filters::{Filter, MAX_FILTERED_LEN};
use hydra_reference::undo_filter;
use hydra_samples::{Rng, Sample};
use hydra_simd::Cpu;
use hydra_tests::tier::Kernels;

/// Checks `id` and `params`, if they are valid, on `stored` as the filtered bytes. Tells whether they were.
fn check(id: u8, params: &[u8], stored: &[u8], rng: &mut Rng, tiers: &mut [Kernels]) -> bool {
    let Ok(filter) = Filter::parse(id, params, stored.len()) else { return false };
    let start = rng.below(1 << 24);
    let raw = undo_filter(id, params, stored, start).unwrap();
    for tier in tiers {
        let offset = rng.below(64);
        let mut buffer = [&rng.bytes(offset), stored, &[0xA5; 64]].concat();
        tier.undo(&filter, &mut buffer[offset..][..stored.len()], start);
        assert!(buffer[offset..] == [&raw[..], &[0xA5; 64]].concat(), "undoing {filter} on {} bytes", raw.len());
    }
    let mut filtered = rng.bytes(raw.len());
    if filter.needs_fitting() {
        // Bytes that the filter restores are unlike the others, so both are tried.
        for raw in [&raw, stored] {
            let fitted = filter.fitted(raw);
            fitted.apply(raw, start, &mut filtered);
            assert!(undo_filter(id, &fitted.params(), &filtered, start).unwrap() == raw, "applying {fitted}");
        }
        return true;
    }
    filter.apply(&raw, start, &mut filtered);
    assert!(filtered == stored, "applying {filter} to {} bytes", raw.len());
    true
}

/// Checks `rounds` valid parameters from `params` on random bytes of random lengths, mostly short ones.
fn check_many(
    id: u8,
    rounds: usize,
    mut params: impl FnMut(&mut Rng) -> Vec<u8>,
    data: impl Fn(&mut Rng, usize) -> Vec<u8>,
) {
    let (mut rng, mut tiers, mut done) = (Rng::new(id.into()), Kernels::all(), 0);
    while done < rounds {
        let longest = [40, 700, 5000, 30_000][rng.below(4)];
        let len = rng.below(longest);
        let (params, stored) = (params(&mut rng), data(&mut rng, len));
        done += usize::from(check(id, &params, &stored, &mut rng, &mut tiers));
    }
}

#[test]
fn records_match_the_oracle() {
    let params = |rng: &mut Rng| {
        let most = [5, 20, 300][rng.below(3)];
        [&[rng.below(16) as u8][..], &(rng.below(most) as u16).to_le_bytes()].concat()
    };
    check_many(1, 3000, params, Rng::bytes);
}

#[test]
fn audio_matches_the_oracle() {
    let params = |rng: &mut Rng| {
        let len = 64 << rng.below(2);
        [vec![rng.below(16) as u8], rng.bytes(len)].concat()
    };
    check_many(2, 400, params, Rng::bytes);
}

#[test]
fn pixels_match_the_oracle() {
    check_many(3, 3000, |rng| vec![rng.below(128) as u8, rng.below(256) as u8, rng.rank(40) as u8, 0], Rng::bytes);
}

#[test]
fn textures_match_the_oracle() {
    check_many(4, 1000, |rng| rng.bytes(1), Rng::bytes);
}

#[test]
fn x86_matches_the_oracle_where_opcodes_crowd() {
    let data = |rng: &mut Rng, len: usize| {
        let bytes = [0xE8, 0, 0xFF, 0x8B, 0x05, 0xE9, 0x8D, 0x3D, 0x12, 0x7F];
        let kinds = rng.between(1, bytes.len());
        (0..len).map(|_| bytes[rng.below(kinds)]).collect()
    };
    let params = |rng: &mut Rng| [vec![rng.below(2) as u8], rng.bytes(4)].concat();
    check_many(5, 600, params, data);
    check_many(5, 100, params, |rng, len| Sample::X86.generate(len, rng.next_u64()));
}

#[test]
fn arm64_matches_the_oracle() {
    check_many(6, 300, |rng| rng.bytes(4), Rng::bytes);
}

#[test]
fn spirv_matches_the_oracle() {
    let params = |rng: &mut Rng| vec![rng.below(256) as u8, rng.rank(256) as u8, u8::from(rng.one_in(2))];
    let escapes = |rng: &mut Rng, len: usize| (0..len).map(|_| [0xC0, 0xC1, 0xC2, 0x9F][rng.rank(4)]).collect();
    check_many(9, 300, params, Rng::bytes);
    check_many(9, 100, params, escapes);
    check_many(9, 200, params, |rng, len| {
        Sample::Spirv.generate(len + 400, rng.next_u64()).split_off(4 * rng.rank(100))
    });
}

#[test]
fn pcm_matches_the_oracle() {
    let params = |rng: &mut Rng| {
        let (head, len) = ([192, 16, 24, 24, 24, 24].map(|end| rng.below(end) as u8), [100, 228][rng.below(2)]);
        [&head[..], &rng.bytes(len)].concat()
    };
    check_many(10, 300, params, Rng::bytes);
    for sample in [Sample::Stereo24, Sample::MonoFloat, Sample::Zeros] {
        check_many(10, 50, params, |rng, len| sample.generate(len, rng.next_u64()));
    }
}

#[test]
fn a64_matches_the_oracle() {
    check_many(8, 300, |rng| [rng.bytes(5), vec![rng.below(4) as u8]].concat(), Rng::bytes);
}

#[test]
fn floats_matches_the_oracle() {
    let params = |rng: &mut Rng| {
        [&[0xCF, 0x0F, rng.below(256) as u8, rng.rank(256) as u8, 0][..], &rng.bytes(7), &[0x3E]].concat()
    };
    // The marker is the top of 3F3F, so codes lie among floats below 1, NaNs and infinities.
    let codes = |rng: &mut Rng, len: usize| {
        (0..len).map(|_| [0x3F, 0x3C, 0x3D, 0x3E, 0x7F, 0x80, 0xFF, 0][rng.rank(8)]).collect()
    };
    check_many(11, 300, params, codes);
    check_many(11, 50, params, Rng::bytes);
    check_many(11, 100, params, |rng, len| Sample::Normals.generate(len, rng.next_u64()));
}

#[test]
fn floats_keeps_a_block_that_leaves_no_marker_free() {
    let mut raw = Sample::Normals.generate(12_000, 1);
    raw.extend((0..1u32 << 14).flat_map(|marker| (marker << 18).to_le_bytes()));
    let params = [&[0; 5][..], &1f64.to_le_bytes()].concat();
    assert!(check(11, &params, &raw, &mut Rng::new(1), &mut Kernels::all()));
}

#[test]
fn unwind_matches_the_oracle() {
    let params = |rng: &mut Rng| vec![rng.rank(256) as u8, 0, rng.below(256) as u8, rng.rank(256) as u8];
    check_many(12, 200, params, |rng, len| (0..len).map(|_| [0, 0, 16, 0xFF][rng.rank(4)]).collect());
    check_many(12, 100, params, |rng, len| {
        Sample::Unwind.generate(len + 400, rng.next_u64()).split_off(4 * rng.rank(100))
    });
}

#[test]
fn the_longest_blocks_and_records_are_exact() {
    let (mut rng, mut tiers) = (Rng::new(7), Kernels::all());
    let stored = rng.bytes(MAX_FILTERED_LEN);
    let extremes: [(u8, &[u8]); 5] =
        [(1, &[14, 255, 255]), (1, &[4, 1, 0]), (2, &[3; 129]), (3, &[0x78, 255, 255, 255]), (3, &[0x7E, 32, 0, 0])];
    for (id, params) in extremes {
        assert!(check(id, params, &stored, &mut rng, &mut tiers));
    }
}

#[test]
fn the_example_in_the_specification_holds() {
    let mut block = [0, 4, 1, 2, 0, 0, 0xFF];
    Kernels::new(Cpu::best()).undo(&Filter::parse(1, &[5, 1, 0], block.len()).unwrap(), &mut block, 0);
    assert_eq!(block, [0, 1, 2, 1, 1, 1, 0xFF]);
    let mut block = [0x13, 0xC4, 7, 0xA0, 0xFF, 0x5F, 0, 0xC0, 0x61, 0x62, 0x63, 0x64, 0, 0, 0, 0];
    Kernels::new(Cpu::best()).undo(&Filter::parse(9, &[4, 0, 0], block.len()).unwrap(), &mut block, 0);
    assert_eq!(block, [0x2_0013, 7, 6, 0x6463_6261].map(u32::to_le_bytes).as_flattened());
}
