//! `hydra_decode::Scanner` finds what `chunks` does, however the stream is cut into pieces.

use hydra_decode::{Chunk, Result, Scanner, chunks};
use hydra_tests::golden::load;

/// Scans `stream`, of which `arrive` says how much has come, given how much had and how much the scanner needs.
fn scanned(stream: &[u8], arrive: impl Fn(usize, usize) -> usize) -> Result<Vec<Chunk>> {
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

#[test]
fn it_agrees_with_chunks_on_every_golden_file() {
    for golden in [load("valid"), load("invalid")].into_iter().flatten() {
        let expected = chunks(&golden.stream).collect();
        assert_eq!(scanned(&golden.stream, |_, needed_end| needed_end), expected, "{}", golden.name);
        for piece in [1, 7, 1000, golden.stream.len()] {
            assert_eq!(scanned(&golden.stream, |end, _| end + piece), expected, "{} by {piece}", golden.name);
        }
    }
}

#[test]
fn it_agrees_with_chunks_wherever_a_stream_ends() {
    let golden = load("valid").into_iter().find(|golden| golden.name == "frame-concatenated").unwrap();
    let stream = [&golden.stream[..], b"\x28\xb5\x2f\xfd"].concat();
    for end in 0..=stream.len() {
        assert_eq!(scanned(&stream[..end], |end, _| end + 1), chunks(&stream[..end]).collect(), "{end}");
    }
}
