//! Sampling inputs.

use std::io::{self, Read, Seek, SeekFrom};

/// The sample is measured about ten times, which then costs less than one pass over all inputs.
const SAMPLE_SHARE: u64 = 16;
const MAX_SAMPLE: u64 = 64 << 20;
/// Below this, passes over all inputs are quick and a sample says little.
const MIN_SAMPLED_CORPUS: u64 = 256 << 10;
/// Windows this long compress much as whole chunks do.
const GOOD_WINDOW: u64 = 128 << 10;
/// Fewer windows would miss too much of a mixed corpus.
const MIN_WINDOWS: u64 = 64;
const MAX_WINDOWS: u64 = 512;
/// Windows that start and end on multiples of this keep records of the common lengths in phase.
const PHASE: u64 = 192;

/// The lengths of the inputs.
pub struct Corpus {
    lens: Vec<u64>,
}

impl Corpus {
    pub fn new(lens: Vec<u64>) -> Self {
        Self { lens }
    }

    pub fn survey(inputs: impl Iterator<Item = io::Result<impl Seek>>) -> io::Result<Self> {
        inputs.map(|input| input?.seek(SeekFrom::End(0))).collect::<io::Result<_>>().map(Self::new)
    }

    pub fn len(&self) -> u64 {
        self.lens.iter().sum()
    }

    /// Reads evenly spaced windows of the inputs laid end to end, and joins those of each input into a piece.
    pub fn sample<R: Read + Seek>(&self, mut open: impl FnMut(usize) -> io::Result<R>) -> io::Result<Vec<Vec<u8>>> {
        let total = self.len();
        if total < MIN_SAMPLED_CORPUS {
            return Ok(Vec::new());
        }
        let sample_len = (total / SAMPLE_SHARE).min(MAX_SAMPLE);
        let window = GOOD_WINDOW.clamp(sample_len / MAX_WINDOWS, sample_len / MIN_WINDOWS).next_multiple_of(PHASE);
        let spacing = total / (sample_len / window) / PHASE * PHASE;
        let (mut pieces, mut start) = (Vec::new(), 0);
        for (index, &len) in self.lens.iter().enumerate() {
            let end = start + len;
            let windows =
                (start / spacing..end.div_ceil(spacing)).map(|number| number * spacing + (spacing - window) / 2);
            let parts: Vec<_> =
                windows.map(|at| at.max(start)..end.min(at + window)).filter(|part| !part.is_empty()).collect();
            if !parts.is_empty() {
                let (mut input, mut piece) = (open(index)?, Vec::new());
                for part in parts {
                    input.seek(SeekFrom::Start(part.start - start))?;
                    (&mut input).take(part.end - part.start).read_to_end(&mut piece)?;
                }
                pieces.push(piece);
            }
            start = end;
        }
        Ok(pieces)
    }
}
