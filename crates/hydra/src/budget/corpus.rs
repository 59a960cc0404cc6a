//! Sampling inputs, and measuring what they compress to.

use crate::encoder::EncodeJob;
use crate::threads::Pipeline;
use crate::{Info, Options, Result};
use hydra_format::{Entry, FrameWriter};
use std::collections::VecDeque;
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
    pub fn survey(inputs: impl Iterator<Item = io::Result<impl Seek>>) -> io::Result<Self> {
        let lens = inputs.map(|input| input?.seek(SeekFrom::End(0))).collect::<io::Result<_>>()?;
        Ok(Self { lens })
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

/// Compresses inputs for their totals alone, with chunks of different inputs in parallel.
pub struct Meter {
    options: Options,
    pipeline: Pipeline<EncodeJob>,
}

/// The totals so far, and the frames that still wait for chunks.
#[derive(Default)]
struct Totals {
    info: Info,
    /// For each job in the pipeline, the number of its input.
    owners: VecDeque<usize>,
    /// The input that is being counted, and its chunks.
    frame: (usize, Vec<Entry>),
}

impl Meter {
    pub fn new(options: &Options) -> Self {
        Self { options: options.clone(), pipeline: Pipeline::new(options.threads) }
    }

    pub fn measure(&mut self, inputs: impl Iterator<Item = io::Result<impl Read + Seek>>, sstb: u32) -> Result<Info> {
        let (options, mut totals, mut count) = (self.options.clone().sstb(sstb), Totals::default(), 0);
        for input in inputs {
            let mut input = input?;
            input.rewind()?;
            loop {
                let mut job = EncodeJob::new(&options);
                if (&mut input).take(options.chunk_size as u64).read_to_end(&mut job.raw)? == 0 {
                    break;
                }
                if self.pipeline.is_full() {
                    totals.add_oldest(&mut self.pipeline)?;
                }
                self.pipeline.push(job);
                totals.owners.push_back(count);
            }
            count += 1;
        }
        while totals.add_oldest(&mut self.pipeline)? {}
        totals.close_frames_before(count);
        Ok(totals.info)
    }
}

impl Totals {
    fn add_oldest(&mut self, pipeline: &mut Pipeline<EncodeJob>) -> Result<bool> {
        let Some((mut job, owner)) = pipeline.pop().zip(self.owners.pop_front()) else { return Ok(false) };
        let encoded = job.take_result()?;
        self.close_frames_before(owner);
        self.frame.1.push(encoded.entry);
        self.info += &encoded.info;
        Ok(true)
    }

    fn close_frames_before(&mut self, input: usize) {
        let (current, entries) = &mut self.frame;
        while *current < input {
            let mut framing = Vec::new();
            let mut frame = FrameWriter::start(entries.len() > 1, &mut framing);
            entries.drain(..).for_each(|entry| frame.add(entry));
            frame.finish(&mut framing);
            self.info.add_framing(1, framing.len() as u64);
            *current += 1;
        }
    }
}
