//! Decoding a stream as it is read.

use crate::error::Failure;
use crate::threads::{Job, Pipeline};
use crate::verify::verify;
use crate::{Decompressor, Error, Result};
use hydra_format::{Chunk, Entry, Reader};
use std::fmt;
use std::io::{self, BufRead, BufReader, Read};

const READ_BUFFER_LEN: usize = 64 << 10;

/// Decodes all the frames of a reader, in the memory of a chunk for each thread.
///
/// No byte is handed out before its chunk has been verified, and the end is reported only after the last frame has
/// been. After an error, every read fails.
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
    reader: Reader<BufReader<R>>,
    /// How reading ended, once it has. That is reported after the chunks that came before.
    ending: Option<Result<()>>,
    pipeline: Pipeline<DecodeJob>,
    current: DecodeJob,
    /// How much of the current chunk has been handed out.
    position: usize,
    failure: Failure,
}

#[derive(Default)]
struct DecodeJob {
    stored: Vec<u8>,
    raw: Vec<u8>,
    place: Option<(Entry, u64)>,
    error: Option<Error>,
}

impl Job for DecodeJob {
    type Context = Decompressor;

    fn run(&mut self, decompressor: &mut Decompressor) {
        let Some((entry, offset)) = self.place else { return };
        let chunk = Chunk::listed(entry, &self.stored, offset).map_err(Error::from);
        self.error = chunk.and_then(|chunk| decompressor.decode_to_vec(&chunk, &mut self.raw)).err();
    }
}

impl<R: Read> Decoder<R> {
    /// A decoder that works on the calling thread. It buffers its reads.
    pub fn new(reader: R) -> Self {
        Self {
            reader: Reader::new(BufReader::with_capacity(READ_BUFFER_LEN, reader)),
            ending: None,
            pipeline: Pipeline::new(1),
            current: DecodeJob::default(),
            position: 0,
            failure: Failure::default(),
        }
    }

    /// Reads ahead, and decodes up to `threads` chunks at once. 0 is one for each core.
    ///
    /// No thread is started for a stream of one chunk, or without the `threads` feature.
    #[must_use]
    pub fn threads(mut self, threads: usize) -> Self {
        self.pipeline.set_threads(threads);
        self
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
        match self.ending {
            Some(ending) => ending.map(|()| len),
            None => Ok(len + verify(self.reader, self.pipeline.threads())?),
        }
    }

    /// The reader, which may have been read beyond the bytes that were handed out.
    pub fn into_inner(self) -> R {
        self.reader.into_source().into_inner()
    }

    /// Makes the next chunk the current one. At the end, that is empty.
    fn advance(&mut self) -> Result<()> {
        // One chunk more than there are threads keeps them busy while the caller uses one.
        let ahead = if self.pipeline.threads() == 1 { 1 } else { self.pipeline.threads() + 1 };
        self.position = 0;
        while self.ending.is_none() && self.pipeline.len() < ahead {
            let mut job = std::mem::take(&mut self.current);
            match self.reader.read_chunk(&mut job.stored) {
                Ok(Some(chunk)) => {
                    job.place = Some((chunk.entry(), chunk.offset()));
                    self.pipeline.push(job);
                }
                Ok(None) => self.ending = Some(Ok(())),
                Err(fault) => self.ending = Some(Err(fault.into())),
            }
        }
        self.current = DecodeJob::default();
        match self.pipeline.pop() {
            Some(DecodeJob { error: Some(error), .. }) => return Err(error),
            Some(job) => self.current = job,
            None => self.ending.replace(Ok(())).unwrap_or(Ok(()))?,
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
        read_buffered(self, out)
    }
}

impl<R: Read> fmt::Debug for Decoder<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder").field("offset", &self.reader.offset()).finish_non_exhaustive()
    }
}

pub(crate) fn read_buffered(source: &mut impl BufRead, out: &mut [u8]) -> io::Result<usize> {
    if out.is_empty() {
        return Ok(0);
    }
    let len = source.fill_buf()?.read(out)?;
    source.consume(len);
    Ok(len)
}
