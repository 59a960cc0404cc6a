//! The encoders, over their options.

use crate::dice::Dice;
use crate::{frame, splitlz};
use hydra::{CodecSet, Content, FilterSet, Options};
use hydra_lz::{Block, Encoder};
use hydra_model::{Lambda, Machine, Pricing};
use hydra_samples::Sample;
use hydra_simd::Cpu;
use std::io::Write;

/// A fuzz input holds the choices for the options, then for the data.
pub fn fuzz(input: &[u8]) {
    let mut dice = Dice::new(input);
    let (level, sstb) = (1 + dice.below(9) as u8, [0, 256, dice.size(16), dice.size(30) << 2][dice.below(4)] as u32);
    let bits = if level < 5 && dice.rarely(64) { 18 } else { 13 };
    if dice.one_in(2) {
        let stride = [1, 1 + dice.size(9)][dice.below(2)];
        let (mut cuts, chunk) = (dice.rng(), data(&mut dice, bits));
        let mut ends = vec![cuts.below(chunk.len()), cuts.below(chunk.len()), chunk.len()];
        ends.sort();
        ends.dedup();
        let (first, ends) = if cuts.one_in(2) { (0, &ends[ends.len() - 1..]) } else { (ends[0], &ends[1..]) };
        let starts = [first].into_iter().chain(ends.iter().copied());
        let blocks = starts.zip(ends).map(|(start, &end)| Block { chunk: &chunk, start, end, stride });
        check_splitlz(&blocks.filter(|block| block.start < block.end).collect::<Vec<_>>(), level, sstb);
    } else {
        let codecs = subset(&mut dice, CodecSet::all().names(), "raw").parse().unwrap();
        let filters = subset(&mut dice, FilterSet::all().names(), "none").parse().unwrap();
        let options = Options::default().level(level).sstb(sstb).codecs(codecs).filters(filters).threads(1);
        let options = options.chunk_size(1024 + dice.size(25));
        let options = if dice.one_in(4) { options.content(content(&mut dice)) } else { options };
        let write_len = 1 + dice.size(16);
        check_library(&data(&mut dice, bits), &options, write_len);
    }
}

fn content(dice: &mut Dice) -> Content {
    const NAMES: &str = "bc1 bc3 bc4 bc5 bc6h bc7 astc etc2 etc2-alpha r8 r16 rgb8 rgba8 vertices indices16 indices32 \
                         pcm8 pcm16 pcm24 pcm32 pcm-float fp32 fp16 spirv x86 arm64";
    let name = dice.pick(&NAMES.split(' ').collect::<Vec<_>>());
    let texts = [format!("{name}:{}", dice.size(10)), format!("{name}:2"), name.into()];
    texts.iter().find_map(|text| text.parse().ok()).expect(name)
}

fn subset(dice: &mut Dice, names: impl Iterator<Item = &'static str>, otherwise: &str) -> String {
    let mask = dice.byte();
    let names: Vec<_> = names.enumerate().filter(|(index, _)| mask >> (index % 8) & 1 == 1).map(|it| it.1).collect();
    if names.is_empty() { otherwise.into() } else { names.join(",") }
}

/// Pieces of under `2^bits` bytes each: literals, runs, matches, records and samples.
pub(crate) fn data(dice: &mut Dice, bits: usize) -> Vec<u8> {
    let mut data = Vec::new();
    for _ in 0..1 + dice.size(6) {
        let (len, start) = (dice.size(bits), data.len());
        match dice.below(6) {
            0 if dice.one_in(4) => data.extend(crate::fields::header(dice)),
            0 => data.extend(dice.bytes(len % 64)),
            1 => data.resize(start + len, dice.byte()),
            2 | 3 if start > 0 => {
                let offset = 1 + dice.size(bits + 2) % start;
                (start..start + len).for_each(|at| data.push(data[at - offset]));
            }
            4 => {
                let (stride, mut rng) = (1 + dice.size(8), dice.rng());
                let columns: Vec<_> = (0..stride).map(|_| (rng.rank(4), 1 + rng.rank(256))).collect();
                data.extend(rng.bytes(stride));
                for (at, &(step, noise)) in (start..start + len).zip(columns.iter().cycle()) {
                    data.push(data[at].wrapping_add((step + rng.below(noise)) as u8));
                }
            }
            _ => data.extend(dice.pick(Sample::ALL).generate(len, dice.byte().into())),
        }
        if data.len() >> bits > 1 {
            break;
        }
    }
    data
}

/// Encodes the `blocks` of one chunk. Checks that all tiers write the same, that it decodes, and that the work is right.
pub fn check_splitlz(blocks: &[Block], level: u8, sstb: u32) -> Vec<Vec<u8>> {
    let pricing = Pricing { machine: Machine::built_in(), lambda: Lambda::from_sstb(sstb) };
    let mut by_tier = Cpu::all().map(|cpu| {
        let mut encoder = Encoder::new(cpu);
        encoder.start_chunk();
        let encode = |block| {
            let mut payload = Vec::new();
            let work = encoder.encode(block, level, pricing, &mut payload);
            (payload, work)
        };
        blocks.iter().map(encode).collect::<Vec<_>>()
    });
    let first = by_tier.next().expect("there is a portable tier");
    assert!(by_tier.all(|other| other == first), "the tiers write different payloads at level {level}");
    let check = |(&Block { chunk, start, end, .. }, (payload, work))| {
        let case = splitlz::Case { history: chunk[..start].to_vec(), payload, len: end - start };
        let (decoded, decoders_work) = case.check().expect("the encoder writes valid payloads");
        assert!(decoded == chunk[start..end], "wrong bytes at level {level}");
        assert_eq!(work, decoders_work, "at level {level}");
        case.payload
    };
    blocks.iter().zip(first).map(check).collect()
}

fn check_library(raw: &[u8], options: &Options, write_len: usize) {
    let packed = hydra::compress(raw, options).unwrap();
    assert!(packed.len() <= hydra::compress_bound(raw.len(), options), "above the bound with {options:?}");
    assert!(frame::check(&packed, raw.len()).unwrap() == raw, "wrong bytes with {options:?}");
    let mut encoder = hydra::Encoder::new(Vec::new(), options).unwrap();
    raw.chunks(write_len).for_each(|piece| encoder.write_all(piece).unwrap());
    assert!(encoder.finish().unwrap() == packed, "writes of {write_len} bytes change the stream with {options:?}");
}
