//! Memory for a chunk that the system refuses.

use crate::allocator::with_limit;
use hydra::{Decoder, Error, SeekableDecoder};
use hydra_tests::forge::{RAW, RUN, last_block, single};
use std::io::{BufRead, Cursor};

const LIMIT: usize = 3 << 20;
const CHUNK: usize = 4 << 20;

#[test]
fn every_decoder_that_allocates_a_chunk_gives_an_error() {
    for packed in [last_block(RUN, b"x"), last_block(RAW, &vec![1; CHUNK])].map(|block| single(CHUNK as u64, &block)) {
        let results = with_limit(LIMIT, || {
            [
                hydra::decompress(&packed).map(drop),
                Decoder::new(&packed[..]).fill_buf().map(drop).map_err(Error::from),
                Decoder::new(&packed[..]).verify().map(drop),
                SeekableDecoder::new(Cursor::new(&packed)).and_then(|mut file| Ok(file.fill_buf().map(drop)?)),
            ]
        });
        assert!(results.iter().all(|result| matches!(result, Err(Error::OutOfMemory))), "{results:?}");
    }
}

#[cfg(feature = "full")]
#[test]
fn an_encoder_gives_an_error() {
    let (raw, options) = (vec![1; CHUNK], hydra::Options::default().threads(1).codecs("run".parse().unwrap()));
    let mut encoder = hydra::Encoder::new(Vec::new(), &options).unwrap();
    let written = with_limit(LIMIT, || std::io::Write::write_all(&mut encoder, &raw));
    assert!(matches!(written.map_err(Error::from), Err(Error::OutOfMemory)));
    encoder.finish().unwrap_err();
}
