//! `Encoder` and `Decoder` on readers and writers that misbehave.

use crate::support::{assert_decodes, read_all};
use hydra::{Decoder, Encoder, Error, Options};
use hydra_samples::Sample;
use std::io::{self, BufRead, ErrorKind, Read, Write};
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::thread;

fn small_chunks(threads: usize) -> Options {
    Options::default().chunk_size(4096).threads(threads)
}

/// Gives a byte at a time, and is interrupted before each.
struct Stuttering<'a>(&'a [u8], bool);

impl Read for Stuttering<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.1 = !self.1;
        if self.1 { Err(ErrorKind::Interrupted.into()) } else { self.0.read(&mut out[..1]) }
    }
}

/// Fails once, and is at its end from then on.
struct FailingOnce(bool);

impl Read for FailingOnce {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        if std::mem::replace(&mut self.0, true) { Ok(0) } else { Err(ErrorKind::ConnectionReset.into()) }
    }
}

#[test]
fn short_and_interrupted_reads_are_retried() {
    let raw = Sample::Text.generate(20_000, 1);
    let packed = hydra::compress(&raw, &small_chunks(1)).unwrap();
    assert!(read_all(Decoder::new(Stuttering(&packed, false))).unwrap() == raw);
}

#[test]
fn a_decoder_is_a_buffered_reader_across_frames() {
    let packed = [&b"one\ntw"[..], b"", b"o\n"].map(|raw| hydra::compress(raw, &Options::default()).unwrap()).concat();
    assert!(Decoder::new(&packed[..]).lines().map(Result::unwrap).eq(["one", "two"]));
}

#[test]
fn verifying_counts_what_has_not_been_read() {
    let packed = hydra::compress(&Sample::Text.generate(40_000, 1), &small_chunks(1)).unwrap();
    let mut decoder = Decoder::new(&packed[..]).threads(2);
    decoder.read_exact(&mut [0; 5000]).unwrap();
    assert_eq!(decoder.verify().unwrap(), 35_000);
}

#[test]
fn verifying_reports_the_first_of_several_faults() {
    let mut packed = hydra::compress(&Sample::Text.generate(40_000, 1), &small_chunks(1)).unwrap();
    let starts: Vec<_> = hydra::chunks(&packed).unwrap().iter().map(|chunk| chunk.compressed_range().start).collect();
    starts[3..].iter().for_each(|&start| packed[start as usize + 20] ^= 1);
    for threads in [1, 2, 8] {
        let error = Decoder::new(&packed[..starts[6] as usize]).threads(threads).verify().unwrap_err();
        assert!(matches!(error, Error::Checksum { offset, .. } if offset == starts[3]), "{error}");
    }
}

#[test]
fn good_chunks_come_before_an_error_and_nothing_after_it() {
    let raw = Sample::Text.generate(40_000, 2);
    let mut packed = hydra::compress(&raw, &small_chunks(1)).unwrap();
    let bad = hydra::chunks(&packed).unwrap()[5].compressed_range().start;
    packed[bad as usize + 20] ^= 1;
    for threads in [1, 3] {
        let broken_reader = packed[..bad as usize].chain(FailingOnce(false));
        let readers: [(Box<dyn Read>, _); 2] =
            [(Box::new(&packed[..]), ErrorKind::InvalidData), (Box::new(broken_reader), ErrorKind::ConnectionReset)];
        for (reader, kind) in readers {
            let (mut decoder, mut out) = (Decoder::new(reader).threads(threads), Vec::new());
            assert_eq!(decoder.read_to_end(&mut out).unwrap_err().kind(), kind);
            assert!(out == raw[..5 * 4096]);
            assert_eq!(decoder.read(&mut [0; 10]).unwrap_err().kind(), kind);
        }
    }
}

#[test]
fn an_encoder_that_is_dropped_leaves_a_stream_that_fails() {
    for (len, threads, flush) in [(0, 1, false), (100, 1, true), (100, 2, false), (50_000, 1, false), (50_000, 2, true)]
    {
        let mut packed = Vec::new();
        let mut encoder = Encoder::new(&mut packed, &small_chunks(threads)).unwrap();
        encoder.write_all(&Sample::Text.generate(len, 3)).unwrap();
        if flush {
            encoder.flush().unwrap();
        }
        drop(encoder);
        assert!(matches!(hydra::decompress(&packed), Err(Error::Truncated { .. })));
    }
}

