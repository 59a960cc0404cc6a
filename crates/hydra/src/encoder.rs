//! Compressing a stream as it is written.

use crate::error::Failure;
use crate::framing::{EncodeJob, Framer};
use crate::threads::Pipeline;
use crate::{Info, Options, Result};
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
    framer: Framer<W>,
    pipeline: Pipeline<EncodeJob>,
    /// The chunk that is being filled.
    current: EncodeJob,
    failure: Failure,
}

impl<W: Write> Encoder<W> {
    /// An encoder for `options`, if they are valid. It writes whole chunks, so `writer` needs no buffer.
    pub fn new(writer: W, options: &Options) -> Result<Self> {
        options.validate()?;
        let (pipeline, current) = (Pipeline::new(options.threads), EncodeJob::new(options));
        Ok(Self { framer: Framer::new(writer), pipeline, current, failure: Failure::default() })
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
        self.framer.end_frame()?;
        self.framer.finish()
    }

    /// The writer.
    pub fn get_ref(&self) -> &W {
        &self.framer.writer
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
        self.framer.write_chunk(&mut job, indexed)?;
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
            Ok(encoder.framer.writer.flush()?)
        })?)
    }
}

impl<W: Write> fmt::Debug for Encoder<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder").field("options", &self.current.options).finish_non_exhaustive()
    }
}
