//! Readers and writers that are not always ready.

use hydra::{Decoder, Encoder, Options, SeekableDecoder};
use hydra_samples::Sample;
use hydra_tests::forge::skippable;
use std::cell::Cell;
use std::io::{self, BufRead, Cursor, ErrorKind, Read, Seek, SeekFrom, Write};

const CHUNK: usize = 4096;
const PAUSES: [ErrorKind; 2] = [ErrorKind::WouldBlock, ErrorKind::TimedOut];

fn small_chunks(threads: usize) -> Options {
    Options::default().chunk_size(CHUNK).level(1).threads(threads)
}

/// Moves at most `step` bytes at a time. While it has a `pause`, it gives that before every call that it serves.
struct Hesitant<'a, T> {
    inner: T,
    step: usize,
    pause: &'a Cell<Option<ErrorKind>>,
    ready: bool,
}

impl<'a, T> Hesitant<'a, T> {
    fn new(inner: T, step: usize, pause: &'a Cell<Option<ErrorKind>>) -> Self {
        Self { inner, step, pause, ready: true }
    }

    fn allowance(&mut self, wanted: usize) -> io::Result<usize> {
        self.ready = !self.ready;
        self.pause.get().filter(|_| !self.ready).map_or(Ok(wanted.min(self.step)), |kind| Err(kind.into()))
    }
}

impl<T: Read> Read for Hesitant<'_, T> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let len = self.allowance(out.len())?;
        self.inner.read(&mut out[..len])
    }
}

impl<T: Seek> Seek for Hesitant<'_, T> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.inner.seek(to)
    }
}

impl<T: Write> Write for Hesitant<'_, T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = self.allowance(bytes.len())?;
        self.inner.write(&bytes[..len])
    }

    fn flush(&mut self) -> io::Result<()> {
        self.allowance(0).map(drop)
    }
}

#[track_caller]
fn retry<T>(pause: ErrorKind, mut call: impl FnMut() -> io::Result<T>) -> T {
    let mut results = (0..1_000_000).map(|_| call());
    results.find(|result| !result.as_ref().is_err_and(|error| error.kind() == pause)).expect("no progress").unwrap()
}

fn read_patiently(pause: ErrorKind, mut reader: impl Read) -> Vec<u8> {
    let (mut raw, mut piece) = (Vec::new(), [0; 5000]);
    while let len @ 1.. = retry(pause, || reader.read(&mut piece)) {
        raw.extend(&piece[..len]);
    }
    raw
}

/// A frame of each layout, and what they decode to.
fn mixed_stream() -> (Vec<u8>, Vec<u8>) {
    let raw = Sample::Text.generate(30_000, 1);
    let [long, empty, short] = [&raw[..], b"", b"end"].map(|raw| hydra::compress(raw, &small_chunks(1)).unwrap());
    ([long, skippable(b"a note"), empty, short].concat(), [&raw[..], b"end"].concat())
}

#[test]
fn a_decoder_resumes_after_a_pause_at_any_byte() {
    let (packed, raw) = mixed_stream();
    for (kind, step, threads) in [(PAUSES[0], 1, 1), (PAUSES[0], 1, 3), (PAUSES[1], 7, 2), (PAUSES[0], 9000, 2)] {
        let pause = Cell::new(Some(kind));
        assert!(read_patiently(kind, Decoder::new(Hesitant::new(&packed[..], step, &pause)).threads(threads)) == raw);
    }
}

#[test]
fn a_seekable_decoder_keeps_what_it_fetched_before_a_pause() {
    let (packed, raw) = mixed_stream();
    for kind in PAUSES {
        let pause = Cell::new(None);
        let mut decoder = SeekableDecoder::new(Hesitant::new(Cursor::new(&packed), 10, &pause)).unwrap();
        pause.set(Some(kind));
        // A fetch that is given up must not leak into that of another chunk.
        decoder.seek(SeekFrom::Start(2 * CHUNK as u64)).unwrap();
        (0..5).for_each(|_| assert_eq!(decoder.fill_buf().unwrap_err().kind(), kind));
        decoder.rewind().unwrap();
        assert!(read_patiently(kind, decoder) == raw);
    }
}

