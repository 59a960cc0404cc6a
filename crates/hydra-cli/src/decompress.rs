//! `hydra d` and `hydra t`.

use crate::args::{Outputs, Work};
use crate::base::OpenBase;
use crate::batch::{self, Schedule};
use crate::console::Console;
use crate::files::{Destination, Feed, Input, Job, Mode};
use crate::pack_input::{Opened, pack_or_stream};
use crate::settings::DECODING_MEMORY;
use crate::units::{self, ByteRange};
use anyhow::{Result, ensure};
use hydra::{Decoder, SeekableDecoder};
use std::io::{self, BufRead, Read, Seek, SeekFrom, Write};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// About what a default chunk compresses to.
const BYTES_PER_THREAD: u64 = 3 << 20;

pub fn run(args: &Work, console: &Console) -> Result<()> {
    // A part of a file must not get the name of the whole.
    let default = args.range.map(|_| Destination::Stdout);
    let base = args.base.open(console)?;
    let jobs = batch::jobs(&args.inputs, &args.outputs, Mode::Decompress, default, console)?;
    let threads = args.run.threads(DECODING_MEMORY, console);
    let schedule = Schedule::for_writing(&jobs, &args.outputs, threads, BYTES_PER_THREAD);
    let tally = Tally::new("decompressed", args, console);
    // What is decoded to standard output may be on the screen, where our own lines would garble it.
    let show_progress = !schedule.ordered && args.range.is_none();
    if show_progress {
        console.start_bytes("decompressing", || batch::total_len(&jobs));
    }
    schedule.run(&jobs, console, |(), turn| {
        let job = &jobs[turn.index];
        let input = job.source.open_compressed()?;
        base.protect(&input, &job.destination, args.outputs.rm)?;
        let mut output = job.destination.open(Some(&input), args.outputs.force)?;
        if !args.no_sparse {
            output.make_sparse();
        }
        let decoded = match args.range {
            Some(range) => decode_range(&input, range, &base, &mut output, turn.threads),
            None => drain(decoder(Feed::new(&input), &base, turn.threads, console), &mut output).map_err(Into::into),
        };
        // A stream keeps all that came before the damage, zeros too.
        let flushed = output.flush();
        let raw_bytes = decoded.map_err(|error| base.explain(error))?;
        flushed?;
        turn.complete(input, output)?;
        tally.add(job, raw_bytes);
        Ok(())
    });
    if show_progress {
        tally.close();
    }
    Ok(())
}

pub fn test(args: &Work, console: &Console) -> Result<()> {
    let base = args.base.open(console)?;
    let jobs = batch::jobs(&args.inputs, &Outputs::default(), Mode::Decompress, Some(Destination::Stdout), console)?;
    let threads = args.run.threads(DECODING_MEMORY, console);
    let schedule = Schedule { threads, bytes_per_thread: BYTES_PER_THREAD, ordered: false, removes: false };
    let tally = Tally::new("intact", args, console);
    console.start_bytes("testing", || batch::total_len(&jobs));
    schedule.run(&jobs, console, |(), turn| {
        let job = &jobs[turn.index];
        let input = job.source.open_compressed()?;
        let raw_bytes = match pack_or_stream(&input, console.bar())? {
            Opened::Pack(mut pack) => pack.verify(turn.threads)?,
            Opened::Stream(stream) => {
                decoder(stream, &base, turn.threads, console).verify().map_err(|error| base.explain(error.into()))?
            }
        };
        tally.add(job, raw_bytes);
        Ok(())
    });
    tally.close();
    Ok(())
}

/// What has been decoded without fault.
struct Tally<'a> {
    state: &'static str,
    verbose: bool,
    console: &'a Console,
    files: AtomicU64,
    raw_bytes: AtomicU64,
}

impl<'a> Tally<'a> {
    fn new(state: &'static str, args: &Work, console: &'a Console) -> Self {
        Self { state, verbose: args.run.verbose, console, files: 0.into(), raw_bytes: 0.into() }
    }

    fn add(&self, job: &Job, raw_bytes: u64) {
        self.files.fetch_add(1, Relaxed);
        self.raw_bytes.fetch_add(raw_bytes, Relaxed);
        if self.verbose {
            self.console.note(format_args!("{}: {} {}", job.source, units::rounded(raw_bytes), self.state));
        }
    }

    fn close(self) {
        let (files, size) = (self.files.into_inner(), units::rounded(self.raw_bytes.into_inner()));
        if files > 0 {
            self.console.close(format_args!("{} {}: {size}", units::counted(files, "file"), self.state));
        }
    }
}

fn decoder(input: impl Read + Send, base: &OpenBase, threads: usize, console: &Console) -> Decoder<impl Read + Send> {
    base.given_to(Decoder::new(console.bar().wrap_read(input)).threads(threads), Decoder::base)
}

fn decode_range(
    input: &Input,
    range: ByteRange,
    base: &OpenBase,
    output: &mut impl Write,
    threads: usize,
) -> Result<u64> {
    let ByteRange { offset, length } = range;
    let check_fits = |size: u64| {
        let fits = offset.checked_add(length.unwrap_or(0)).is_some_and(|end| end <= size);
        ensure!(fits, "the range reaches past the end of the data, which is {size} bytes long");
        Ok(())
    };
    let limit = length.unwrap_or(u64::MAX);
    if input.stated_len().is_some() {
        let mut decoder = base.given_to(SeekableDecoder::new(&input.file)?, SeekableDecoder::base);
        check_fits(decoder.decompressed_size())?;
        decoder.seek(SeekFrom::Start(offset))?;
        return Ok(drain(decoder.take(limit), output)?);
    }
    // A pipe cannot seek, so all before the range is decoded and dropped.
    let mut decoder = base.given_to(Decoder::new(Feed::new(input)).threads(threads), Decoder::base);
    let skipped = drain((&mut decoder).take(offset), &mut io::sink())?;
    let written = drain(decoder.take(limit), output)?;
    check_fits(skipped + written).map(|()| written)
}

/// Like `io::copy`, but straight from the reader's own buffer, a whole chunk at a time.
fn drain(mut reader: impl BufRead, output: &mut impl Write) -> io::Result<u64> {
    let mut total = 0;
    loop {
        let bytes = match reader.fill_buf() {
            // From a `Feed`, whose next read waits.
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => continue,
            bytes => bytes?,
        };
        let len = bytes.len();
        if len == 0 {
            return Ok(total);
        }
        output.write_all(bytes)?;
        reader.consume(len);
        total += len as u64;
    }
}
