//! Decoding a stream as it is read.

use crate::error::Failure;
use crate::memory::Claims;
use crate::reader::{ChunkReader, Extent};
use crate::threads::{Job, Pipeline};
use crate::verify::verify;
use crate::{Base, Decompressor, Error, Result};
use hydra_format::{Chunk, Entry};
use std::fmt;
use std::io::{self, BufRead, Read};

/// Decodes all the frames of a reader, in the memory of a chunk for each thread.
///
/// No byte is handed out before its chunk has been verified, and the end is reported only after the last frame has
/// been. If the reader gives [`WouldBlock`](io::ErrorKind::WouldBlock) or [`TimedOut`](io::ErrorKind::TimedOut), the
/// next read goes on where this one stopped. After any other error, every read fails.
///
/// ```
/// # #[cfg(feature = "encoder")] {
/// # let packed = hydra::compress(b"a long recording", &hydra::Options::default())?;
/// let mut raw = Vec::new();
/// std::io::copy(&mut hydra::Decoder::new(&packed[..]), &mut raw)?;
/// assert_eq!(raw, b"a long recording");
/// # }
/// # Ok::<(), hydra::Error>(())
/// ```
pub struct Decoder<R: Read> {
    reader: ChunkReader<R>,
    /// How reading ended, once it has. That is reported after the chunks that came before.
    ending: Option<Result<()>>,
    pipeline: Pipeline<DecodeJob>,
    claims: Claims,
    current: DecodeJob,
    /// Jobs whose buffers can be used again.
    spare: Vec<DecodeJob>,
    /// How much of the current chunk has been handed out.
    position: usize,
    failure: Failure,
    base: Option<Base>,
}

#[derive(Default)]
struct DecodeJob {
    stored: Vec<u8>,
    raw: Vec<u8>,
    place: Option<(Entry, u64)>,
    base: Option<Base>,
    error: Option<Error>,
}

impl Job for DecodeJob {
    type Context = Decompressor;

    fn run(&mut self, decompressor: &mut Decompressor) {
        let Some((entry, offset)) = self.place else { return };
        decompressor.set_base(self.base.as_ref());
        let chunk = Chunk::listed(entry, &self.stored, offset).map_err(Error::from);
        self.error = chunk.and_then(|chunk| decompressor.decode_to_vec(&chunk, &mut self.raw)).err();
    }
}

impl<R: Read> Decoder<R> {
    /// A decoder that works on the calling thread. It buffers its reads.
    pub fn new(reader: R) -> Self {
        Self::reading(reader, Extent::AllFrames)
    }

    /// A decoder for the next frame of `reader` alone, such as one that lies inside another file.
    ///
    /// It reads no byte beyond the frame, so once it has reported the end, `reader` is just after it. The frame's own
    /// fields are read a byte at a time: where reads are slow, pass `&mut` a [`BufReader`](io::BufReader).
    ///
    /// ```
    /// # #[cfg(feature = "encoder")] {
    /// let file = [hydra::compress(b"a mesh", &hydra::Options::default())?, b"other bytes".to_vec()].concat();
    /// let mut reader = &file[..];
    /// assert_eq!(std::io::read_to_string(hydra::Decoder::single_frame(&mut reader))?, "a mesh");
    /// assert_eq!(reader, b"other bytes");
    /// # }
    /// # Ok::<(), hydra::Error>(())
    /// ```
    pub fn single_frame(reader: R) -> Self {
        Self::reading(reader, Extent::OneFrame)
    }

    fn reading(reader: R, extent: Extent) -> Self {
        Self {
            reader: ChunkReader::new(reader, extent),
            ending: None,
            pipeline: Pipeline::new(1),
            claims: Claims::default(),
            current: DecodeJob::default(),
            spare: Vec::new(),
            position: 0,
            failure: Failure::default(),
            base: None,
        }
    }

