//! One pass over many inputs, with chunks of different inputs in parallel.

use super::target::Budget;
use crate::framing::{EncodeJob, Framer};
use crate::threads::Pipeline;
use crate::{Options, Result};
use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, Read, Seek, Write};

pub struct Meter {
    options: Options,
    pipeline: Pipeline<EncodeJob>,
}

struct Pass<W> {
    framer: Framer<W>,
    /// For each job in the pipeline, whether it is the last of its input.
    is_last: VecDeque<bool>,
    frame_ends: Vec<u64>,
}

impl Meter {
    pub fn new(options: &Options) -> Self {
        Self { options: options.clone(), pipeline: Pipeline::new(options.threads) }
    }

    /// Writes a frame for each input.
    pub fn compress<W: Write>(
        &mut self,
        inputs: impl Iterator<Item = io::Result<impl Read + Seek>>,
        sstb: u32,
        writer: W,
    ) -> Result<(Budget, W)> {
        let options = self.options.clone().sstb(sstb);
        let mut pass = Pass { framer: Framer::new(writer), is_last: VecDeque::new(), frame_ends: Vec::new() };
        for input in inputs {
            let (mut input, mut is_last) = (BufReader::new(input?), false);
            input.rewind()?;
            while !is_last {
                let reused = if self.pipeline.is_full() { pass.write_oldest(&mut self.pipeline)? } else { None };
                let mut job = reused.unwrap_or_else(|| EncodeJob::new(&options));
                let len = (&mut input).take(options.chunk_size as u64).read_to_end(&mut job.raw)?;
                is_last = len < options.chunk_size || is_at_end(&mut input)?;
                self.pipeline.push(job);
                pass.is_last.push_back(is_last);
            }
        }
        while pass.write_oldest(&mut self.pipeline)?.is_some() {}
        let (writer, info) = pass.framer.finish()?;
        Ok((Budget { sstb, info, frame_ends: pass.frame_ends }, writer))
    }
}

impl<W: Write> Pass<W> {
    fn write_oldest(&mut self, pipeline: &mut Pipeline<EncodeJob>) -> Result<Option<EncodeJob>> {
        let Some((mut job, is_last)) = pipeline.pop().zip(self.is_last.pop_front()) else { return Ok(None) };
        self.framer.write_chunk(&mut job, !is_last)?;
        if is_last {
            self.framer.end_frame()?;
            self.frame_ends.push(self.framer.info.compressed_bytes());
        }
        Ok(Some(job))
    }
}

fn is_at_end(input: &mut impl BufRead) -> io::Result<bool> {
    loop {
        match input.fill_buf() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            buffered => return buffered.map(<[u8]>::is_empty),
        }
    }
}
