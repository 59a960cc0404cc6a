//! Ranks the filters that predict by the size of their residuals, which takes a fiftieth of a trial's time.

use crate::maths::spread;
use crate::shortlist::Candidate;
use hydra_filters::records::Records;
use hydra_filters::{Filter, MAX_ORDER, Width};

/// The runs of bytes that are looked at, and their length, which is a multiple of every pixel's.
const RUNS: usize = 12;
const RUN: usize = 96;

/// A bar that a candidate's roughness must not be above.
pub struct Screen<'a> {
    bytes: &'a [u8],
    bar: u32,
}

impl<'a> Screen<'a> {
    /// Adds to `candidates` the smoothest relative of each, and leaves those within `margin` percent of the smoothest.
    pub fn of(bytes: &'a [u8], candidates: &mut Vec<Candidate>, margin: u32) -> Self {
        candidates.retain(|&candidate| !is_false_stereo(bytes, candidate, margin));
        let mut rated: Vec<(Candidate, Option<u32>)> = Vec::new();
        for &candidate in candidates.iter() {
            let own = (candidate, roughness(bytes, candidate));
            let relatives = relatives(candidate).map(|relative| (relative, roughness(bytes, relative)));
            let is_smoother = |relative: &(_, Option<u32>)| relative.1.is_some() && relative.1 < own.1;
            rated.extend([own].into_iter().chain(relatives.filter(is_smoother).min_by_key(|relative| relative.1)));
        }
        let least = rated.iter().filter_map(|&(_, roughness)| roughness).min().unwrap_or(0);
        let bar = with_margin(least, margin);
        rated.retain(|&(_, roughness)| roughness.is_none_or(|roughness| roughness <= bar));
        *candidates = rated.into_iter().map(|(candidate, _)| candidate).collect();
        Self { bytes, bar }
    }

    pub fn passes(&self, candidate: Candidate) -> bool {
        roughness(self.bytes, candidate).is_none_or(|roughness| roughness <= self.bar)
    }
}

/// Where residuals are mostly zero their size says little, so the margin is never nothing.
fn with_margin(roughness: u32, margin: u32) -> u32 {
    roughness + (roughness + (RUNS * RUN) as u32) * margin / 100
}

/// Whether `candidate` takes sound for two channels that is far smoother as one.
fn is_false_stereo(bytes: &[u8], candidate: Candidate, margin: u32) -> bool {
    let with_channels = |columns| {
        let filter = Filter::Records(Records { width: Width::Two, columns, order: 2 });
        roughness(bytes, Candidate { filter, ..candidate })
    };
    matches!(candidate.filter, Filter::Audio(audio) if audio.stereo)
        && with_channels(1).zip(with_channels(2)).is_some_and(|(mono, stereo)| stereo > with_margin(mono, margin))
}

/// The same with other orders, or without its prediction from the left.
fn relatives(candidate: Candidate) -> impl Iterator<Item = Candidate> {
    let filters = (1..=MAX_ORDER as u8).filter_map(move |order| match candidate.filter {
        Filter::Records(records) if ![0, order].contains(&records.order) => {
            Some(Filter::Records(Records { order, ..records }))
        }
        Filter::Pixels(mut pixels) if order == 1 && pixels.up => {
            pixels.left = false;
            Some(Filter::Pixels(pixels))
        }
        _ => None,
    });
    filters.map(move |filter| Candidate { filter, ..candidate })
}

/// About the half bits that the residuals of some runs of `bytes` take, if the candidate has residuals.
fn roughness(bytes: &[u8], Candidate { filter, skip }: Candidate) -> Option<u32> {
    let (width, distances, [row, step], green) = match filter {
        Filter::Records(records) if records.order > 0 => {
            let distances = [1, 2, 3].map(|order| if order <= records.order { records.stride() } else { 0 });
            (records.width, distances, [records.width.bytes(); 2], 0)
        }
        Filter::Pixels(pixels) => {
            let (pixel, pitch) = (pixels.pixel_len(), pixels.pitch as usize);
            let distances = [usize::from(pixels.left) * pixel, usize::from(pixels.up) * pitch, 0];
            (pixels.width, distances, [pitch, pixel], usize::from(pixels.green) * pixel)
        }
        _ => return None,
    };
    let (bytes, reach) = (bytes.get(skip..)?, distances.iter().sum::<usize>() + step);
    let room = bytes.len().checked_sub(RUN).filter(|&room| room >= reach)?;
    // Candidates are compared on the same bytes, as far as they reach.
    let places = spread(RUNS, room).map(|at| if at < reach { room - at.min(room - reach) } else { at });
    let runs = places.map(|at| at - at % row % step);
    Some(match width {
        Width::One => runs.map(|at| half_bits::<1>(bytes, at, &distances, green)).sum(),
        Width::Two => runs.map(|at| half_bits::<2>(bytes, at, &distances, green)).sum(),
        Width::Four => runs.map(|at| half_bits::<4>(bytes, at, &distances, green)).sum(),
    })
}

/// That of the run `at`. Unless `green` is 0, it is the length of pixels whose second word is taken from its neighbours.
fn half_bits<const W: usize>(bytes: &[u8], at: usize, distances: &[usize], green: usize) -> u32 {
    let mut residuals = differences::<W>(bytes, at, distances);
    if green > 0 {
        for pixel in residuals[..RUN / W].chunks_exact_mut(green / W) {
            (pixel[0], pixel[2]) = (pixel[0].wrapping_sub(pixel[1]), pixel[2].wrapping_sub(pixel[1]));
        }
    }
    let sizes = residuals[..RUN / W].iter().map(|&residual| (residual as i32 >> (32 - 8 * W)).unsigned_abs());
    // The exponent of a float is a logarithm that vectors can take.
    let half_bits = |size: u32| (((size.min(1 << 29) * 3 + 1) as i32 as f32).to_bits() >> 22) - 2 * 127;
    sizes.map(half_bits).sum()
}

/// The words of the run `at`, each at the top of its number, differenced at each of `distances` that is not 0.
fn differences<const W: usize>(bytes: &[u8], at: usize, distances: &[usize]) -> [u32; RUN] {
    let mut words = [0; RUN];
    match distances.split_first() {
        None => {
            for (number, word) in words.iter_mut().zip(bytes[at..at + RUN].as_chunks::<W>().0) {
                let mut top = [0; 4];
                top[4 - W..].copy_from_slice(word);
                *number = u32::from_le_bytes(top);
            }
        }
        Some((0, rest)) => return differences::<W>(bytes, at, rest),
        Some((distance, rest)) => {
            let [own, before] = [at, at - distance].map(|at| differences::<W>(bytes, at, rest));
            (0..RUN / W).for_each(|index| words[index] = own[index].wrapping_sub(before[index]));
        }
    }
    words
}
