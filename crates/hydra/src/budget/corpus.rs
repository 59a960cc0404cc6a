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

/// The lengths of the inputs.
pub struct Corpus {
    lens: Vec<u64>,
    chunk_size: u64,
}

impl Corpus {
    pub fn survey(inputs: impl Iterator<Item = io::Result<impl Seek>>, chunk_size: usize) -> io::Result<Self> {
        let lens = inputs.map(|input| input?.seek(SeekFrom::End(0))).collect::<io::Result<_>>()?;
        Ok(Self { lens, chunk_size: chunk_size as u64 })
    }

    pub fn len(&self) -> u64 {
        self.lens.iter().sum()
    }

    /// Reads evenly spaced windows of the inputs laid end to end, as one piece for each input that a window meets.
    pub fn sample<R: Read + Seek>(&self, mut open: impl FnMut(usize) -> io::Result<R>) -> io::Result<Vec<Vec<u8>>> {
        let total = self.len();
        if total < MIN_SAMPLED_CORPUS {
            return Ok(Vec::new());
        }
        let sample_len = (total / SAMPLE_SHARE).min(MAX_SAMPLE);
        let window = GOOD_WINDOW.min(self.chunk_size).clamp(sample_len / 256, sample_len / 8).min(self.chunk_size);
        let spacing = total / (sample_len / window);
        let (mut pieces, mut start) = (Vec::new(), 0);
        for (index, &len) in self.lens.iter().enumerate() {
            let end = start + len;
            for number in start / spacing..end.div_ceil(spacing) {
                let window_start = number * spacing + (spacing - window) / 2;
                let (from, to) = (window_start.max(start), (window_start + window).min(end));
                if from < to {
                    let (mut input, mut piece) = (open(index)?, vec![0; (to - from) as usize]);
                    input.seek(SeekFrom::Start(from - start))?;
                    input.read_exact(&mut piece)?;
                    pieces.push(piece);
                }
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
