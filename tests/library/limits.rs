//! Memory: what hostile streams can claim, and what ordinary use takes.

use crate::allocator::measure;
use crate::support::{decode_by_index, decode_forwards};
use hydra::{Decoder, Decompressor, Error};
use hydra_tests::forge::*;
use std::io;

#[cfg(feature = "full")]
#[test]
fn no_forged_stream_takes_more_than_a_chunk_to_refuse() {
    for hydra_tests::forgeries::Forgery { name, bytes, base, .. } in hydra_tests::forgeries::streams() {
        let base = hydra::Base::old(base);
        let (refusals, usage) = measure(|| {
            [
                hydra::decompress_with_base(&bytes, &base).map(drop),
                crate::support::read_all(Decoder::new(&bytes[..]).base(&base)).map(drop),
                Decoder::new(&bytes[..]).base(&base).verify().map(drop),
            ]
        });
        assert!(refusals.iter().all(Result::is_err), "{name}");
        let seekable = hydra::SeekableDecoder::new(io::Cursor::new(&bytes));
        let (refusal, seeking) = measure(|| crate::support::read_all(seekable?.base(&base)));
        refusal.expect_err(&name);
        // Only the payload shows that a length within the format's limits is false.
        let claimed = hydra::chunks(&bytes).map_or(0, |chunks| chunks.first().map_or(0, hydra::Chunk::raw_len));
        let scratch = if name.contains("dense") { hydra_decode::MAX_DENSE_SCRATCH_LEN } else { 1 << 20 };
        assert!(
            usage.peak_bytes.max(seeking.peak_bytes) as usize <= claimed + scratch + (1 << 20),
            "{name}: {usage:?}"
        );
    }
}

/// Each chunk is read as its thread starts on it, so the reader's position tells how many have been started.
#[cfg(all(feature = "full", not(target_family = "wasm")))]
#[test]
fn threads_take_only_two_long_chunks_on_trust() {
    let forged = chunk(MAX_CHUNK, &last_block(RAW, &[0; 100_000]));
    let packed = indexed(&vec![forged.clone(); 12]);
    let (mut read, mut verified) = (&packed[..], &packed[..]);
    crate::support::read_all(Decoder::new(&mut read).threads(8)).unwrap_err();
    Decoder::new(&mut verified).threads(8).verify().unwrap_err();
    assert!(packed.len() - read.len().min(verified.len()) < 3 * forged.bytes.len());

    let packed = indexed(&vec![chunk(40 << 20, &last_block(RUN, b"x")); 7]);
    assert_eq!(io::copy(&mut Decoder::new(&packed[..]).threads(4), &mut io::sink()).unwrap(), 280 << 20);
    assert_eq!(Decoder::new(&packed[..]).threads(4).verify().unwrap(), 280 << 20);
}

#[test]
fn a_claimed_total_allocates_one_chunk_at_most() {
    let packed = indexed(&vec![chunk(MAX_CHUNK, &last_block(RAW, b"x")); 15]);
    let (results, usage) = measure(|| (decode_forwards(&packed, 0), decode_by_index(&packed)));
    assert!(results.0.iter().all(Result::is_err) && results.1.is_err());
    assert!(usage.peak_bytes < MAX_CHUNK as isize + (1 << 20), "{usage:?}");
}

#[test]
fn the_output_limit_is_exact_and_checked_first() {
    let packed = single(1000, &last_block(RUN, b"x"));
    assert_eq!(hydra::decompress_with_limit(&packed, 1000).unwrap(), [b'x'; 1000]);
    let refused = hydra::decompress_with_limit(&packed, 999);
    assert!(matches!(refused, Err(Error::OutputTooLarge { size: 1000, limit: 999, .. })));
    let refused = Decompressor::new().decompress_into(&packed.repeat(3), &mut [0; 1999]);
    assert!(matches!(refused, Err(Error::OutputTooLarge { size: 3000, limit: 1999, .. })));

    let bomb = single(MAX_CHUNK, &last_block(RUN, b"x")).repeat(17);
    let (refused, usage) = measure(|| hydra::decompress(&bomb));
    assert!(matches!(refused, Err(Error::OutputTooLarge { limit: hydra::DEFAULT_OUTPUT_LIMIT, .. })));
    assert_eq!(usage.allocations, 0);
}

#[test]
fn a_stream_beyond_4_gib_decodes_in_the_memory_of_a_chunk() {
    let packed = indexed(&vec![chunk(1 << 20, &last_block(RUN, b"x")); 4100]);
    let (copied, usage) = measure(|| {
        let (mut decoder, mut total) = (Decoder::new(&packed[..]), 0);
        while let len @ 1.. = io::BufRead::fill_buf(&mut decoder).unwrap().len() {
            io::BufRead::consume(&mut decoder, len);
            total += len as u64;
        }
        total
    });
    assert_eq!(copied, 4100 << 20);
    assert!(usage.peak_bytes < 2 << 20, "{usage:?}");
}

#[cfg(feature = "full")]
#[test]
fn a_warm_decompressor_allocates_nothing_on_native_streams() {
    use hydra_samples::Sample;
    let mut streams = Vec::new();
    for (seed, sample) in Sample::ALL.iter().enumerate() {
        for (sstb, len) in [(0, 600_000), (4096, 100_000), (256, 2000)] {
            let options = crate::support::only("native").sstb(sstb).level(2).chunk_size(550_000);
            streams.push(hydra::compress(&sample.generate(len, seed as u64), &options).unwrap());
        }
    }
    let (mut decompressor, mut out) = (Decompressor::new(), vec![0; 600_000]);
    let mut decode_all = || streams.iter().all(|packed| decompressor.decompress_into(packed, &mut out).is_ok());
    let (decoded, scratch) = measure(&mut decode_all);
    println!("scratch memory: {} bytes", scratch.peak_bytes);
    assert!(decoded && scratch.peak_bytes <= hydra_decode::DEFAULT_SCRATCH_LEN as isize);
    let (decoded, usage) = measure(decode_all);
    assert_eq!((decoded, usage.allocations), (true, 0));
}

#[cfg(feature = "full")]
#[test]
fn an_encoder_needs_no_more_memory_for_a_longer_stream() {
    let piece = hydra_samples::Sample::Text.generate(1 << 16, 1);
    let peak = |pieces| {
        let options = hydra::Options::default().level(1).threads(1).chunk_size(1 << 18);
        let encode = || {
            let mut encoder = hydra::Encoder::new(io::sink(), &options).unwrap();
            (0..pieces).for_each(|_| io::Write::write_all(&mut encoder, &piece).unwrap());
            encoder.finish().unwrap()
        };
        measure(encode).1.peak_bytes
    };
    assert!(peak(200) < peak(20) + 4096);
}
