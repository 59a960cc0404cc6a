//! Compressed samples that vary widely, so that each unit of work can be told from the others.

use super::material::Material;
use anyhow::Result;
use hydra::{Compressor, Options};
use hydra_codecs::{CODECS, id};
use hydra_samples::{Rng, Sample};

/// The most that one trial decodes to.
pub const MAX_LEN: usize = 8 << 20;
/// The longest frame of a trial that is there to price set-up work.
const MAX_SMALL_FRAME: usize = 32 << 10;

const SSTBS: [u32; 13] = [0, 16, 64, 256, 256, 512, 1024, 2048, 4096, 4096, 8192, 16_384, 65_536];

/// A stream to time.
pub struct Trial {
    pub stream: Vec<u8>,
    pub raw_len: usize,
    /// Whether it is cut into frames too small to time block by block.
    pub small_frames: bool,
    /// Whether it holds the kind of data that the profile is for, and not data that fills the gaps.
    pub typical: bool,
    /// Whether the encoder had the choices that users give it.
    pub free_choice: bool,
}

/// Data that calls for a filter.
const FILTER_FODDER: [Sample; 14] = {
    use Sample::*;
    [Vertices, Indices16, Indices32, Mono16, Stereo16, Rgb, Rgba, Bc1, Bc2, Bc3, Bc4, Bc5, X86, Arm64]
};
/// Data that is cheap to decode or that stresses one path, and so is not typical.
const PATTERNS: [Sample; 5] = {
    use Sample::*;
    [FarRepeats, Zeros, ShortPeriods, NearRepeats, TwoSymbols]
};

/// Makes trial `number` of an endless series. At a fast level it decodes to about `scale` bytes.
pub fn make(number: usize, scale: usize, material: Option<&Material>) -> Result<Trial> {
    let rng = &mut Rng::new(number as u64);
    let stock: Vec<_> = CODECS.iter().filter(|row| row.feature.is_some()).collect();
    let alone = (number % 3 == 1).then(|| stock[number / 3 % stock.len()]);
    let free_choice = alone.is_none();
    let codec_names = alone.map_or(if rng.one_in(3) { "all" } else { "native" }, |row| row.name);
    // One stock codec alone would lose to the plain copy if time counted for much.
    let sstb = SSTBS[rng.below(if free_choice { SSTBS.len() } else { 3 })];
    let level = [1, 2, 3, 4, 4, 4, 5, 6, 7, 8, 8, 9][rng.below(12)];
    let slow_stock = alone.is_some_and(|row| row.id == id::BROTLI || row.id == id::DEFLATE);
    let small_frames = rng.one_in(3);
    let shrink = [0, 0, 0, 0, 1, 1, 2, 2, 4][usize::from(level) - 1] + 2 * u32::from(slow_stock || small_frames);
    let len = (rng.between(scale / 2, scale * 3 / 2) >> shrink << (2 * u32::from(rng.one_in(8)))).min(MAX_LEN);

    let (raw, typical) = match material {
        Some(material) if !rng.one_in(4) => (material.sample(len, rng)?, true),
        _ => {
            let sample = match rng.below(4) {
                0 => [Sample::Text, Sample::Markup, Sample::Pack][rng.below(3)],
                1 => FILTER_FODDER[rng.below(FILTER_FODDER.len())],
                _ => Sample::ALL[rng.below(Sample::ALL.len())],
            };
            (sample.generate(len, rng.next_u64()), material.is_none() && !PATTERNS.contains(&sample))
        }
    };
    let filters = if rng.one_in(5) { "none" } else { "all" };
    let options = Options::default().sstb(sstb).level(level).codecs(codec_names.parse()?).filters(filters.parse()?);
    let mut compressor = Compressor::new(&options.threads(1))?;
    let frame_len = if small_frames { MAX_SMALL_FRAME >> rng.below(10) } else { MAX_LEN };
    let raw = &raw[..raw.len().min(frame_len.saturating_mul(256))];
    let mut stream = Vec::new();
    for frame in raw.chunks(frame_len) {
        stream.extend(compressor.compress(frame)?);
    }
    Ok(Trial { stream, raw_len: raw.len(), small_frames, typical, free_choice })
}