#[test]
fn flushed_bytes_can_be_decoded_at_once() {
    let mut encoder = Encoder::new(Vec::new(), &small_chunks(2)).unwrap();
    encoder.flush().unwrap();
    encoder.write_all(b"ping").unwrap();
    encoder.flush().unwrap();
    assert_eq!(Decoder::new(&encoder.get_ref()[..]).fill_buf().unwrap(), b"ping");
    assert_decodes(&encoder.finish().unwrap(), b"ping");
}

#[test]
fn a_full_writer_fails_the_encoder_wherever_it_happens() {
    let raw = Sample::Text.generate(30_000, 4);
    let len = hydra::compress(&raw, &small_chunks(1)).unwrap().len();
    for (room, threads) in [(0, 1), (100, 2), (len / 2, 1), (len - 1, 2)] {
        let mut out = vec![0; room];
        let mut encoder = Encoder::new(&mut out[..], &small_chunks(threads)).unwrap();
        let written = encoder.write_all(&raw);
        assert!(written.is_ok() || encoder.write(b"more").is_err());
        assert!(matches!(encoder.finish(), Err(Error::Io(error)) if error.kind() == ErrorKind::WriteZero));
    }
}

#[test]
fn progress_adds_up_to_the_input() {
    let raw = Sample::Stereo16.generate(30_001, 5);
    for (level, threads) in [(1, 1), (4, 2), (9, 2)] {
        let done = Arc::new(AtomicU64::new(0));
        let counter = Arc::clone(&done);
        let options = small_chunks(threads).level(level).progress(move |bytes| {
            counter.fetch_add(bytes, Ordering::Relaxed);
            ControlFlow::Continue(())
        });
        hydra::compress(&raw, &options).unwrap();
        assert_eq!(done.load(Ordering::Relaxed), 30_001);
    }
}

#[test]
fn progress_can_cancel() {
    let raw = Sample::Text.generate(400_000, 6);
    for threads in [1, 2] {
        let calls = Arc::new(AtomicU64::new(0));
        let counter = Arc::clone(&calls);
        let options = small_chunks(threads).progress(move |_| match counter.fetch_add(1, Ordering::Relaxed) {
            0..3 => ControlFlow::Continue(()),
            _ => ControlFlow::Break(()),
        });
        assert!(matches!(hydra::compress(&raw, &options), Err(Error::Cancelled)));
        assert!(calls.load(Ordering::Relaxed) < 10);
        let mut encoder = Encoder::new(Vec::new(), &options).unwrap();
        assert!(matches!(Error::from(encoder.write_all(&raw).unwrap_err()), Error::Cancelled));
        encoder.finish().unwrap_err();
    }
}

#[test]
#[cfg_attr(target_family = "wasm", ignore = "WASI starts no threads")]
fn one_chunk_stays_on_the_calling_thread_and_more_do_not() {
    let threads_used = |len| {
        let seen = Arc::new(Mutex::new(Vec::new()));
        let log = Arc::clone(&seen);
        let options = small_chunks(4).progress(move |_| {
            log.lock().unwrap().push(thread::current().id());
            ControlFlow::Continue(())
        });
        let mut encoder = Encoder::new(io::sink(), &options).unwrap();
        encoder.write_all(&vec![1; len]).unwrap();
        encoder.finish().unwrap();
        seen.lock().unwrap().clone()
    };
    assert_eq!(threads_used(4096), [thread::current().id()]);
    assert!(!threads_used(40_000).contains(&thread::current().id()));
}

#[test]
#[cfg_attr(target_family = "wasm", ignore = "WASI starts no threads")]
fn contexts_and_errors_can_move_between_threads() {
    fn is_send<T: Send>() {}
    fn is_shared<T: Send + Sync + 'static>() {}
    is_send::<(hydra::Compressor, hydra::Decompressor, Encoder<Vec<u8>>, Decoder<&[u8]>)>();
    is_send::<hydra::SeekableDecoder<std::fs::File>>();
    is_shared::<(Options, Error, hydra::Chunk)>();
    let error = io::Error::from(hydra::decompress(b"\x8fHY").unwrap_err());
    assert_eq!(error.kind(), ErrorKind::UnexpectedEof);
    assert!(matches!(thread::spawn(|| Error::from(error)).join().unwrap(), Error::Truncated { offset: 3, .. }));
}
