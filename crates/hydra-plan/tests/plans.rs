//! The planner finds what data is without headers, uses headers where they are, and plans validly for anything.

use hydra_filters::{Filter, FilterRow};
use hydra_model::{Lambda, Machine, Pricing};
use hydra_plan::{Request, Segment};
use hydra_samples::{IMAGE_WIDTH, Rng, Sample};
use hydra_search::{Level, RepeatFinder};

type Planner = hydra_plan::Planner<hydra_lz::Encoder>;

fn request(level: u8, sstb: u32) -> Request<'static> {
    let pricing = Pricing { machine: Machine::built_in(), lambda: Lambda::from_sstb(sstb) };
    Request { level: Level::of(level), pricing, repeats: &[], content: None, allowed: &|_| true }
}

fn plan_with(planner: &mut Planner, chunk: &[u8], request: &Request<'_>) -> Vec<Segment> {
    planner.plan(chunk, &Request { repeats: RepeatFinder::default().find(chunk, request.level), ..*request }).segments
}

/// Plans `chunk`, and checks that a decoder would accept the plan.
fn plan(chunk: &[u8], request: &Request<'_>) -> Vec<Segment> {
    let (segments, mut at) = (plan_with(&mut Planner::default(), chunk, request), 0);
    for &Segment { start, end, filter, stride } in &segments {
        assert!(start == at && end > start && (1..=256).contains(&stride) && request.allows(&filter));
        assert_eq!(Filter::parse(filter.id(), &filter.params(), end - start), Ok(filter));
        assert!(filter == Filter::None || end - start <= 496 << 10);
        at = end;
    }
    assert_eq!(at, chunk.len());
    segments
}

fn segment_at(segments: &[Segment], at: usize) -> Segment {
    *segments.iter().find(|segment| segment.end > at).unwrap()
}

fn text(len: usize) -> Vec<u8> {
    Sample::Text.generate(len, len as u64)
}

fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

fn wav(len: usize) -> Vec<u8> {
    let format = words(&[16, 0x0002_0001, 44_100, 176_400, 0x0010_0004]);
    [b"RIFF\0\0\0\0WAVEfmt ", &format[..], b"data", &words(&[len as u32]), &Sample::Stereo16.generate(len, 1)].concat()
}

fn dds(side: u32) -> Vec<u8> {
    let mut header = [0; 31];
    (header[0], header[2], header[3], header[19], header[20]) = (124, side, side, 4, u32::from_le_bytes(*b"DXT5"));
    [b"DDS ", &words(&header)[..], &Sample::Bc3.generate((side * side) as usize, 1)].concat()
}

/// A picture whose rows need padding.
fn bmp(rows: usize) -> Vec<u8> {
    let header = words(&[0, 0, 54, 40, IMAGE_WIDTH as u32 - 1, rows as u32, 0x0018_0001, 0, 0, 0, 0, 0, 0]);
    [b"BM", &header[..], &Sample::Rgb.generate(3 * IMAGE_WIDTH * rows, 1)].concat()
}

