//! The same input and options give the same bytes.

use crate::support::{blocks, only};
use hydra::{CodecSet, Compressor, Encoder, Options};
use hydra_samples::Sample;
use std::io::Write;
use std::ops::ControlFlow;
use std::sync::mpsc;

fn streamed(raw: &[u8], options: &Options, write_len: usize) -> Vec<u8> {
    let mut encoder = Encoder::new(Vec::new(), options).unwrap();
    raw.chunks(write_len).for_each(|piece| encoder.write_all(piece).unwrap());
    assert_eq!(encoder.write(&[]).unwrap(), 0);
    encoder.finish().unwrap()
}

#[test]
fn threads_and_the_size_of_writes_change_nothing() {
    const CHUNK: usize = 100_000;
    for len in [0, 5, CHUNK, CHUNK + 1, 2 * CHUNK, 1_234_567] {
        let (raw, options) = (Sample::Pack.generate(len, 1), Options::default().chunk_size(CHUNK));
        let expected = hydra::compress(&raw, &options.clone().threads(1)).unwrap();
        for (threads, write_len) in [(1, 7), (2, CHUNK), (8, 333_333)] {
            let options = options.clone().threads(threads);
            assert!(hydra::compress(&raw, &options).unwrap() == expected, "{len} bytes, {threads} threads");
            assert!(streamed(&raw, &options, write_len) == expected, "{len} bytes, {threads} threads, streamed");
        }
    }
}

#[test]
fn threads_that_share_a_chunk_change_nothing_and_report_each_byte_once() {
    let kinds = [Sample::Markup, Sample::Zeros, Sample::Bc1, Sample::Noise, Sample::X86, Sample::Rgb, Sample::Markup];
    for (level, len, chunk_size) in [(1, 400_000, 2 << 20), (4, 100_000, 1 << 20), (6, 50_000, 1 << 20)] {
        let raw = kinds.map(|kind| kind.generate(len, 1)).concat();
        let options = Options::default().level(level).chunk_size(chunk_size);
        let expected = hydra::compress(&raw, &options.clone().threads(1)).unwrap();
        assert!(blocks(&expected).len() > 3, "level {level}");
        for threads in [2, 5] {
            let (sender, reports) = mpsc::channel();
            let report = move |len| sender.send(len).map_or(ControlFlow::Break(()), ControlFlow::Continue);
            let options = options.clone().threads(threads).progress(report);
            assert!(hydra::compress(&raw, &options).unwrap() == expected, "level {level}, {threads} threads");
            assert!(streamed(&raw, &options, 77_777) == expected, "level {level}, {threads} threads, streamed");
            assert_eq!(reports.try_iter().sum::<u64>(), 2 * raw.len() as u64);
            drop(reports);
            assert!(matches!(hydra::compress(&raw, &options), Err(hydra::Error::Cancelled)));
        }
    }
}

#[test]
fn ended_chunks_are_the_same_for_any_threads() {
    for assets in [1, 2, 9] {
        let pack = |threads| {
            let mut encoder = Encoder::new(Vec::new(), &Options::default().threads(threads)).unwrap();
            for seed in 0..assets {
                encoder.write_all(&Sample::Text.generate(3000, seed)).unwrap();
                encoder.end_chunk().unwrap();
            }
            encoder.finish().unwrap()
        };
        assert!(pack(1) == pack(2) && pack(1) == pack(8));
    }
}

#[test]
fn what_a_context_did_before_changes_nothing() {
    let inputs = [
        Sample::Text.generate(2000, 1),
        Sample::Pack.generate(600_000, 2),
        Sample::Text.generate(2000, 1),
        Sample::Noise.generate(30_000, 3),
        Sample::Markup.generate(70_000, 4),
        Sample::Noise.generate(30_000, 3),
        Sample::Text.generate(50, 5),
    ];
    let native = CodecSet::native().names().collect::<Vec<_>>();
    for codec in CodecSet::all().names() {
        // Brotli's top levels are slow, and it keeps no context.
        for &level in if codec == "zstd" || native.contains(&codec) { &[1, 4, 8][..] } else { &[4] } {
            let options = only(codec).level(level);
            let mut compressor = Compressor::new(&options).unwrap();
            for raw in &inputs {
                assert!(
                    compressor.compress(raw).unwrap() == hydra::compress(raw, &options).unwrap(),
                    "{codec} {level}"
                );
            }
        }
    }
}
