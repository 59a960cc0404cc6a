//! `hydra-decode` in every way that an engine can call it.

use hydra_decode::{Chunk, Decoder, Error, Index, Scanner};
use std::mem::MaybeUninit;

/// Decodes `stream`, which is taken to hold `len` bytes, and checks that all ways to do so agree.
pub fn decode(stream: &[u8], len: usize) -> Result<Vec<u8>, Error> {
    check_index(stream);
    let (piece, walked) = (1 + stream.len() % 97, hydra_decode::chunks(stream).collect::<Result<Vec<_>, _>>());
    assert_eq!(scanned(stream, |end, needed_end| needed_end.max(end + piece)).ok(), walked.ok());
    let needed = hydra_decode::scratch_len(stream);
    let of_chunk = |chunk: Chunk| chunk.scratch_len(&stream[chunk.compressed_range().start as usize..]).ok();
    let up_to_the_fault = || hydra_decode::chunks(stream).map_while(|chunk| of_chunk(chunk.ok()?)).max().unwrap_or(0);
    let scratch_len = needed.unwrap_or_else(|_| up_to_the_fault());
    #[cfg(feature = "full")]
    assert!(scratch_len <= hydra_decode::MAX_DENSE_SCRATCH_LEN);
    #[cfg(not(feature = "full"))]
    assert!(scratch_len <= hydra_decode::MAX_SCRATCH_LEN);

    // The least scratch, dirty, at an alignment that varies with the stream. The output is dirty too, and goes on.
    let skew = stream.len() % 64;
    let (mut scratch, mut out) = (vec![0xa5; skew + scratch_len], vec![0x5a; skew + len + 64]);
    let decoded = Decoder::new(&mut scratch[skew..]).decode(stream, &mut out[skew..][..len]).map(|raw| raw.to_vec());
    assert!(out[..skew].iter().chain(&out[skew + len..]).all(|&byte| byte == 0x5a), "it wrote outside the output");

    let (mut scratch, mut out) = (Box::new_uninit_slice(1 + scratch_len), Box::new_uninit_slice(1 + len));
    let mut decoder = Decoder::new::<MaybeUninit<u8>>(&mut scratch[1..]);
    let again = decoder.decode::<MaybeUninit<u8>>(stream, &mut out[1..]).map(|raw| raw.to_vec());
    assert!(again == decoded, "uninitialised memory gives another result");

    if let Ok(raw) = &decoded {
        assert_eq!((needed, hydra_decode::decompressed_size(stream)), (Ok(scratch_len), Ok(raw.len() as u64)));
        for chunk in hydra_decode::chunks(stream).map(Result::unwrap) {
            let (stored, place) = (chunk.compressed_range(), chunk.raw_range());
            assert_eq!(Chunk::new(place.clone(), stored.clone(), chunk.checksum()), Some(chunk));
            let stored = &stream[stored.start as usize..stored.end as usize];
            assert!(chunk.scratch_len(stored).unwrap() <= scratch_len);
            let part = decoder.decode_chunk(&chunk, stored, &mut out).unwrap();
            assert!(*part == raw[place.start as usize..place.end as usize], "a chunk alone gives other bytes");
        }
    }
    decoded
}

/// The indexes of a stream whose framing is intact list the chunks that a walk finds. Those of others cause no panic.
fn check_index(stream: &[u8]) {
    let (mut listed, mut end) = (Vec::new(), stream.len());
    while let Ok(start) = Index::frame_start(&stream[..end], end as u64)
        && let Ok(index) = Index::new(&stream[start as usize..], &stream[..end], start..end as u64)
    {
        listed.splice(..0, index.map(|chunk| (chunk.compressed_range(), chunk.raw_len(), chunk.checksum())));
        end = start as usize;
    }
    if let Ok(walked) = hydra_decode::chunks(stream).collect::<Result<Vec<_>, _>>() {
        let walked = walked.iter().map(|chunk| (chunk.compressed_range(), chunk.raw_len(), chunk.checksum()));
        assert!(end == 0 && walked.eq(listed), "the index and the walk differ");
    }
}

/// Scans `stream`, of which `arrive` says how much has come, given how much had and how much the scanner needs.
pub fn scanned(stream: &[u8], arrive: impl Fn(usize, usize) -> usize) -> Result<Vec<Chunk>, Error> {
    let (mut scanner, mut found, mut end) = (Scanner::new(), Vec::new(), 0);
    loop {
        while let Some(chunk) = scanner.next_chunk(&stream[scanner.offset() as usize..end])? {
            found.push(chunk);
        }
        let (start, needed_end) = (scanner.offset() as usize, scanner.offset() as usize + scanner.needed_len());
        if end == stream.len() {
            return scanner.finish(&stream[start..]).map(|()| found);
        }
        assert!(needed_end > end);
        if needed_end <= stream.len() {
            let mut early = scanner.clone();
            assert_eq!((early.next_chunk(&stream[start..needed_end - 1]), early.offset()), (Ok(None), start as u64));
        }
        end = arrive(end, needed_end).min(stream.len());
    }
}