    /// Reads ahead, and decodes up to `threads` chunks at once. 0 is one for each core.
    ///
    /// It reads ahead only while the reader fills each request. After a short read the next one may wait, so all whole
    /// chunks are handed out first. No thread is started for a stream of one chunk, or without the `threads`
    /// feature.
    #[must_use]
    pub fn threads(mut self, threads: usize) -> Self {
        self.pipeline.set_threads(threads);
        self
    }

    /// Gives it a dictionary or an old file, before the first read. Streams that need no base decode as before.
    #[must_use]
    pub fn base(self, base: &Base) -> Self {
        Self { base: Some(base.clone()), ..self }
    }

    /// Decodes and checks all that has not been read, and returns its length. This is faster than reading it.
    pub fn verify(mut self) -> Result<u64>
    where
        R: Send,
    {
        self.failure.check()?;
        let mut len = (self.current.raw.len() - self.position) as u64;
        while let Some(job) = self.pipeline.pop() {
            len += job.error.map_or(Ok(job.raw.len() as u64), Err)?;
        }
        self.reader.source.may_wait = true;
        match self.ending {
            Some(ending) => ending.map(|()| len),
            None => Ok(len + verify(self.reader, self.pipeline.threads(), self.base)?),
        }
    }

    /// The reader, which may have been read beyond the bytes that were handed out. See
    /// [`single_frame`](Self::single_frame).
    pub fn into_inner(self) -> R {
        self.reader.source.reader
    }

    /// Makes the next chunk the current one. At the end, that is empty.
    fn advance(&mut self) -> Result<()> {
        self.position = 0;
        if !self.current.raw.is_empty() {
            self.spare.push(std::mem::take(&mut self.current));
        }
        self.read_ahead()?;
        match self.pipeline.pop() {
            Some(DecodeJob { error: Some(error), .. }) => return Err(error),
            Some(job) => {
                self.claims.prove(job.raw.len());
                self.current = job;
            }
            None => self.ending.replace(Ok(())).unwrap_or(Ok(()))?,
        }
        Ok(())
    }

    /// Fills the pipeline. It fails only if the reader is not ready and there is nothing to hand out meanwhile.
    fn read_ahead(&mut self) -> Result<()> {
        // One chunk more than there are threads keeps them busy while the caller uses one.
        let ahead = if self.pipeline.threads() == 1 { 1 } else { self.pipeline.threads() + 1 };
        while self.ending.is_none() && self.pipeline.len() < ahead && self.claims.allow_another() {
            let (mut job, is_idle) = (self.spare.pop().unwrap_or_default(), self.pipeline.len() == 0);
            self.reader.source.may_wait = is_idle;
            match self.reader.read_chunk(&mut job.stored) {
                Ok(Some(chunk)) => {
                    (job.place, job.base) = (Some((chunk.entry(), chunk.offset())), self.base.clone());
                    self.claims.start(chunk.raw_len());
                    self.pipeline.push(job);
                }
                Ok(None) => self.ending = Some(Ok(())),
                Err(error) if error.is_pause() => {
                    self.spare.push(job);
                    return if is_idle { Err(error) } else { Ok(()) };
                }
                Err(error) => self.ending = Some(Err(error)),
            }
        }
        Ok(())
    }
}

impl<R: Read> BufRead for Decoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.position == self.current.raw.len() {
            self.failure.check()?;
            let advanced = self.advance();
            self.failure.record(advanced)?;
        }
        Ok(&self.current.raw[self.position..])
    }

    fn consume(&mut self, amount: usize) {
        self.position += amount.min(self.current.raw.len() - self.position);
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if out.is_empty() {
            return Ok(0);
        }
        let len = self.fill_buf()?.read(out)?;
        self.consume(len);
        Ok(len)
    }
}

impl<R: Read> fmt::Debug for Decoder<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder").field("offset", &self.reader.walker.offset()).finish_non_exhaustive()
    }
}
