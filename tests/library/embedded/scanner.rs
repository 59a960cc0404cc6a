//! `hydra_decode::Scanner` finds what `chunks` does, however the stream is cut into pieces.

use hydra_decode::chunks;
use hydra_tests::embedded::scanned;
use hydra_tests::golden::load;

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
