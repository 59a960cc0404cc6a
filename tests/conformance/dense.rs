//! The dense codec: quick, seeded runs of its fuzz target, and what a block may take over from the one before.

use hydra::{CodecSet, Options};
use hydra_samples::{Rng, Sample};
use hydra_simd::Cpu;
use hydra_tests::dense::Case;
use hydra_tests::dice::Dice;
use hydra_tests::forge::{DENSE, RAW, block, chunk, indexed, last_block};
use hydra_tests::frame;

#[test]
fn random_payloads_valid_and_mutated() {
    let mut refused = 0;
    for seed in 0..120 {
        let input = Rng::new(seed).bytes(48);
        let mut dice = Dice::new(&input);
        let mut case = Case::valid(&Vec::from_iter(Cpu::all()), &mut dice);
        case.mutate(&mut dice);
        refused += usize::from(case.check().is_none());
    }
    assert!(refused > 80, "{refused} refused");
}

#[test]
fn every_truncation_and_extension_is_refused() {
    let text = Sample::Markup.generate(400, 1);
    for seed in 0..3 {
        let mut case = Case::written(Cpu::best(), &text, &[300], &mut Dice::new(&[seed]));
        let whole = [&case.blocks[0].1[..], &[0]].concat();
        for len in 0..=whole.len() {
            case.blocks[0].1 = whole[..len].to_vec();
            assert_eq!(case.check().is_some(), len + 1 == whole.len(), "{len} bytes");
        }
    }
}

/// The scratch still holds the right statistics, from a block that ended at the right place.
#[test]
fn a_block_keeps_nothing_from_another_chunk() {
    let text = Sample::Markup.generate(1000, 1);
    let cases = (0..=255).map(|seed| Case::written(Cpu::best(), &text, &[500, 500], &mut Dice::new(&[seed])));
    let case = { cases }.find(|case| case.blocks[1].1[0] & 3 == 3).unwrap();
    assert!(frame::check(&case.frame(), 1000).unwrap() == text);
    let second = [block(RAW, 500, &text[..500]), last_block(DENSE, &case.blocks[1].1)].concat();
    let stream = indexed(&[chunk(500, &last_block(DENSE, &case.blocks[0].1)), chunk(1000, &second)]);
    assert!(frame::check(&stream, 2000).is_err());
    assert!(hydra::decompress(&stream).unwrap_err().to_string().contains("goes on from"));
}

#[test]
fn it_wins_at_a_low_sstb_and_is_not_chosen_by_default() {
    let raw = [Sample::Text, Sample::X86].map(|sample| sample.generate(60_000, 1)).concat();
    let compress =
        |sstb, codecs| hydra::compress(&raw, &Options::default().level(8).sstb(sstb).codecs(codecs)).unwrap();
    let [dense, native] = [CodecSet::all(), CodecSet::native()].map(|codecs| compress(0, codecs));
    assert!(dense.len() < native.len() * 97 / 100, "{} and {} bytes", dense.len(), native.len());
    assert!(frame::check(&dense, raw.len()).unwrap() == raw);
    assert!(compress(256, "native,dense".parse().unwrap()) == compress(256, CodecSet::native()));
}
