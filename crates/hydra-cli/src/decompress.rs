//! `hydra d` and `hydra t`.

use crate::args::{Decompress, Outputs, Test};
use crate::batch::{self, Schedule};
use crate::console::Console;
use crate::files::{Destination, Input, Mode};
use crate::units::{self, ByteRange};
use anyhow::{Result, ensure};
use hydra::{Decoder, SeekableDecoder};
use std::io::{self, BufRead, Read, Seek, SeekFrom, Write};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// About what a default chunk compresses to.
const BYTES_PER_THREAD: u64 = 3 << 20;

pub fn run(args: &Decompress, console: &Console) -> Result<()> {
    // A part of a file must not get the name of the whole.
    let default = args.range.map(|_| Destination::Stdout);
    let jobs = batch::jobs(&args.inputs, &args.outputs, Mode::Decompress, default, console)?;
    let (schedule, tally) = (Schedule::for_writing(&jobs, args.run.threads(), BYTES_PER_THREAD), Tally::default());
    // What is decoded to standard output may be on the screen, where our own lines would garble it.
    let show_progress = !schedule.ordered && args.range.is_none();
    if show_progress {
        console.start_bytes("decompressing", || batch::total_len(&jobs));
    }
    schedule.run(&jobs, console, |(), index, threads| {
        let job = &jobs[index];
        let input = job.source.open_compressed()?;
        let mut output = job.destination.open(Some(&input), args.outputs.force)?;
        let raw_bytes = match args.range {
            Some(range) => decode_range(&input, range, &mut output, threads)?,
            None => drain(decoder(&input, threads, console), &mut output)?,
        };
        batch::complete(input, output, &args.outputs)?;
        tally.add(raw_bytes);
        Ok(())
    });
    if show_progress {
        tally.close("decompressed", console);
    }
    Ok(())
}

pub fn test(args: &Test, console: &Console) -> Result<()> {
    let jobs = batch::jobs(&args.inputs, &Outputs::default(), Mode::Decompress, Some(Destination::Stdout), console)?;
    let schedule = Schedule { threads: args.run.threads(), bytes_per_thread: BYTES_PER_THREAD, ordered: false };
    let tally = Tally::default();
    console.start_bytes("testing", || batch::total_len(&jobs));
    schedule.run(&jobs, console, |(), index, threads| {
        tally.add(decoder(&jobs[index].source.open_compressed()?, threads, console).verify()?);
        Ok(())
    });
    tally.close("intact", console);
    Ok(())
}

/// What has been decoded without fault.
#[derive(Default)]
struct Tally {
    files: AtomicU64,
    raw_bytes: AtomicU64,
}

impl Tally {
    fn add(&self, raw_bytes: u64) {
        self.files.fetch_add(1, Relaxed);
        self.raw_bytes.fetch_add(raw_bytes, Relaxed);
    }

    fn close(self, state: &str, console: &Console) {
        let (files, raw_bytes) = (self.files.into_inner(), self.raw_bytes.into_inner());
        if files > 0 {
            console.close(format_args!("{} {state}: {}", units::counted(files, "file"), units::rounded(raw_bytes)));
        }
    }
}

fn decoder(input: &Input, threads: usize, console: &Console) -> Decoder<impl Read + Send> {
    Decoder::new(console.bar().wrap_read(&input.file)).threads(threads)
}

fn decode_range(input: &Input, range: ByteRange, output: &mut impl Write, threads: usize) -> Result<u64> {
    let ByteRange { offset, length } = range;
    let check_fits = |size: u64| {
        let fits = offset.checked_add(length.unwrap_or(0)).is_some_and(|end| end <= size);
        ensure!(fits, "the range reaches past the end of the data, which is {size} bytes long");
        Ok(())
    };
    let limit = length.unwrap_or(u64::MAX);
    if input.stated_len().is_some() {
        let mut decoder = SeekableDecoder::new(&input.file)?;
        check_fits(decoder.decompressed_size())?;
        decoder.seek(SeekFrom::Start(offset))?;
        return Ok(drain(decoder.take(limit), output)?);
    }
    // A pipe cannot seek, so all before the range is decoded and dropped.
    let mut decoder = Decoder::new(&input.file).threads(threads);
    let skipped = drain((&mut decoder).take(offset), &mut io::sink())?;
    let written = drain(decoder.take(limit), output)?;
    check_fits(skipped + written).map(|()| written)
}

/// Like `io::copy`, but straight from the reader's own buffer, a whole chunk at a time.
fn drain(mut reader: impl BufRead, output: &mut impl Write) -> io::Result<u64> {
    let mut total = 0;
    loop {
        let bytes = reader.fill_buf()?;
        let len = bytes.len();
        if len == 0 {
            return Ok(total);
        }
        output.write_all(bytes)?;
        reader.consume(len);
        total += len as u64;
    }
}
