//! Chunks on their way through a pipeline, and the frames that they are written into.

use crate::checked::CheckedSelector;
use crate::select::Encoded;
use crate::sink::Sink;
use crate::threads::{Job, Pipeline};
use crate::{Info, Options, Result};
use hydra_codecs::SpareThreads;
use hydra_format::FrameWriter;
use std::io::Write;

pub struct EncodeJob {
    pub options: Options,
    pub spare_threads: SpareThreads,
    pub raw: Vec<u8>,
    stored: Vec<u8>,
    /// None for an empty `raw`, which makes no chunk.
    encoded: Option<Result<Encoded>>,
}

impl EncodeJob {
    pub fn new(options: &Options) -> Self {
        Self {
            options: options.clone(),
            spare_threads: SpareThreads::default(),
            raw: Vec::new(),
            stored: Vec::new(),
            encoded: None,
        }
    }
}

impl Job for EncodeJob {
    type Context = CheckedSelector;

    fn run(&mut self, selector: &mut CheckedSelector) {
        selector.accept_help(&self.spare_threads);
        self.encoded =
            (!self.raw.is_empty()).then(|| selector.encode_chunk(&self.raw, &self.options, &mut self.stored));
    }

    fn retire(selector: &mut CheckedSelector) {
        selector.retire();
    }
}

impl<J: Job> Pipeline<J> {
    /// Chunks differ in encode time, so a thread must be able to get ahead of the oldest.
    pub fn is_full(&self) -> bool {
        self.len() >= if self.threads() == 1 { 1 } else { self.threads() * 3 / 2 + 1 }
    }
}

/// Writes frames, and keeps their totals. What a paused writer has not taken stays in the sink, and counts as written.
pub struct Framer<W> {
    pub sink: Sink<W>,
    pub info: Info,
    /// Started with its first chunk, when it is known whether others may follow.
    frame: Option<FrameWriter>,
}

impl<W: Write> Framer<W> {
    pub fn new(writer: W) -> Self {
        Self { sink: Sink::new(writer), info: Info::default(), frame: None }
    }

    /// Writes the chunk of a job that is done, and empties the job. `indexed` counts if this starts a frame.
    pub fn write_chunk(&mut self, job: &mut EncodeJob, indexed: bool) -> Result<()> {
        let Some(encoded) = job.encoded.take().transpose()? else { return Ok(()) };
        let mut header = Vec::new();
        self.frame.get_or_insert_with(|| FrameWriter::start(indexed, &mut header)).add(encoded.entry);
        self.info.add_framing(0, header.len() as u64);
        self.info += &encoded.info;
        job.raw.clear();
        self.sink.send(&[&header, &job.stored])
    }

    pub fn end_frame(&mut self) -> Result<()> {
        let mut end = Vec::new();
        self.frame.take().unwrap_or_else(|| FrameWriter::start(false, &mut end)).finish(&mut end);
        self.info.add_framing(1, end.len() as u64);
        self.sink.send(&[&end])
    }

    pub fn finish(mut self) -> Result<(W, Info)> {
        self.sink.flush()?;
        Ok((self.sink.writer, self.info))
    }
}
