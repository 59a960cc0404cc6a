//! Times trials as a loader would meet them: each block in its chunk, and no block twice in a row.

use crate::fit::Timing;
use crate::trial::{MAX_LEN, Trial};
use anyhow::{Context, Result, anyhow};
use hydra::Decompressor;
use hydra_codecs::{Decoders, Payload, id};
use hydra_decode::internal::Output;
use hydra_filters::Filter;
use hydra_format::{Block, Chunk, Chunks};
use hydra_model::{MACHINE_HZ, Unit, Work};
use hydra_simd::{Cpu, Scratch, crc32};
use std::time::Instant;

/// Reading the clock takes about a hundred cycles, which would distort a shorter step.
const SHORTEST_STEP: f64 = 3000.0;

/// A loader decodes bytes that it read a moment ago: they have left the core's own caches, but not the shared one.
const FETCH_AHEAD: usize = 6;

/// The output buffer holds this many of the longest trials.
const LONG_PLACES: usize = 6;

/// Gives the cycles since some moment.
pub type Clock = Box<dyn FnMut() -> f64>;

/// The clock on the wall, in cycles of the model.
pub fn wall_clock() -> Clock {
    let start = Instant::now();
    Box::new(move || start.elapsed().as_secs_f64() * MACHINE_HZ as f64)
}

/// A clock, and its time at the end of the last lap.
struct Laps {
    clock: Clock,
    last: f64,
}

impl Laps {
    /// Gives `timing` the time since the last lap if that is its best, and starts the next.
    fn lap(&mut self, timing: Option<&mut Timing>) {
        let now = (self.clock)();
        if let Some(timing) = timing {
            timing.cycles = timing.cycles.min((now - self.last).max(1.0));
        }
        self.last = now;
    }
}

/// The best times so far for one trial.
pub struct Record {
    pub trial: Trial,
    /// The whole stream, through the library.
    pub whole: Timing,
    /// Each checksum, block and inverse filter, in the order of decoding. A raw block is one step with its checksum.
    steps: Vec<Timing>,
}

impl Record {
    /// The whole and its steps, which together weigh as much as the whole. Short steps weigh more than their
    /// share of the time, since only they show what filters and set-up cost.
    pub fn timings(&self, weight: f64) -> impl Iterator<Item = Timing> {
        let total: f64 = self.steps.iter().map(|step| step.cycles.sqrt()).sum();
        let steps = self.steps.iter().filter(|step| step.cycles >= SHORTEST_STEP);
        let steps = steps.map(move |step| Timing { weight: weight * step.cycles.sqrt() / total, ..step.clone() });
        steps.chain([Timing { weight, ..self.whole.clone() }])
    }
}

pub struct Stopwatch {
    laps: Laps,
    decompressor: Decompressor,
    codecs: Decoders,
    scratch: Vec<u8>,
    out: Vec<u8>,
    /// How many long outputs there have been.
    turn: usize,
}

impl Stopwatch {
    pub fn new(clock: Clock) -> Self {
        let ((decompressor, codecs), scratch) = (Default::default(), vec![1; hydra_filters::MAX_SCRATCH_LEN]);
        Self {
            laps: Laps { clock, last: 0.0 },
            decompressor,
            codecs,
            scratch,
            out: vec![1; LONG_PLACES * MAX_LEN],
            turn: 0,
        }
    }

    /// Counts the work in `trial`, which is yet to be timed.
    pub fn enter(&mut self, trial: Trial) -> Result<Record> {
        let (mut whole, mut steps) = (Work::NONE, Vec::new());
        for_each_chunk(&trial.stream, |chunk| {
            let own = Work::of_chunk(chunk.raw_len(), chunk.entry().header.stored_len());
            whole += &own;
            let mut filters = Vec::new();
            for block in chunk.blocks() {
                let block = block.map_err(hydra::Error::from)?;
                let codec = self.codecs.get(block.header.codec).context("a sample needs a missing codec")?;
                let mut work = codec.work(payload(&block), block.header.raw_len).map_err(bad_sample)?;
                whole += &work;
                work[Unit::UncachedByte] =
                    own[Unit::UncachedByte] * block.header.raw_len as u64 / chunk.raw_len() as u64;
                let checksum = Work::of(&[(Unit::ChecksumByte, block.header.stored_len())]);
                match block.header.codec {
                    id::RAW => work += &checksum,
                    _ => steps.push(checksum),
                }
                steps.push(work);
                filters.extend(filter(&block)?.map(|filter| filter.work(block.header.raw_len)));
            }
            filters.iter().for_each(|work| whole += work);
            steps.extend(filters);
            Ok(())
        })?;
        let untimed = |work| Timing { work, cycles: f64::MAX, weight: 1.0 };
        let steps = if trial.small_frames { Vec::new() } else { steps.into_iter().map(untimed).collect() };
        Ok(Record { trial, whole: untimed(whole), steps })
    }

