//! What the stock codecs' libraries would let through or get wrong.

use crate::support::{assert_decodes, assert_refused, blocks, only};
use hydra::FilterSet;
use hydra_samples::Sample;
use hydra_tests::forge::{BROTLI, LZ4, RAW, ZSTD, block, last_block, single};

#[test]
fn a_payload_must_be_used_up_and_give_exactly_its_length() {
    let raw = Sample::Markup.generate(3000, 1);
    for codec in ["lz4", "zstd", "deflate", "brotli"] {
        let packed = hydra::compress(&raw, &only(codec).filters(FilterSet::none())).unwrap();
        let [found] = &blocks(&packed)[..] else { panic!("not one block") };
        let block = &packed[found.compressed_offset as usize..][..found.compressed_bytes as usize];
        assert_decodes(&single(3000, block), &raw);
        assert_refused(&single(2999, block), "corrupt at offset");
        assert_refused(&single(3001, block), "corrupt at offset");
        assert_refused(&single(3000, &block[..block.len() - 1]), "corrupt at offset");
        // The second is a skippable frame to zstd.
        for tail in [&b"\0"[..], b"\x50\x2a\x4d\x18\0\0\0\0"] {
            assert_refused(&single(3000, &[block, tail].concat()), "corrupt at offset");
        }
    }
}

#[test]
fn lz4_matches_reach_the_history_and_no_further() {
    let stream = |offset| {
        let payload = [&[0, offset, 0, 0x80][..], b"stuvwxyz"].concat();
        single(16, &[block(RAW, 4, b"abcd"), last_block(LZ4, &payload)].concat())
    };
    assert_decodes(&stream(4), b"abcdabcdstuvwxyz");
    assert_refused(&stream(5), "lz4 payload is not valid");
    assert_refused(&stream(0), "lz4 payload is not valid");
}

#[test]
fn a_history_that_starts_like_a_zstd_dictionary_is_plain_bytes() {
    let magic = b"\x37\xa4\x30\xec";
    let history = [&magic[..], b"not a dictionary"].concat();
    let stream = single(22, &[block(RAW, 20, &history), last_block(ZSTD, b"\x11\0\0hi")].concat());
    assert_decodes(&stream, &[&history[..], b"hi"].concat());

    let piece = [magic.to_vec(), Sample::Text.generate(150_000, 2), Sample::Noise.generate(150_000, 2)].concat();
    let raw = piece.repeat(3);
    assert_decodes(&hydra::compress(&raw, &only("zstd").filters(FilterSet::none())).unwrap(), &raw);
}

#[test]
fn large_window_brotli_is_refused() {
    // A stored meta-block of "hi", then an empty last one: behind a 16-bit window, and a 30-bit large one.
    assert_decodes(&single(2, &last_block(BROTLI, b"\x10\x00\x10hi\x03")), b"hi");
    assert_refused(&single(2, &last_block(BROTLI, b"\x11\x1e\x02\x00\x02hi\x03")), "brotli payload is not valid");
}

#[test]
fn an_lz4_length_that_wraps_32_bits_is_refused() {
    const RAW_LEN: usize = 17 << 20;
    let excess = |len: u64| [vec![255; (len / 255) as usize], vec![(len % 255) as u8]].concat();
    // A literal, and a match that leaves 15 bytes. Then a match whose length is 0 modulo 2^32, and 15 literals.
    let filling = [&[0x1f, b'x', 1, 0][..], &excess(RAW_LEN as u64 - 15 - 1 - 19)].concat();
    let last = [&[0xf0, 0][..], &[b'y'; 15]].concat();
    let valid = single(RAW_LEN as u64, &last_block(LZ4, &[&filling[..], &last].concat()));
    assert_eq!(hydra::decompress(&valid).unwrap().len(), RAW_LEN);
    for sum in [(1 << 32) - 19, 1 << 32] {
        let payload = [&filling[..], &[0x0f, 1, 0], &excess(sum), &last].concat();
        let error = hydra::decompress(&single(RAW_LEN as u64, &last_block(LZ4, &payload))).unwrap_err();
        assert!(error.to_string().contains("lz4 payload is not valid"), "{error}");
    }
}

#[test]
fn a_long_lz4_payload_is_accepted() {
    let raw = Sample::Noise.generate(9 << 20, 1);
    let len = raw.len() - 15;
    let payload = [&[0xf0][..], &vec![255; len / 255], &[(len % 255) as u8], &raw].concat();
    // The run leaves room for the bytes of the length.
    let blocks = [block(hydra_tests::forge::RUN, 1 << 16, b"x"), last_block(LZ4, &payload)].concat();
    assert!(hydra::decompress(&single((raw.len() + (1 << 16)) as u64, &blocks)).unwrap().ends_with(&raw));
}
