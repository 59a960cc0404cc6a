//! Seeking, and chunks on their own.

use hydra::{Decompressor, Encoder, Error, Options, SeekableDecoder};
use hydra_samples::Sample;
use hydra_tests::forge::skippable;
use std::cell::Cell;
use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};

fn pack(assets: &[Vec<u8>]) -> Vec<u8> {
    let mut encoder = Encoder::new(Vec::new(), &Options::default()).unwrap();
    for asset in assets {
        encoder.write_all(asset).unwrap();
        encoder.end_chunk().unwrap();
    }
    encoder.finish().unwrap()
}

fn assets() -> Vec<Vec<u8>> {
    Sample::ALL.iter().map(|sample| sample.generate(20_000, 1)).collect()
}

fn read_range(decoder: &mut (impl Read + Seek), offset: usize, len: usize) -> io::Result<Vec<u8>> {
    let mut out = vec![0; len];
    decoder.seek(SeekFrom::Start(offset as u64))?;
    decoder.read_exact(&mut out).map(|()| out)
}

#[test]
fn any_range_reads_right_across_frames() {
    let raw = Sample::Pack.generate(100_000, 2);
    let frame = |part: &[u8]| hydra::compress(part, &Options::default().chunk_size(5000)).unwrap();
    let packed =
        [frame(&raw[..42_000]), frame(b""), skippable(b"x"), frame(&raw[42_000..43_000]), frame(&raw[43_000..])]
            .concat();
    let mut decoder = SeekableDecoder::new(Cursor::new(&packed)).unwrap();
    assert_eq!((decoder.decompressed_size(), decoder.chunks()), (100_000, &hydra::chunks(&packed).unwrap()[..]));
    for offset in (0..100).map(|step| step * 37_000 % 100_000).chain([4999, 41_999, 99_999]) {
        for len in [0, 1, 5000, 12_345].map(|len| len.min(raw.len() - offset)) {
            assert!(read_range(&mut decoder, offset, len).unwrap() == raw[offset..][..len], "{offset}:{len}");
        }
    }
}

#[test]
fn seeking_behaves_as_in_a_file() {
    let mut decoder = SeekableDecoder::new(Cursor::new(pack(&[b"abc".to_vec(), b"def".to_vec()]))).unwrap();
    assert_eq!(decoder.seek(SeekFrom::End(-2)).unwrap(), 4);
    assert_eq!(decoder.seek(SeekFrom::Current(-2)).unwrap(), 2);
    decoder.seek(SeekFrom::Current(-3)).unwrap_err();
    assert_eq!(io::read_to_string(&mut decoder).unwrap(), "cdef");
    assert_eq!(decoder.seek(SeekFrom::Start(u64::MAX)).unwrap(), u64::MAX);
    assert_eq!(decoder.read(&mut [0; 4]).unwrap(), 0);
}

struct Counted<'a>(Cursor<&'a [u8]>, &'a Cell<usize>);

impl Read for Counted<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.0.read(out).inspect(|len| self.1.set(self.1.get() + len))
    }
}

impl Seek for Counted<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

#[test]
fn a_range_reads_only_the_index_and_its_chunks() {
    let (assets, read) = (assets(), Cell::new(0));
    let packed = pack(&assets).repeat(2);
    let mut decoder = SeekableDecoder::new(Counted(Cursor::new(&packed), &read)).unwrap();
    assert!(read.take() < 200 + 2 * 12 * assets.len());
    for offset in [0, 300] {
        assert_eq!(read_range(&mut decoder, 60_000 + offset, 100).unwrap(), assets[3][offset..][..100]);
    }
    assert_eq!(read.get(), decoder.chunks()[3].compressed_len());
}

#[test]
fn a_damaged_chunk_fails_only_the_reads_that_need_it() {
    let assets = assets();
    let mut packed = pack(&assets);
    let bad = hydra::chunks(&packed).unwrap()[1].compressed_range().start;
    packed[bad as usize + 50] ^= 4;
    let mut decoder = SeekableDecoder::new(Cursor::new(&packed)).unwrap();
    for len in [10, 20_000, 10] {
        assert_eq!(read_range(&mut decoder, 5, 10).unwrap(), assets[0][5..15]);
        let error = read_range(&mut decoder, 20_000, len).unwrap_err();
        assert!(matches!(error.into(), Error::Checksum { offset, .. } if offset == bad));
    }
}

#[test]
fn a_changed_asset_leaves_the_other_chunks_as_they_were() {
    let stored = |assets: &[Vec<u8>]| {
        let packed = pack(assets);
        let bytes =
            |chunk: &hydra::Chunk| packed[chunk.compressed_range().start as usize..][..chunk.compressed_len()].to_vec();
        hydra::chunks(&packed).unwrap().iter().map(bytes).collect::<Vec<_>>()
    };
    let mut assets = assets();
    let before = stored(&assets);
    assets[2].truncate(777);
    assets.push(b"a new last asset".to_vec());
    let changed: Vec<_> =
        before.iter().zip(stored(&assets)).enumerate().filter(|(_, (old, new))| *old != new).collect();
    assert!(matches!(changed[..], [(2, _)]));
}

#[test]
fn a_chunk_decodes_alone_and_only_from_its_own_bytes() {
    let assets = assets();
    let packed = pack(&assets);
    let (chunks, mut decompressor, mut out) = (hydra::chunks(&packed).unwrap(), Decompressor::new(), vec![0; 20_000]);
    for (chunk, asset) in chunks.iter().zip(&assets).rev() {
        let stored = &packed[chunk.compressed_range().start as usize..][..chunk.compressed_len()];
        decompressor.decompress_chunk(chunk, &stored[..stored.len() - 1], &mut out).unwrap_err();
        decompressor.decompress_chunk(chunk, stored, &mut out[1..]).unwrap_err();
        decompressor.decompress_chunk(chunk, &packed, &mut out).unwrap_err();
        decompressor.decompress_chunk(chunk, stored, &mut out).unwrap();
        assert!(out == *asset);
    }
}