#[test]
fn headerless_assets_are_found_at_any_offset() {
    const LEN: usize = 150_000;
    let expected = [
        (Sample::Mono16, &["audio", "records(1x16bit"][..]),
        (Sample::Stereo16, &["audio"]),
        (Sample::Indices16, &["records(1x16bit", "records(3x16bit", "records(6x16bit"]),
        (Sample::Rgb, &["pixels(3x8bit,pitch1536"]),
        (Sample::Rgba, &["pixels(4x8bit,pitch2048"]),
        (Sample::Bc1, &["texture(bc1"]),
        (Sample::Bc3, &["texture(bc2/3"]),
        (Sample::Bc4, &["texture(bc4"]),
        (Sample::Bc5, &["texture(bc5"]),
        (Sample::X86, &["x86"]),
        (Sample::Arm64, &["a64"]),
        (Sample::Stereo24, &["pcm(24bit"]),
        (Sample::MonoFloat, &["pcm(float,mono"]),
        (Sample::Spirv, &["spirv"]),
    ];
    let mut wrong = Vec::new();
    for (index, (sample, names)) in expected.into_iter().enumerate() {
        let start = 20_001 + 333 * index;
        let chunk = [text(start), sample.generate(LEN, 1), text(9000)].concat();
        for level in [4, 8] {
            let found = segment_at(&plan(&chunk, &request(level, 256)), start + LEN / 2);
            let is_named = names.iter().any(|name| found.filter.to_string().starts_with(name));
            // The survey may cut wide samples up, since their low bytes are noise.
            let is_adrift = found.start.abs_diff(start) > 2048 && found.end.abs_diff(start + LEN) > 2048;
            if !is_named || is_adrift && found.filter.name() != "pcm" {
                wrong.push(format!(
                    "{sample:?} at {start}, level {level}: {} {}..{}",
                    found.filter, found.start, found.end
                ));
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn headers_give_exact_bounds() {
    for (asset, header, name) in [(wav(60_000), 44, "audio"), (dds(256), 128, "texture"), (bmp(64), 54, "pixels")] {
        let chunk = [text(777), asset.clone(), text(5000)].concat();
        let found = segment_at(&plan(&chunk, &request(4, 256)), 10_000);
        assert_eq!((found.start, found.end, found.filter.name()), (777 + header, 777 + asset.len(), name));
    }
}

#[test]
fn a_header_that_claims_too_much_does_not_hide_the_next_asset() {
    let chunk = [&wav(1 << 20)[..30_000], &dds(256)].concat();
    let found = segment_at(&plan(&chunk, &request(4, 256)), 60_000);
    assert_eq!((found.start, found.filter.name()), (30_128, "texture"));
}

#[test]
fn damaged_and_cut_headers_still_give_valid_plans() {
    let mut rng = Rng::new(1);
    let mut member = vec![0; 512];
    member[124..135].copy_from_slice(b"00000020000");
    member[257..262].copy_from_slice(b"ustar");
    let assets = [wav(6000), dds(64), bmp(4), member];
    for _ in 0..400 {
        let mut chunk = Vec::new();
        for _ in 0..3 {
            let mut asset = assets[rng.below(assets.len())].clone();
            for _ in 0..rng.below(6) {
                asset[rng.below(140)] = [0, 1, 0x7F, 0xFF, rng.below(256) as u8][rng.below(5)];
            }
            chunk.extend(&asset[..rng.below(2 * asset.len()).min(asset.len())]);
        }
        plan(&chunk, &request(rng.between(1, 9) as u8, 256));
    }
}

#[test]
fn any_mixture_gets_a_valid_plan_that_no_earlier_one_changes() {
    let (mut rng, mut planner) = (Rng::new(2), Planner::default());
    for _ in 0..60 {
        let mut chunk = Vec::new();
        for _ in 0..rng.below(8) {
            let len = rng.below(40_000) >> rng.rank(8);
            chunk.extend(Sample::ALL[rng.below(Sample::ALL.len())].generate(len, rng.next_u64()));
            let from = rng.below(2 * chunk.len() + 1).min(chunk.len());
            chunk.extend_from_within(from..chunk.len().min(from + 30_000));
        }
        let request = request(rng.between(1, 9) as u8, [0, 256, 16_384, u32::MAX][rng.below(4)]);
        assert_eq!(plan_with(&mut planner, &chunk, &request), plan(&chunk, &request));
    }
}

#[test]
fn a_copy_is_filtered_to_the_bytes_of_its_original() {
    for sample in [Sample::Mono16, Sample::Rgb, Sample::Bc3, Sample::X86] {
        let asset = sample.generate(100_000, 1);
        let chunk = [text(3000), asset.clone(), text(7001), asset[30_000..].to_vec()].concat();
        let (segments, mut filtered) = (plan(&chunk, &request(6, 256)), vec![0; chunk.len()]);
        for &Segment { start, end, filter, .. } in &segments {
            filter.apply(&chunk[start..end], start, &mut filtered[start..end]);
        }
        assert_ne!(segment_at(&segments, 70_000).filter, Filter::None, "{sample:?}");
        let (original, copy) = filtered.split_at(chunk.len() - 70_000);
        let known: std::collections::HashSet<&[u8]> = original.windows(64).collect();
        let fresh = copy.chunks_exact(64).filter(|piece| !known.contains(piece)).count() * 64;
        assert!(fresh < 3500, "{fresh} bytes of the copy of {sample:?} match nothing");
    }
}

#[test]
fn without_filters_blocks_still_follow_the_content() {
    let chunk = [text(100_001), Sample::Noise.generate(80_000, 1), vec![7; 200_000], text(50_000)].concat();
    let segments = plan(&chunk, &Request { allowed: &|_| false, ..request(4, 256) });
    assert_eq!(segments.len(), 4);
    for (segment, end) in segments.iter().zip([100_001, 180_001, 380_001, 430_001]) {
        assert!(segment.end.abs_diff(end) < 16, "{segments:?}");
    }
}

#[test]
fn only_allowed_filters_are_chosen() {
    let allowed = &|row: &FilterRow| row.name == "records";
    let segments = plan(&Sample::Stereo16.generate(50_000, 1), &Request { allowed, ..request(4, 256) });
    assert_eq!(segment_at(&segments, 25_000).filter.name(), "records");
}

#[test]
fn filters_fade_out_as_time_gets_dear() {
    let chunk = Sample::Pack.generate(1 << 20, 1);
    let filtered = [256, 1 << 20].map(|sstb| {
        let segments = plan(&chunk, &request(4, sstb));
        segments.iter().filter(|s| s.filter != Filter::None).map(|s| s.end - s.start).sum::<usize>()
    });
    assert!(filtered[0] > chunk.len() / 3 && filtered[1] == 0, "{filtered:?}");
}
