//! Compressing a stream as it is written.

use crate::error::Failure;
use crate::select::{Encoded, Selector};
use crate::threads::{Job, Pipeline};
use crate::{Info, Options, Result};
use hydra_format::FrameWriter;
use std::fmt;
use std::io::{self, Write};

/// Compresses all that is written to it into one frame, in the memory of a few chunks for each thread.
///
/// Call [`finish`](Self::finish) at the end: an encoder that is dropped leaves a stream that fails to decode. The bytes
/// are those of [`compress`](crate::compress), whatever the size of the writes, unless [`end_chunk`](Self::end_chunk)
/// or [`flush`](Write::flush) is called. After an error, every call fails.
///
/// ```
/// use std::io::Write;
///
/// let mut encoder = hydra::Encoder::new(Vec::new(), &hydra::Options::default())?;
/// encoder.write_all(b"first asset, ")?;
/// encoder.end_chunk()?;
/// encoder.write_all(b"second asset")?;
/// let packed = encoder.finish()?;
/// assert_eq!(hydra::chunks(&packed)?.len(), 2);
/// # Ok::<(), hydra::Error>(())
/// ```
pub struct Encoder<W: Write> {
    writer: W,
    pipeline: Pipeline<EncodeJob>,
    /// The chunk that is being filled.
    current: EncodeJob,
    /// Started with the first chunk written, when it is known whether others may follow.
    frame: Option<FrameWriter>,
    info: Info,
    failure: Failure,
}

pub(crate) struct EncodeJob {
    options: Options,
    pub raw: Vec<u8>,
    stored: Vec<u8>,
    encoded: Option<Result<Encoded>>,
}

impl EncodeJob {
    pub fn new(options: &Options) -> Self {
        Self { options: options.clone(), raw: Vec::new(), stored: Vec::new(), encoded: None }
    }

    pub fn take_result(&mut self) -> Result<Encoded> {
        self.encoded.take().expect("a job leaves its pipeline done")
    }
}

impl Job for EncodeJob {
    type Context = Selector;

    fn run(&mut self, selector: &mut Selector) {
        self.encoded = Some(selector.encode_chunk(&self.raw, &self.options, &mut self.stored));
    }
}

impl Pipeline<EncodeJob> {
    /// Chunks differ in encode time, so a thread must be able to get ahead of the oldest.
    pub fn is_full(&self) -> bool {
        self.len() >= if self.threads() == 1 { 1 } else { self.threads() * 3 / 2 + 1 }
    }
}

impl<W: Write> Encoder<W> {
    /// An encoder for `options`, if they are valid. It writes whole chunks, so `writer` needs no buffer.
    pub fn new(writer: W, options: &Options) -> Result<Self> {
        options.validate()?;
        let (pipeline, current) = (Pipeline::new(options.threads), EncodeJob::new(options));
        Ok(Self { writer, pipeline, current, frame: None, info: Info::default(), failure: Failure::default() })
    }

    /// Ends the current chunk, if it holds anything.
    ///
    /// Called after each asset, this lets each be loaded alone, and keeps its bytes the same when others change.
    pub fn end_chunk(&mut self) -> Result<()> {
        self.guarded(|encoder| encoder.submit())
    }

    /// Writes the rest of the frame, flushes the writer and returns it.
    pub fn finish(self) -> Result<W> {
        self.finish_with_info().map(|(writer, _)| writer)
    }

    /// Like [`finish`](Self::finish), and also returns the totals of the frame on the machine of its options.
    pub fn finish_with_info(mut self) -> Result<(W, Info)> {
        self.end_chunk()?;
        let indexed = self.pipeline.len() > 1;
        while self.write_oldest(indexed)?.is_some() {}
        let mut end = Vec::new();
        self.frame.unwrap_or_else(|| FrameWriter::start(false, &mut end)).finish(&mut end);
        self.info.add_framing(1, end.len() as u64);
        self.writer.write_all(&end)?;
        self.writer.flush()?;
        Ok((self.writer, self.info))
    }

    /// The writer.
    pub fn get_ref(&self) -> &W {
        &self.writer
    }

    fn guarded(&mut self, step: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        self.failure.check()?;
        let result = step(self);
        self.failure.record(result)
    }

    fn submit(&mut self) -> Result<()> {
        if self.current.raw.is_empty() {
            return Ok(());
        }
        let reused = if self.pipeline.is_full() { self.write_oldest(true)? } else { None };
        let next = reused.unwrap_or_else(|| EncodeJob::new(&self.current.options));
        self.pipeline.push(std::mem::replace(&mut self.current, next));
        Ok(())
    }

    /// Writes the oldest chunk, and returns its emptied job. `indexed` counts if this starts the frame.
    fn write_oldest(&mut self, indexed: bool) -> Result<Option<EncodeJob>> {
        let Some(mut job) = self.pipeline.pop() else { return Ok(None) };
        let encoded = job.take_result()?;
        let mut header = Vec::new();
        self.frame.get_or_insert_with(|| FrameWriter::start(indexed, &mut header)).add(encoded.entry);
        self.writer.write_all(&header)?;
        self.writer.write_all(&job.stored)?;
        self.info.add_framing(0, header.len() as u64);
        self.info += &encoded.info;
        job.raw.clear();
        Ok(Some(job))
    }
}

impl<W: Write> Write for Encoder<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.failure.check()?;
        let chunk_size = self.current.options.chunk_size;
        // A full chunk is ended by the next write, so that a write that fails has taken nothing.
        if self.current.raw.len() == chunk_size {
            self.end_chunk()?;
        }
        let raw = &mut self.current.raw;
        let taken = bytes.len().min(chunk_size - raw.len());
        if raw.capacity() - raw.len() < taken {
            raw.reserve_exact(raw.len().clamp(taken, chunk_size - raw.len()));
        }
        raw.extend_from_slice(&bytes[..taken]);
        Ok(taken)
    }

    /// Ends the current chunk and writes all chunks out, so that a [`Decoder`](crate::Decoder) can read them now.
    /// Like [`end_chunk`](Self::end_chunk), it costs compression if it is done often.
    fn flush(&mut self) -> io::Result<()> {
        Ok(self.guarded(|encoder| {
            encoder.submit()?;
            while encoder.write_oldest(true)?.is_some() {}
            Ok(encoder.writer.flush()?)
        })?)
    }
}

impl<W: Write> fmt::Debug for Encoder<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder").field("options", &self.current.options).finish_non_exhaustive()
    }
}
