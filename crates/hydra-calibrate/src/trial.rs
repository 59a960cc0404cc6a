//! Compressed samples that vary widely, so that each unit of work can be told from the others.

use anyhow::Result;
use hydra::{Compressor, FilterSet, Options};
use hydra_codecs::{CODECS, CodecRow, id};
use hydra_samples::{Rng, Sample};
use std::panic::resume_unwind;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread::ScopedJoinHandle;

/// The most that one trial decodes to.
pub const MAX_LEN: usize = 8 << 20;
/// The longest frame of a trial that is there to price set-up work.
const MAX_SMALL_FRAME: usize = 128 << 10;

/// Enough samples for each second of a run that a dozen rounds still fit in it.
const RAW_BYTES_PER_SECOND: usize = 8 << 20;
const MAX_RAW_BYTES: usize = 1 << 30;

const SSTBS: [u32; 13] = [0, 16, 64, 256, 256, 512, 1024, 2048, 4096, 4096, 8192, 16_384, 65_536];

const DENSE_SSTBS: [u32; 5] = [0, 1, 4, 8, 16];

/// The user's data.
pub trait Material: Sync {
    /// Up to `len` bytes from a random place.
    fn sample(&self, len: usize, rng: &mut Rng) -> Result<Vec<u8>>;
}

/// A stream to time.
pub struct Trial {
    /// Its frames.
    pub stream: Vec<u8>,
    /// The length that they decode to.
    pub raw_len: usize,
    /// Whether it is cut into frames too small to time block by block.
    pub small_frames: bool,
    /// Whether it holds the kind of data that the profile is for, and not data that fills the gaps.
    pub typical: bool,
    /// Which codecs it is in.
    pub group: Group,
}

/// Codecs whose error is reported together, from the slowest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Group {
    /// `dense`.
    Dense,
    /// One stock codec.
    Stock,
    /// Those that every decoder has.
    Native,
}

impl Group {
    /// All, in their order.
    pub const ALL: [Self; 3] = [Self::Dense, Self::Stock, Self::Native];
}

/// Data that stresses one path, and so is not typical.
const PATTERNS: [Sample; 5] = {
    use Sample::*;
    [FarRepeats, Zeros, ShortPeriods, NearRepeats, TwoSymbols]
};
/// The series starts with this many trials that between them exercise every kind of work.
pub const ESSENTIAL: usize = Sample::ALL.len() + 15;

struct Recipe {
    /// `None` takes the user's files, if there are any.
    sample: Option<Sample>,
    len: usize,
    frame_len: usize,
    sstb: u32,
    level: u8,
    /// The codec that is to be used alone, in place of the native ones.
    alone: Option<&'static CodecRow>,
    filters: FilterSet,
}

impl Recipe {
    /// One kind of data, with the filter and the kind of matches that it calls for.
    fn showing(sample: Sample, scale: usize) -> Self {
        // Matches miss the caches only in a long chunk.
        let len = if sample == Sample::FarRepeats { scale * 4 } else { scale / 2 }.min(MAX_LEN);
        Self {
            sample: Some(sample),
            len,
            frame_len: MAX_LEN,
            sstb: 16,
            level: 4,
            alone: None,
            filters: FilterSet::all(),
        }
    }

    /// Short texts in `preset`, which the user's files may never call for.
    fn small_texts(scale: usize, rng: &mut Rng) -> Self {
        let frame_len = (8 << 10) >> rng.below(7);
        Self {
            len: (scale / 4).min(frame_len * 128),
            frame_len,
            alone: CodecRow::find(id::PRESET),
            ..Self::showing([Sample::Text, Sample::Markup][rng.below(2)], scale)
        }
    }

