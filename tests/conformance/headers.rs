//! Headers and declared content help where they are true, and cost almost nothing where they lie.

use hydra::{BlockInfo, Machine, Options};
use hydra_samples::{Rng, Sample};
use hydra_tests::headers::{self, dds, elf, pe, tar, wav};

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

/// Notes in `faults` where one of `files` is more than 1% larger than it is with its `magic` bytes broken.
fn compare_with_no_header(magic: &[u8], files: &[(String, Vec<u8>)], faults: &mut Vec<String>) {
    for (case, file) in files {
        let mut hidden = file.clone();
        hidden[file.windows(magic.len()).position(|bytes| bytes == magic).unwrap()] = b'X';
        for level in [1, 2, 4, 6] {
            let [with, without] = [file, &hidden].map(|raw| size(raw, &Options::default().level(level)));
            faults.extend(
                (with * 100 > without * 101).then(|| format!("{case}, level {level}: {with} against {without}")),
            );
        }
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
        (sample(Sample::Unwind), "unwind tables of code"),
    ];
    for (file, content) in cases {
        let raw = [Sample::Text.generate(7777, 1), file].concat();
        let block = block_at(&raw, raw.len() - LEN / 2, &Options::default());
        assert_eq!((block.raw_offset, block.content), ((raw.len() - LEN) as u64, Some(content)));
    }
}

#[test]
fn a_wav_header_that_lies_costs_at_most_one_percent() {
    let (mut faults, len) = (Vec::new(), LEN as u32);
    let formats = [(1, 1, 8), (1, 2, 16), (1, 1, 24), (1, 2, 24), (1, 5, 24), (1, 1, 32), (3, 1, 32), (3, 2, 32)];
    let truths = [(Sample::Stereo16, 1), (Sample::Stereo24, 3), (Sample::MonoFloat, 6), (Sample::Bc1, 1)];
    for (sample, truth) in truths {
        let wrong_lens = [0, len / 2, 0x7FFF_FFFF].map(|len| (formats[truth], len));
        let (samples, headers) =
            (sample.generate(LEN, 1), formats.map(|format| (format, len)).into_iter().chain(wrong_lens));
        let file = |header @ ((tag, channels, bits), len)| {
            (format!("{sample:?} as {header:?}"), wav(tag, channels, bits, len, &samples))
        };
        compare_with_no_header(b"WAVE", &headers.map(file).collect::<Vec<_>>(), &mut faults);
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn a_dds_header_that_lies_costs_at_most_one_percent() {
    let mut faults = Vec::new();
    for (sample, truth) in [(Sample::Bc1, 71), (Sample::Bc7, 98)] {
        let cells = sample.generate(1 << 16, 1);
        let height = if truth == 71 { 512 } else { 256 };
        let formats = [28, 71, 77, 80, 83, 95, 98].map(|dxgi| (dxgi, height));
        let headers = formats.into_iter().chain([(truth, height / 2), (truth, height * 4)]);
        let file = |header @ (dxgi, height)| (format!("{sample:?} as {header:?}"), dds(dxgi, 256, height, &cells));
        compare_with_no_header(b"DDS ", &headers.map(file).collect::<Vec<_>>(), &mut faults);
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn a_streamed_wav_is_read_but_does_not_claim_the_files_after_it() {
    let (sound, mut faults) = (wav(1, 2, 16, 0x7FFF_FFFF, &Sample::Stereo16.generate(LEN, 1)), Vec::new());
    let [text, picture, texture] = [Sample::Markup, Sample::Rgb, Sample::Bc3].map(|sample| sample.generate(LEN, 2));
    let members = [&sound[..], &text, &picture, &texture];
    compare_with_no_header(b"WAVE", &[("in a tar".into(), tar(&members))], &mut faults);
    compare_with_no_header(b"WAVE", &[("back to back".into(), members.concat())], &mut faults);
    assert!(faults.is_empty(), "{faults:#?}");
    // Too short for the survey.
    let short = wav(1, 2, 16, 0x7FFF_FFFF, &Sample::Stereo16.generate(6000, 1));
    assert_eq!(block_at(&short, 3000, &Options::default().level(4)).raw_offset, 44);
}

#[test]
fn unit_vectors_and_float_sound_are_found_among_other_bytes() {
    for (sample, content) in [(Sample::Normals, "meshes or animations"), (Sample::MonoFloat, "float sound")] {
        let raw = [&b"odd bytes"[..], &sample.generate(LEN, 1), b"and more of them"].concat();
        assert_eq!(block_at(&raw, LEN / 2, &Options::default()).content, Some(content));
    }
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
        headers::check(&file, Options::default());
    }
}

#[test]
fn damaged_options_in_text_do_no_harm() {
    let mut rng = Rng::new(17);
    for example in hydra_tests::text::examples() {
        for changes in (0..40).map(|round| round % 4) {
            let (mut text, input) = (example.clone().into_bytes(), rng.bytes(16));
            let mut dice = hydra_tests::dice::Dice::new(&input);
            (0..changes).for_each(|_| dice.mutate(&mut text));
            hydra_tests::text::check(&String::from_utf8_lossy(&text));
        }
    }
}