    /// Times every record once more, and keeps what is better.
    pub fn round(&mut self, records: &mut [Record]) -> Result<()> {
        for time in [Self::time_whole, Self::time_steps] {
            for index in 0..records.len() {
                fetch(&records[(index + FETCH_AHEAD) % records.len()].trial.stream);
                time(self, &mut records[index])?;
            }
        }
        Ok(())
    }

    fn time_whole(&mut self, record: &mut Record) -> Result<()> {
        let place = self.place(record.trial.raw_len);
        self.laps.lap(None);
        self.decompressor.decompress_into(&record.trial.stream, &mut self.out[place..])?;
        self.laps.lap(Some(&mut record.whole));
        Ok(())
    }

    /// Where to decode `len` bytes. A loader's short buffer is new, and so in cache. A long chunk is as a rule one of
    /// many, and its part of the buffer has left the caches and the page tables' buffers.
    fn place(&mut self, len: usize) -> usize {
        if len <= MAX_LEN * 3 / 4 {
            fetch(&self.out[..len]);
            return 0;
        }
        self.turn += 1;
        (1 + self.turn % (LONG_PLACES - 1)) * MAX_LEN
    }

    /// Decodes in the library's order, with the clock read between the steps.
    fn time_steps(&mut self, record: &mut Record) -> Result<()> {
        if record.steps.is_empty() {
            return Ok(());
        }
        let mut steps = record.steps.iter_mut();
        for_each_chunk(&record.trial.stream, |chunk| {
            let place = self.place(chunk.raw_len());
            let (out, mut decoded) = (&mut self.out[place..], Ok(()));
            self.laps.lap(None);
            chunk.visit::<hydra::Error>(|block, crc| {
                if block.header.codec == id::RAW {
                    let crc = Output::of(out).put_summed(block.start, payload(block).bytes(), crc);
                    self.laps.lap(steps.next());
                    return Ok(crc);
                }
                let crc = crc32(Cpu::best(), crc, payload(block).bytes());
                self.laps.lap(steps.next());
                if let Some(codec) = self.codecs.get(block.header.codec) {
                    let window = &mut out[..block.start + block.header.raw_len];
                    decoded = decoded.and(codec.decode(payload(block), window, block.start));
                }
                self.laps.lap(steps.next());
                Ok(crc)
            })?;
            decoded.map_err(bad_sample)?;
            for block in chunk.blocks().flatten() {
                if let Some(filter) = filter(&block)? {
                    filter.undo(
                        Cpu::best(),
                        &mut out[block.start..][..block.header.raw_len],
                        block.start,
                        &mut Scratch::new(&mut self.scratch),
                    );
                    self.laps.lap(steps.next());
                }
            }
            Ok(())
        })
    }
}

/// Reads each cache line of `bytes`.
fn fetch(bytes: &[u8]) {
    std::hint::black_box(bytes.iter().step_by(64).fold(0, |all, byte| all ^ byte));
}

fn for_each_chunk(stream: &[u8], mut visit: impl FnMut(Chunk<'_>) -> Result<()>) -> Result<()> {
    let mut chunks = Chunks::new(stream);
    while let Some(chunk) = chunks.next_chunk().map_err(hydra::Error::from)? {
        visit(chunk)?;
    }
    Ok(())
}

fn payload<'a>(block: &Block<'a>) -> Payload<'a> {
    Payload::new(block.payload_with_slack, block.header.payload_len)
}

fn filter(block: &Block<'_>) -> Result<Option<Filter>> {
    let header = &block.header;
    (header.filter != 0)
        .then(|| Filter::parse(header.filter, header.params, header.raw_len))
        .transpose()
        .map_err(bad_sample)
}

fn bad_sample(error: impl std::fmt::Debug) -> anyhow::Error {
    anyhow!("a sample does not decode: {error:?}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_counted_work_is_the_work_that_the_library_prices() {
        let mut stopwatch = Stopwatch::new(wall_clock());
        for number in 0..crate::trial::ESSENTIAL {
            let record = stopwatch.enter(crate::trial::make(number, 64 << 10, None).unwrap()).unwrap();
            let info = hydra::inspect(&record.trial.stream).unwrap();
            let cycles = hydra_model::Machine::built_in().cycles(&record.whole.work).whole();
            assert!(cycles.abs_diff(info.modeled_cycles()) <= info.chunks(), "trial {number}");
        }
    }
}