    fn random(number: usize, scale: usize, rng: &mut Rng) -> Self {
        let optional: Vec<_> = CODECS.iter().filter(|row| row.feature.is_some()).collect();
        // dense has three models to price, and so gets a second turn.
        let turn = if number % 3 == 1 { Some(number / 3) } else { (number % 15 == 2).then_some(0) };
        let alone = turn.map(|turn| optional[turn % optional.len()]);
        let is_among = |ids: &[u8]| alone.is_some_and(|row| ids.contains(&row.id));
        let level = [1, 2, 2, 3, 3, 4, 4, 4, 5, 6, 7, 8, 8][rng.below(13)];
        // Slow encoders get less, so that none of them takes up the run.
        let halvings = [0, 0, 0, 0, 1, 1, 2, 2][usize::from(level) - 1];
        let halvings =
            if is_among(&[id::DENSE]) { 1 } else { halvings + 2 * u32::from(is_among(&[id::BROTLI, id::DEFLATE])) };
        let (len, frame_len) = if rng.one_in(3) {
            let frame_len = MAX_SMALL_FRAME >> rng.rank(12);
            ((scale / 2).min(frame_len * 128), frame_len)
        } else {
            // Only a long chunk shows what far matches cost, and only a high level finds them.
            let (len, is_long) = (rng.between(scale / 2, scale * 3 / 2), rng.one_in(5));
            let halvings = if is_long && alone.is_none() { 0 } else { halvings };
            ((if is_long { len * 4 } else { len } >> halvings).min(MAX_LEN), MAX_LEN)
        };
        Self {
            sample: rng.one_in(5).then(|| Sample::ALL[rng.below(Sample::ALL.len())]),
            len,
            frame_len,
            // One codec alone would lose to the plain copy if time counted for much.
            sstb: match is_among(&[id::DENSE]) {
                true => DENSE_SSTBS[rng.below(DENSE_SSTBS.len())],
                false => SSTBS[rng.below(if alone.is_some() { 3 } else { SSTBS.len() })],
            },
            level,
            alone,
            filters: if rng.one_in(4) { FilterSet::none() } else { FilterSet::all() },
        }
    }
}

/// Compresses samples on so many `threads`, until there are enough for a run of `seconds`, or it `is_late`.
pub fn make_trials(
    seconds: usize,
    threads: usize,
    material: Option<&dyn Material>,
    is_late: &(dyn Fn() -> bool + Sync),
) -> Result<Vec<Trial>> {
    let wanted_bytes = RAW_BYTES_PER_SECOND.saturating_mul(seconds).min(MAX_RAW_BYTES);
    let scale = (wanted_bytes / 200).min(MAX_LEN / 2);
    let (next, made_bytes) = (AtomicUsize::new(0), AtomicUsize::new(0));
    let worker = || -> Result<Vec<(usize, Trial)>> {
        let mut made = Vec::new();
        loop {
            let number = next.fetch_add(1, Relaxed);
            let enough = made_bytes.load(Relaxed) >= wanted_bytes || is_late();
            if number >= ESSENTIAL && (enough || number >= seconds.saturating_mul(50)) {
                return Ok(made);
            }
            let trial = make(number, scale, material)?;
            made_bytes.fetch_add(trial.raw_len, Relaxed);
            made.push((number, trial));
        }
    };
    let made: Result<Vec<_>> = std::thread::scope(|scope| {
        let spawn = |_| std::thread::Builder::new().spawn_scoped(scope, worker).ok();
        let helpers: Vec<_> = (1..threads).map_while(spawn).collect();
        let join = |helper: ScopedJoinHandle<'_, _>| helper.join().unwrap_or_else(|panic| resume_unwind(panic));
        [worker()].into_iter().chain(helpers.into_iter().map(join)).collect()
    });
    let mut made: Vec<_> = made?.into_iter().flatten().collect();
    // Memory is slower for a while after a slow decoder has run, so those are kept apart from the quick ones.
    made.sort_by_key(|(number, trial)| (trial.group, *number));
    Ok(made.into_iter().map(|(_, trial)| trial).collect())
}

/// Makes trial `number` of an endless series. At a fast level it decodes to about `scale` bytes.
pub fn make(number: usize, scale: usize, material: Option<&dyn Material>) -> Result<Trial> {
    let rng = &mut Rng::new(number as u64);
    let Recipe { sample, len, frame_len, sstb, level, alone, filters } = match Sample::ALL.get(number) {
        Some(&sample) => Recipe::showing(sample, scale),
        None if number % 15 == 5 => Recipe::small_texts(scale, rng),
        None => Recipe::random(number, scale, rng),
    };
    let (raw, typical) = match (sample, material) {
        (None, Some(material)) => (material.sample(len, rng)?, true),
        _ => {
            let common = [Sample::Text, Sample::Markup, Sample::Pack, Sample::ALL[rng.below(Sample::ALL.len())]];
            let sample = sample.unwrap_or(common[rng.below(6).min(3)]);
            (sample.generate(len, rng.next_u64()), material.is_none() && !PATTERNS.contains(&sample))
        }
    };
    let codecs = alone.map_or("native", |row| row.name).parse()?;
    let mut compressor = Compressor::new(&Options::default().sstb(sstb).level(level).codecs(codecs).filters(filters))?;
    let mut stream = Vec::new();
    for frame in raw.chunks(frame_len) {
        stream.extend(compressor.compress(frame)?);
    }
    let optional = alone.filter(|row| row.feature.is_some());
    let group = optional.map_or(Group::Native, |row| if row.id == id::DENSE { Group::Dense } else { Group::Stock });
    Ok(Trial { stream, raw_len: raw.len(), small_frames: frame_len < MAX_LEN, typical, group })
}
