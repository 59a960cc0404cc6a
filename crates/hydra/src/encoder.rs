//! Compressing a stream as it is written.

use crate::error::Failure;
use crate::framing::{EncodeJob, Framer};
use crate::threads::Pipeline;
use crate::{Error, Info, Options, Result, memory};
use std::fmt;
use std::io::{self, Write};

/// Compresses all that is written to it into one frame, in the memory of a few chunks for each thread.
///
/// Call [`finish`](Self::finish) at the end: an encoder that is dropped leaves a stream that fails to decode. The bytes
/// are those of [`compress`](crate::compress), whatever the size of the writes, unless [`end_chunk`](Self::end_chunk)
/// or [`flush`](Write::flush) is called.
///
/// If the writer gives [`WouldBlock`](io::ErrorKind::WouldBlock) or [`TimedOut`](io::ErrorKind::TimedOut), the call has
/// taken no input and can be repeated; end with [`try_finish`](Self::try_finish) then. After any other error, every
/// call fails.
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
    /// Jobs whose buffers can be used again.
    spare: Vec<EncodeJob>,
    stage: Stage,
    failure: Failure,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Stage {
    Open,
    Ending,
    FrameEnded,
    Flushed,
}

impl<W: Write> Encoder<W> {
    /// An encoder for `options`, if they are valid. It writes whole chunks, so `writer` needs no buffer.
    pub fn new(writer: W, options: &Options) -> Result<Self> {
        options.validate()?;
        let (pipeline, current) = (Pipeline::new(options.threads), EncodeJob::new(options));
        Ok(Self {
            framer: Framer::new(writer),
            pipeline,
            current,
            spare: Vec::new(),
            stage: Stage::Open,
            failure: Failure::default(),
        })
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
        self.try_finish()?;
        Ok((self.framer.sink.writer, self.framer.info))
    }

    /// Like [`finish`](Self::finish), but keeps the encoder, so that the call can be repeated until a writer that is
    /// not ready has taken all. No more can be written then, and `finish` only returns the writer.
    pub fn try_finish(&mut self) -> Result<()> {
        // A lone chunk gets a frame without an index, which could take no other.
        self.stage = self.stage.max(Stage::Ending);
        self.guarded(|encoder| {
            if encoder.stage == Stage::Ending {
                encoder.submit()?;
                encoder.current.spare_threads.add(encoder.pipeline.close());
                encoder.write_all_chunks(encoder.pipeline.len() > 1)?;
                encoder.stage = Stage::FrameEnded;
                encoder.framer.end_frame()?;
            }
            if encoder.stage == Stage::FrameEnded {
                encoder.framer.sink.flush()?;
                encoder.stage = Stage::Flushed;
            }
            Ok(())
        })
    }

    /// The writer.
    pub fn get_ref(&self) -> &W {
        &self.framer.sink.writer
    }

    /// Takes `step` once the writer has all that it is owed, unless the encoder has failed.
    fn guarded<T>(&mut self, step: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.failure.check()?;
        let result = self.framer.sink.catch_up().map_err(Error::from).and_then(|()| step(self));
        self.failure.record(result)
    }

    fn submit(&mut self) -> Result<()> {
        if self.current.raw.is_empty() {
            return Ok(());
        }
        if self.pipeline.is_full()
            && let Some(job) = self.pipeline.pop()
        {
            self.write_chunk(job, true)?;
        }
        let mut next = self.spare.pop().unwrap_or_else(|| EncodeJob::new(&self.current.options));
        next.spare_threads = self.current.spare_threads.clone();
        self.pipeline.push(std::mem::replace(&mut self.current, next));
        Ok(())
    }

    fn write_all_chunks(&mut self, indexed: bool) -> Result<()> {
        while let Some(job) = self.pipeline.pop() {
            self.write_chunk(job, indexed)?;
        }
        Ok(())
    }

    /// Writes the chunk of a job that is done, and keeps its buffers. `indexed` counts if this starts the frame.
    fn write_chunk(&mut self, mut job: EncodeJob, indexed: bool) -> Result<()> {
        let written = self.framer.write_chunk(&mut job, indexed);
        if self.current.raw.capacity() == 0 {
            self.current = job;
        } else {
            self.spare.push(job);
        }
        written
    }

    /// Takes some of `bytes`, which are not empty. That comes last, so that a call that fails has taken nothing.
    fn take(&mut self, bytes: &[u8]) -> Result<usize> {
        let chunk_size = self.current.options.chunk_size;
        if self.current.raw.len() == chunk_size {
            self.submit()?;
        }
        while let Some(job) = self.pipeline.pop_if_done() {
            self.write_chunk(job, true)?;
        }
        let raw = &mut self.current.raw;
        let taken = bytes.len().min(chunk_size - raw.len());
        if raw.capacity() - raw.len() < taken {
            memory::reserve(raw, raw.len().clamp(taken, chunk_size - raw.len()))?;
        }
        raw.extend_from_slice(&bytes[..taken]);
        Ok(taken)
    }
}

impl<W: Write> Write for Encoder<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.stage != Stage::Open {
            return Err(io::Error::other("the encoder is finishing its frame, and takes no more"));
        }
        Ok(self.guarded(|encoder| if bytes.is_empty() { Ok(0) } else { encoder.take(bytes) })?)
    }

    /// Ends the current chunk and writes all chunks out, so that a [`Decoder`](crate::Decoder) can read them now.
    /// Like [`end_chunk`](Self::end_chunk), it costs compression if it is done often.
    fn flush(&mut self) -> io::Result<()> {
        Ok(self.guarded(|encoder| {
            encoder.submit()?;
            encoder.write_all_chunks(true)?;
            Ok(encoder.framer.sink.flush()?)
        })?)
    }
}

impl<W: Write> fmt::Debug for Encoder<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder").field("options", &self.current.options).finish_non_exhaustive()
    }
}
