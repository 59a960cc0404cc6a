//! Headers and declared content help where they are true, and cost almost nothing where they lie.

use hydra::{BlockInfo, Machine, Options};
use hydra_samples::{Rng, Sample};
use hydra_tests::headers::{self, elf, pe, tar, wav};

const LEN: usize = 120_000;

fn size(raw: &[u8], options: &Options) -> usize {
    hydra::compress(raw, options).unwrap().len()
}

fn block_at(raw: &[u8], at: usize, options: &Options) -> BlockInfo {
    let (packed, mut blocks) = (hydra::compress(raw, options).unwrap(), Vec::new());
    let note = |block: &BlockInfo| {
        blocks.push(block.clone());
        Ok(())
    };
    hydra::inspect_reader(&packed[..], &Machine::built_in(), note).unwrap();
    blocks.into_iter().rfind(|block| block.raw_offset <= at as u64).unwrap()
}

/// Notes in `faults` where `raw` is more than 1% larger than it is with the magic bytes of its WAV header broken.
fn compare_with_no_header(case: &str, raw: &[u8], faults: &mut Vec<String>) {
    let mut hidden = raw.to_vec();
    hidden[raw.windows(4).position(|bytes| bytes == b"WAVE").unwrap()] = b'X';
    for level in [4, 6] {
        let [with, without] = [raw, &hidden].map(|raw| size(raw, &Options::default().level(level)));
        faults.extend((with * 100 > without * 101).then(|| format!("{case}, level {level}: {with} against {without}")));
    }
}

#[test]
fn headers_give_the_start_and_the_kind_of_an_asset_at_any_offset() {
    let sample = |sample: Sample| sample.generate(LEN, 1);
    let cases = [
        (wav(1, 2, 24, LEN as u32, &sample(Sample::Stereo24)), "24-bit sound"),
        (wav(3, 1, 32, LEN as u32, &sample(Sample::MonoFloat)), "float sound"),
        (sample(Sample::Spirv), "SPIR-V shaders"),
        (elf(&sample(Sample::Arm64)), "ARM64 code"),
        (pe(&sample(Sample::X86)), "x86 code"),
    ];
    for (file, content) in cases {
        let raw = [Sample::Text.generate(7777, 1), file].concat();
        let block = block_at(&raw, raw.len() - LEN / 2, &Options::default());
        assert_eq!((block.raw_offset, block.content), ((raw.len() - LEN) as u64, Some(content)));
    }
}

#[test]
fn a_wav_header_that_names_the_wrong_format_is_overruled() {
    let cases = [(Sample::Stereo24, "24-bit sound"), (Sample::Bc1, "BC1 textures")];
    for (tag, channels, bits) in [(1, 1, 8), (1, 2, 16), (1, 5, 24), (3, 1, 32)] {
        for (sample, content) in cases {
            let file = wav(tag, channels, bits, LEN as u32, &sample.generate(LEN, 1));
            assert_eq!(
                block_at(&file, LEN / 2, &Options::default()).content,
                Some(content),
                "{channels} of {bits} bits"
            );
        }
        let (file, mut faults) = (wav(tag, channels, bits, LEN as u32, &Sample::Stereo16.generate(LEN, 1)), Vec::new());
        compare_with_no_header(&format!("{channels} of {bits} bits"), &file, &mut faults);
        assert!(faults.is_empty(), "{faults:#?}");
    }
}

#[test]
fn a_streamed_wav_does_not_claim_the_files_after_it() {
    let (sound, mut faults) = (wav(1, 2, 16, 0x7FFF_FFFF, &Sample::Stereo16.generate(LEN, 1)), Vec::new());
    let [text, picture, texture] = [Sample::Markup, Sample::Rgb, Sample::Bc3].map(|sample| sample.generate(LEN, 2));
    let members = [&sound[..], &text, &picture, &texture];
    compare_with_no_header("in a tar", &tar(&members), &mut faults);
    compare_with_no_header("back to back", &members.concat(), &mut faults);
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn declared_content_is_used_if_true_and_overruled_if_not() {
    let declared = |kind: &str| Options::default().content(kind.parse().unwrap());
    // Too short for the survey.
    let short = Sample::Stereo16.generate(8000, 1);
    assert!(size(&short, &declared("PCM16:2")) < size(&short, &Options::default()) * 9 / 10);
    let raw = Sample::Stereo24.generate(LEN, 1);
    for kind in ["pcm24:2", "bc1:1024", "vertices:20", "rgba8:300", "spirv"] {
        assert_eq!(block_at(&raw, LEN / 2, &declared(kind)).content, Some("24-bit sound"), "{kind}");
    }
    for (kind, words) in
        [("sepia", "bc1, bc2"), ("vertices", "stride"), ("pcm16:0", "channels"), ("x86:4", "no number")]
    {
        assert!(kind.parse::<hydra::Content>().unwrap_err().to_string().contains(words), "{kind}");
    }
}

#[test]
fn damaged_and_cut_headers_do_no_harm() {
    let (mut rng, files) = (Rng::new(1), headers::files(6000));
    for _ in 0..400 {
        let mut file = files[rng.below(files.len())].clone();
        for _ in 0..rng.below(6) {
            let reach = [48, 140, 380][rng.below(3)];
            file[rng.below(reach)] = [0, 1, b'9', b'"', 0x7F, 0xFF, rng.below(256) as u8][rng.below(7)];
        }
        file.truncate(rng.below(2 * file.len()) >> (4 * rng.below(2)));
        headers::fuzz(&file);
    }
}
