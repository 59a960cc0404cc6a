//! Decoding many chunks of a pack on several threads.

use crate::threads::{Job, Pipeline};
use crate::{Decompressor, Result};
use hydra_format::{Chunk, ChunkHeader};
use std::collections::VecDeque;

/// No chunk is added while those in flight decode to this much.
const MAX_IN_FLIGHT: usize = 128 << 20;

#[derive(Default)]
struct DecodeJob {
    stored: Vec<u8>,
    chunk: Option<(ChunkHeader, u64)>,
    raw: Vec<u8>,
    result: Option<Result<()>>,
}

impl Job for DecodeJob {
    type Context = Decompressor;

    fn run(&mut self, decompressor: &mut Decompressor) {
        let decode =
            |(header, offset)| decompressor.decode_to_vec(&Chunk::new(header, &self.stored, offset)?, &mut self.raw);
        self.result = self.chunk.map(decode);
    }
}

/// Decodes the chunks that `read` puts into a buffer, until it gives none. `take` gets them in order, each with its tag.
pub fn decode_all<T>(
    threads: usize,
    mut read: impl FnMut(&mut Vec<u8>) -> Result<Option<(Chunk<'_>, T)>>,
    mut take: impl FnMut(&[u8], T) -> Result<()>,
) -> Result<()> {
    let (mut pipeline, mut tags) = (Pipeline::<DecodeJob>::new(threads), VecDeque::new());
    let (mut spare, mut in_flight, mut at_end) = (None, 0, false);
    loop {
        // Reading and taking are done on this thread, so one more chunk than there are threads keeps them all busy.
        let depth = if pipeline.threads() == 1 { 1 } else { pipeline.threads() + 1 };
        while !at_end && pipeline.len() < depth && in_flight < MAX_IN_FLIGHT {
            let mut job: DecodeJob = spare.take().unwrap_or_default();
            let Some((chunk, tag)) = read(&mut job.stored)? else {
                at_end = true;
                break;
            };
            in_flight += chunk.raw_len();
            job.chunk = Some((chunk.entry().header, chunk.offset()));
            pipeline.push(job);
            tags.push_back(tag);
        }
        let Some((mut job, tag)) = pipeline.pop().zip(tags.pop_front()) else { return Ok(()) };
        job.result.take().transpose()?;
        in_flight -= job.raw.len();
        take(&job.raw, tag)?;
        spare = Some(job);
    }
}
