//! What a fixed set of inputs and options compresses to, which must not depend on the processor or the system.
//!
//! With `HYDRA_FINGERPRINTS` set to a folder, each test leaves a list of lengths and hashes there, and
//! `.ci/checks/targets` compares the folders. Codecs and kinds of data come from their tables, so new ones are covered.

use hydra::{Base, CodecSet, FilterSet, Info, Options, Target};
use hydra_samples::Sample;
use sha2::{Digest, Sha256};
use std::io::Cursor;
use std::path::Path;

#[derive(Default)]
struct Fingerprints(String);

impl Fingerprints {
    fn compress(&mut self, case: &str, raw: &[u8], options: &Options) {
        self.add(case, raw, &hydra::compress(raw, options).expect(case));
    }

    fn add(&mut self, case: &str, raw: &[u8], packed: &[u8]) {
        assert!(hydra::decompress(packed).expect(case) == raw, "{case} decodes to other bytes");
        self.0 += &format!("{case}: {} {:x}\n", packed.len(), Sha256::digest(packed));
    }

    fn save(self, name: &str) {
        if let Some(folder) = std::env::var_os("HYDRA_FINGERPRINTS") {
            std::fs::write(Path::new(&folder).join(name), self.0).unwrap();
        }
    }
}

/// The planner, the filters and the selector, with everything to choose from.
#[test]
fn every_kind_of_data() {
    let mut prints = Fingerprints::default();
    for sample in Sample::ALL {
        for (level, sstb, len) in [(1, 4096, 70_000), (4, 256, 40_000), (8, 16, 9000)] {
            let case = format!("{} at level {level}, sstb {sstb}", sample.name());
            prints.compress(&case, &sample.generate(len, level.into()), &Options::default().level(level).sstb(sstb));
        }
    }
    prints.save("data");
}

/// Alone and at sstb 0, a codec's bytes reach the output even where another would win.
#[test]
fn every_codec_alone() {
    let mut prints = Fingerprints::default();
    let kinds = [Sample::Text, Sample::Vertices, Sample::NearRepeats, Sample::X86];
    let short = kinds.map(|kind| kind.generate(5000, 1)).concat();
    // Beyond 64 KiB, match finders change their tables and hashes.
    let long = Sample::Pack.generate(300_000, 2);
    for codec in CodecSet::all().names() {
        let options = Options::default().codecs(codec.parse().unwrap()).sstb(0);
        for level in 1..=9 {
            let options = options.clone().level(level).filters(FilterSet::none());
            prints.compress(&format!("{codec} at level {level}"), &short, &options);
        }
        prints.compress(&format!("{codec} on zeros"), &[0; 5000], &options);
        prints.compress(&format!("{codec} on a pack"), &long, &options.level(2));
    }
    prints.save("codecs");
}

#[test]
fn long_and_short_chunks() {
    let (mut prints, raw) = (Fingerprints::default(), Sample::Pack.generate(1_500_000, 3));
    prints.compress("one long chunk", &raw, &Options::default());
    prints.compress("chunks on threads", &raw[..300_000], &Options::default().chunk_size(50_000).threads(3));
    prints.compress("the greatest sstb", &raw[..100_000], &Options::default().sstb(u32::MAX));
    for len in [0, 1, 17, 300] {
        prints.compress(&format!("{len} bytes"), &raw[..len], &Options::default().level(9));
    }
    prints.save("chunks");
}

#[test]
fn dictionaries_and_patches() {
    let (mut prints, samples) = (Fingerprints::default(), [0, 1, 2, 3].map(|seed| Sample::Markup.generate(4000, seed)));
    let dictionary = hydra::train(&samples, 6000).unwrap();
    prints.0 += &format!("trained: {:x}\n", Sha256::digest(&dictionary));
    // It is long enough for anchors to pick the parts that a chunk is compared with.
    let old = [Sample::X86.generate(100_000, 1), Sample::Noise.generate(2_300_000, 1)].concat();
    let mut new = [&old[1_000_000..1_030_000], &Sample::X86.generate(10_000, 2), &old[..40_000]].concat();
    new.iter_mut().step_by(97).for_each(|byte| *byte ^= 3);
    for (base, raw) in
        [(Base::dictionary(dictionary).unwrap(), Sample::Markup.generate(5000, 9)), (Base::old(old), new)]
    {
        for level in [1, 4, 8] {
            let packed = hydra::compress(&raw, &Options::default().level(level).base(&base)).unwrap();
            assert!(hydra::decompress_with_base(&packed, &base).unwrap() == raw);
            prints.0 += &format!("{base:?} at level {level}: {} {:x}\n", packed.len(), Sha256::digest(packed));
        }
    }
    prints.save("bases");
}

/// The search for an sstb computes with floats.
#[test]
fn budgets() {
    let (mut prints, options) = (Fingerprints::default(), Options::default().level(2));
    let inputs = [Sample::Markup, Sample::Stereo16, Sample::Bc1].map(|sample| sample.generate(15_000, 4));
    let raw = inputs.concat();
    let ends = [0, 20_000].map(|sstb| hydra::compress(&raw, &options.clone().sstb(sstb)).unwrap());
    let middle = |of: fn(&Info) -> u64| ends.iter().map(|packed| of(&hydra::inspect(packed).unwrap()) / 2).sum();
    for target in [Target::Size(middle(Info::compressed_bytes)), Target::Speed(middle(Info::modeled_speed))] {
        let found = hydra::compress_to_target(&inputs, |raw| Ok(Cursor::new(raw)), || Ok(Vec::new()), target, &options);
        let (budget, frames) = found.unwrap();
        prints.add(&format!("{target:?} at sstb {}", budget.sstb), &raw, &frames);
    }
    prints.save("budgets");
}

/// Grouping, the keys of the chunks and the directory.
#[test]
fn packs() {
    let raw = Sample::Markup.generate(20_000, 5);
    let mut builder = hydra::pack::Builder::new(&Options::default().level(2));
    for number in 0..1500 {
        let name = format!("zone{}/{number}.{}", number % 7, ["xml", "lua"][number % 2]);
        builder.add_bytes(&name, &raw[number % 900 * 20..][..number % 300]).unwrap();
    }
    let mut pack = Vec::new();
    builder.shared_chunk_size(8000).write(&mut pack).unwrap();
    Fingerprints(format!("a pack: {} {:x}\n", pack.len(), Sha256::digest(&pack))).save("packs");
}
