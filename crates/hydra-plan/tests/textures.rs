//! Textures whose cells have modes are found with a header, without one, and behind one that lies.

use hydra_filters::Filter;
use hydra_model::{Lambda, Machine, Pricing};
use hydra_plan::{Planner, Request, Segment};
use hydra_samples::{Rng, Sample};
use hydra_search::Level;

const SIDE: u32 = 256;
/// The bytes of a picture of that side, in cells of 16.
const LEN: usize = (SIDE * SIDE) as usize;

fn plan(chunk: &[u8], level: u8) -> Vec<Segment> {
    let pricing = Pricing { machine: Machine::built_in(), lambda: Lambda::from_sstb(16) };
    let request = Request { level: Level::of(level), pricing, repeats: &[], content: None, allowed: &|_| true };
    let segments = Planner::<hydra_lz::Encoder>::default().plan(chunk, &request).segments;
    assert!(
        segments
            .iter()
            .map(|segment| segment.start)
            .eq([0].into_iter().chain(segments.iter().map(|s| s.end)).take(segments.len()))
    );
    assert_eq!(segments.last().map_or(0, |last| last.end), chunk.len());
    segments
}

/// The block of `chunk` that holds byte `at`: its bounds and its filter.
fn found(chunk: &[u8], at: usize) -> (usize, usize, String) {
    let segment = plan(chunk, 6).into_iter().find(|segment| segment.end > at).unwrap();
    (segment.start, segment.end, segment.filter.to_string())
}

fn header(magic: &[u8], len: usize, words: &[(usize, u32)]) -> Vec<u8> {
    let mut header = magic.to_vec();
    header.resize(len, 0);
    words.iter().for_each(|&(at, word)| header[at..at + 4].copy_from_slice(&word.to_le_bytes()));
    header
}

fn dds(dxgi: u32, side: u32) -> Vec<u8> {
    header(b"DDS |", 148, &[(12, side), (16, side), (80, 4), (84, u32::from_le_bytes(*b"DX10")), (128, dxgi)])
}

fn ktx(format: u32) -> Vec<u8> {
    header(b"\xABKTX 11\xBB\r\n\x1A\n\x01\x02\x03\x04", 80, &[(28, format), (52, 1), (60, 12), (76, LEN as u32)])
}

/// With two mipmaps, the smaller one first.
fn ktx2(format: u32) -> Vec<u8> {
    let (small, large) = (LEN as u32 / 4, LEN as u32 / 4 * 3);
    let levels = [(12, format), (40, 2), (80, 160 + small), (88, large), (104, 160), (112, small)];
    header(b"\xABKTX 20\xBB\r\n\x1A\n", 160, &levels)
}

fn astc() -> Vec<u8> {
    b"\x13\xAB\xA1\x5C\x04\x04\x01\x00\x01\x00\x00\x01\x00\x01\x00\x00".into()
}

fn assets() -> [(Vec<u8>, Sample); 8] {
    [
        (dds(98, SIDE), Sample::Bc7),
        (dds(95, SIDE), Sample::Bc6h),
        (ktx(0x9274), Sample::Etc2),
        (ktx(0x9278), Sample::Etc2Alpha),
        (ktx(0x93B0), Sample::Astc),
        (ktx2(145), Sample::Bc7),
        (ktx2(157), Sample::Astc),
        (astc(), Sample::Astc),
    ]
}

fn text(len: usize) -> Vec<u8> {
    Sample::Text.generate(len, 1)
}

#[test]
fn a_header_gives_exact_bounds_at_any_offset() {
    for (header, sample) in assets() {
        // More cells follow than the header claims, but out of step.
        let chunk = [text(777), header.clone(), sample.generate(LEN, 1), text(9999), sample.generate(LEN, 2)].concat();
        let start = 777 + header.len();
        assert_eq!(found(&chunk, start), (start, start + LEN, format!("fields({})", sample.name())));
    }
}

#[test]
fn a_texture_is_found_without_a_header() {
    for (index, (_, sample)) in assets().into_iter().enumerate() {
        let start = 20_001 + 333 * index;
        let chunk = [text(start), sample.generate(LEN, 1), Sample::Noise.generate(9000, 1)].concat();
        let (from, to, name) = found(&chunk, start + LEN / 2);
        assert_eq!(name, format!("fields({})", sample.name()));
        assert!(from.abs_diff(start) < 1024 && to.abs_diff(start + LEN) < 1024, "{sample:?}: {from}..{to}");
    }
}

#[test]
fn other_data_is_not_taken_for_one() {
    let textures = assets().map(|(_, sample)| sample);
    for sample in Sample::ALL.iter().filter(|sample| !textures.contains(sample)) {
        for header in [vec![], dds(98, SIDE), ktx(0x9274), astc()] {
            let segments = plan(&[header, sample.generate(LEN, 1)].concat(), 4);
            assert!(segments.iter().all(|segment| !matches!(segment.filter, Filter::Fields(_))), "{sample:?}");
        }
    }
}

#[test]
fn a_wrong_format_or_length_is_seen_through() {
    let lies = [dds(95, SIDE), astc(), ktx2(147), dds(98, SIDE / 2), dds(98, 16 * SIDE)];
    for (index, header) in lies.into_iter().enumerate() {
        let end = header.len() + LEN;
        let chunk = [header, Sample::Bc7.generate(LEN, 1), Sample::Bc1.generate(LEN, 1)].concat();
        let (from, to, name) = found(&chunk, LEN / 2);
        assert!(name == "fields(bc7)" && from < 1024 && to.abs_diff(end) < 1024, "lie {index}: {name} {from}..{to}");
        assert!(found(&chunk, end + LEN / 2).2.starts_with("texture(bc1"), "lie {index}");
    }
}

#[test]
fn damaged_and_cut_headers_still_give_plans() {
    let (mut rng, assets) = (Rng::new(1), assets().map(|(header, sample)| (header, sample.generate(3000, 1))));
    for _ in 0..3000 {
        let (mut header, cells) = assets[rng.below(assets.len())].clone();
        for _ in 0..rng.between(1, 4) {
            let at = rng.between(1, header.len() / 4 - 1) * 4;
            let word = [0, 1, 6, 1 << 14, 0x7FFF_FFF0, u32::MAX, rng.rank(5000) as u32][rng.below(7)];
            header[at..at + 4].copy_from_slice(&word.to_le_bytes());
        }
        let chunk = [header, cells].concat();
        plan(&chunk[..rng.rank(2 * chunk.len()).min(chunk.len())], 6);
    }
}