#[test]
fn an_encoder_resumes_and_writes_the_same_bytes() {
    for (kind, len, threads) in [(PAUSES[0], 0, 1), (PAUSES[0], 100, 2), (PAUSES[0], 50_000, 1), (PAUSES[1], 50_000, 3)]
    {
        let (raw, pause) = (Sample::Text.generate(len, 2), Cell::new(Some(kind)));
        let mut encoder = Encoder::new(Hesitant::new(Vec::new(), 3, &pause), &small_chunks(threads)).unwrap();
        let mut rest = &raw[..];
        while !rest.is_empty() {
            rest = &rest[retry(kind, || encoder.write(&rest[..rest.len().min(1500)]))..];
        }
        retry(kind, || Ok(encoder.try_finish()?));
        assert_eq!(encoder.write(b"late").unwrap_err().kind(), ErrorKind::Other);
        let (writer, info) = encoder.finish_with_info().unwrap();
        assert!(writer.inner == hydra::compress(&raw, &small_chunks(1)).unwrap());
        assert_eq!(info.compressed_bytes(), writer.inner.len() as u64);
    }
}

#[test]
fn nothing_can_be_added_to_a_frame_that_is_half_finished() {
    let (kind, pause) = (ErrorKind::WouldBlock, Cell::new(Some(ErrorKind::WouldBlock)));
    let mut encoder = Encoder::new(Hesitant::new(Vec::new(), 2, &pause), &small_chunks(1)).unwrap();
    encoder.write_all(b"all").unwrap();
    encoder.try_finish().unwrap_err();
    pause.set(None);
    assert_ne!(encoder.write(b"late").unwrap_err().kind(), kind);
    assert_eq!(hydra::decompress(&encoder.finish().unwrap().inner).unwrap(), b"all");
}

#[test]
fn a_flush_can_be_repeated_until_it_is_through() {
    let (kind, pause) = (ErrorKind::WouldBlock, Cell::new(Some(ErrorKind::WouldBlock)));
    let mut encoder = Encoder::new(Hesitant::new(Vec::new(), 2, &pause), &small_chunks(2)).unwrap();
    encoder.write_all(b"ping").unwrap();
    retry(kind, || encoder.flush());
    assert_eq!(Decoder::new(&encoder.get_ref().inner[..]).fill_buf().unwrap(), b"ping");
}

/// The rest of a pipe whose writer has gone quiet.
struct Silence;

impl Read for Silence {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        panic!("the decoder waits while it holds finished data")
    }
}

#[test]
fn finished_data_is_handed_out_before_waiting_for_more() {
    let raw = Sample::Noise.generate(600_000, 3);
    for chunk_size in [20_000, 200_000, 600_000] {
        let packed = hydra::compress(&raw, &small_chunks(1).chunk_size(chunk_size)).unwrap();
        for chunk in hydra::chunks(&packed).unwrap() {
            let end = chunk.compressed_range().end as usize;
            for (arrived, threads) in [(end, 1), (end, 2), (end + 1, 8), (end + 5000, 2), (end + 90_000, 3)] {
                let quiet_pipe = || packed[..arrived.min(packed.len())].chain(Silence);
                let mut out = vec![0; chunk.raw_range().end as usize];
                Decoder::new(quiet_pipe()).threads(threads).read_exact(&mut out).unwrap();
                assert!(raw.starts_with(&out));
                if arrived == end {
                    Decoder::single_frame(quiet_pipe()).threads(threads).read_exact(&mut out).unwrap();
                }
            }
        }
    }
}

#[test]
fn a_reader_that_keeps_up_is_read_ahead() {
    let packed = hydra::compress(&Sample::Noise.generate(2_000_000, 4), &small_chunks(1).chunk_size(200_000)).unwrap();
    let mut decoder = Decoder::new(Cursor::new(packed)).threads(4);
    decoder.fill_buf().unwrap();
    assert!(decoder.into_inner().position() > 5 * 200_000);
}

#[test]
fn an_encoder_writes_a_full_chunk_while_the_next_one_trickles_in() {
    for threads in [1, 4] {
        let mut encoder = Encoder::new(Vec::new(), &small_chunks(threads)).unwrap();
        encoder.write_all(&[7; CHUNK]).unwrap();
        for _ in 1..CHUNK {
            encoder.write_all(b"x").unwrap();
            if !encoder.get_ref().is_empty() {
                break;
            }
            std::thread::sleep(std::time::Duration::from_millis(20));
        }
        assert_eq!(Decoder::new(&encoder.get_ref()[..]).fill_buf().unwrap(), [7; CHUNK]);
    }
}
