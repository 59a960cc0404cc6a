//! Dictionaries and patches.

use crate::support::read_all;
use hydra::{Base, Compressor, Decoder, Encoder, Error, Options, SeekableDecoder, compress, decompress_with_base};
use hydra_samples::{Rng, Sample};
use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

fn small_files(seeds: std::ops::Range<u64>) -> Vec<Vec<u8>> {
    seeds.map(|seed| Sample::Markup.generate(300 + 37 * (seed as usize % 20), seed)).collect()
}

/// The length of the patch, which must decode.
#[track_caller]
fn patch_len(old: &[u8], new: &[u8], options: &Options) -> usize {
    let base = Base::old(old.to_vec());
    let patch = compress(new, &options.clone().base(&base)).unwrap();
    assert!(decompress_with_base(&patch, &base).unwrap() == new);
    patch.len()
}

#[test]
fn a_dictionary_shrinks_files_that_it_was_not_trained_on() {
    let dictionary = hydra::train(&small_files(0..100), 16 << 10).unwrap();
    assert!(dictionary.len() <= 16 << 10 && dictionary == hydra::train(&small_files(0..100), 16 << 10).unwrap());
    let (base, files) = (Base::dictionary(dictionary).unwrap(), small_files(200..220));
    for level in [1, 4, 8] {
        let total = |options: Options| {
            let mut compressor = Compressor::new(&options).unwrap();
            let packed_len = |raw: &Vec<u8>| {
                let packed = compressor.compress(raw).unwrap();
                assert!(decompress_with_base(&packed, &base).unwrap() == *raw);
                packed.len()
            };
            files.iter().map(packed_len).sum::<usize>()
        };
        let options = Options::default().level(level);
        let (with, without) = (total(options.clone().base(&base)), total(options));
        assert!(with < without * 5 / 6, "level {level}: {with} and {without}");
    }
}

#[test]
fn any_samples_train_a_dictionary_that_takes_any_file() {
    let all_bytes: Vec<u8> = (0..=255).chain(0..=255).collect();
    let sets = [vec![vec![7]], vec![vec![0; 100_000]], vec![Rng::new(1).bytes(9000), Vec::new()], small_files(0..2)];
    for (samples, size) in sets.iter().zip([2048, 110 << 10, 4096, 15 << 20]) {
        let dictionary = hydra::train(samples, size).unwrap();
        assert!(dictionary.len() <= size);
        let options = crate::support::only("preset").base(&Base::dictionary(dictionary).unwrap());
        let packed = compress(&all_bytes.repeat(20), &options.filters(hydra::FilterSet::none())).unwrap();
        assert_eq!(crate::support::blocks(&packed)[0].codec, "preset");
    }
}

#[test]
fn training_refuses_nonsense_and_can_be_cancelled() {
    let files = small_files(0..3);
    for (samples, size) in [(&files[..], 2047), (&files, (15 << 20) + 1), (&[], 4096), (&[Vec::new()], 4096)] {
        assert!(matches!(hydra::train(samples, size), Err(Error::InvalidOption(_))));
    }
    assert!(matches!(hydra::train_with_progress(&files, 4096, |_| ControlFlow::Break(())), Err(Error::Cancelled)));
    assert!(matches!(Base::dictionary(vec![0; (15 << 20) + 1]), Err(Error::InvalidOption(_))));
}

#[test]
fn every_chunk_names_its_base_even_if_it_has_no_use_for_it() {
    let (raw, bytes) = (Rng::new(1).bytes(3000), Sample::Text.generate(500, 1));
    for base in [Base::dictionary(bytes.clone()).unwrap(), Base::old(bytes)] {
        let options = Options::default().chunk_size(1024).base(&base);
        let (packed, name) = (compress(&raw, &options).unwrap(), format!("{:016x}", base.hash()));
        assert!(packed.len() <= hydra::compress_bound(raw.len(), &options));
        let info = hydra::inspect(&packed).unwrap();
        assert_eq!(info.dictionary().xor(info.old_file()), Some(base.hash()));
        for decoded in crate::support::decode_forwards(&packed, raw.len()) {
            let said = decoded.unwrap_err().to_string();
            assert!(said.contains("missing base") && said.contains(&name), "{said}");
        }
        for chunk in hydra::chunks(&packed).unwrap() {
            let (stored, mut out) = (&packed[chunk.compressed_range().start as usize..], [0; 1024]);
            let error =
                hydra::Decompressor::new().base(&Base::old(b"another")).decompress_chunk(&chunk, stored, &mut out);
            assert!(matches!(error, Err(Error::NeedsBase { hash, has_other: true, .. }) if hash == base.hash()));
        }
    }
}

#[test]
fn a_dictionary_must_be_in_memory() {
    let bytes = Sample::Text.generate(500, 1);
    let packed = compress(&bytes, &Options::default().base(&Base::dictionary(bytes.clone()).unwrap())).unwrap();
    let decoded = decompress_with_base(&packed, &Base::old_reader(Cursor::new(bytes)).unwrap());
    assert!(matches!(decoded, Err(Error::NeedsBase { is_patch: false, .. })));
}

#[test]
fn a_patch_finds_what_has_moved_in_a_file_far_longer_than_its_chunks() {
    let mut rng = Rng::new(2);
    let old = rng.bytes(6 << 20);
    let mut new = Vec::new();
    for _ in 0..20 {
        new.extend(&old[rng.below(old.len() - 20_000)..][..20_000]);
        new.extend(rng.bytes(100));
    }
    for level in [1, 5, 8] {
        let len = patch_len(&old, &new, &Options::default().level(level).chunk_size(128 << 10));
        assert!(len < 3500, "level {level}: {len}");
    }
}

#[test]
fn a_function_that_has_moved_costs_once_and_not_for_each_call() {
    let program = |inserted: usize| {
        let (mut rng, mut code) = (Rng::new(3), Vec::new());
        for _ in 0..5000 {
            code.extend((0..rng.between(5, 30)).map(|_| rng.below(128) as u8).chain([0xe8]).collect::<Vec<_>>());
            let function = rng.below(40);
            code.extend(((1_000_000 + (5000 + inserted) * function - code.len() - 4) as u32).to_le_bytes());
        }
        code
    };
    let len = patch_len(&program(0), &program(37), &Options::default());
    assert!(len < 700, "{len}");
}

#[test]
fn a_table_whose_addresses_have_all_moved_is_cheap() {
    let file = |shift: u32| {
        let mut rng = Rng::new(6);
        let head = rng.bytes(1000);
        [head, (0..10_000).flat_map(|_| (rng.below(1 << 24) as u32 + shift).to_le_bytes()).collect()].concat()
    };
    let len = patch_len(&file(0), &file(0x1234), &Options::default());
    assert!(len < 500, "{len}");
}

#[test]
fn dense_edits_fill_several_sections() {
    let old = Rng::new(4).bytes(1_500_000);
    let mut new = old.clone();
    new.iter_mut().skip(100).step_by(6).for_each(|byte| *byte = byte.wrapping_add(1));
    new.chunks_mut(1000).for_each(|part| part[..50].fill(0));
    let old: Vec<u8> = old.chunks(1000).flat_map(|part| [&[0; 50], &part[50..]].concat()).collect();
    let base = Base::old(old.clone());
    let patch = compress(&new, &Options::default().level(3).base(&base)).unwrap();
    assert!(hydra_tests::base::check(&patch, &old, new.len()).unwrap() == new);
    let scratch = hydra::inspect(&patch).unwrap().scratch_bytes() as usize;
    assert!((448 << 10..=hydra_decode::DEFAULT_SCRATCH_LEN).contains(&scratch) && patch.len() < new.len() / 20);
}

#[test]
fn a_patch_from_an_unrelated_file_is_about_as_small_as_no_patch() {
    for &sample in Sample::ALL {
        let (old, new, options) = (sample.generate(40_000, 1), sample.generate(40_000, 2), Options::default());
        let (with, without) = (patch_len(&old, &new, &options), compress(&new, &options).unwrap().len());
        assert!(with <= without + without / 16 + 40, "{sample:?}: {with} and {without}");
    }
    assert!(patch_len(b"", b"new", &Options::default()) < 40 && patch_len(b"old", b"", &Options::default()) < 10);
}

#[test]
fn a_patch_is_the_same_however_it_is_made_and_decodes_in_every_way() {
    let old = Sample::X86.generate(200_000, 1);
    let new = [&old[90_000..], &Sample::Text.generate(9000, 1), &old[..80_000]].concat();
    let (in_memory, read) = (Base::old(old.clone()), Base::old_reader(Cursor::new(old)).unwrap());
    let (options, done) = (Options::default().chunk_size(50_000), Arc::new(AtomicU64::new(0)));
    let patch = compress(&new, &options.clone().threads(1).base(&in_memory)).unwrap();

    let counter = Arc::clone(&done);
    let count = move |bytes| {
        counter.fetch_add(bytes, Relaxed);
        ControlFlow::Continue(())
    };
    let mut encoder = Encoder::new(Vec::new(), &options.threads(3).base(&read).progress(count)).unwrap();
    new.chunks(777).for_each(|part| encoder.write_all(part).unwrap());
    let (streamed, info) = encoder.finish_with_info().unwrap();
    assert!(streamed == patch && info == hydra::inspect(&patch).unwrap());
    assert_eq!(done.load(Relaxed), new.len() as u64);

    assert!(read_all(Decoder::new(&patch[..]).threads(3).base(&read)).unwrap() == new);
    assert_eq!(Decoder::new(&patch[..]).threads(3).base(&read).verify().unwrap(), new.len() as u64);
    let mut seekable = SeekableDecoder::new(Cursor::new(&patch)).unwrap().base(&read);
    seekable.seek(SeekFrom::Start(150_001)).unwrap();
    assert!(read_all(seekable).unwrap() == new[150_001..]);
}

/// A file that the test can change while the library has it open.
struct Changing(Arc<Mutex<Cursor<Vec<u8>>>>);

impl Read for Changing {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.0.lock().unwrap().read(out)
    }
}

impl Seek for Changing {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.lock().unwrap().seek(to)
    }
}

#[test]
fn an_old_file_that_changes_is_an_error_and_never_wrong_bytes() {
    let old = Rng::new(5).bytes(50_000);
    let file = Arc::new(Mutex::new(Cursor::new(old.clone())));
    let base = Base::old_reader(Changing(Arc::clone(&file))).unwrap();
    let options = Options::default().base(&base);
    let patch = compress(&old, &options).unwrap();
    file.lock().unwrap().get_mut()[777] ^= 1;
    assert!(decompress_with_base(&patch, &base).unwrap_err().to_string().contains("may have changed"));
    file.lock().unwrap().get_mut().pop();
    for error in [decompress_with_base(&patch, &base).unwrap_err(), compress(&old, &options).unwrap_err()] {
        assert!(error.to_string().contains("has become shorter"), "{error}");
    }
}

#[test]
fn a_pack_takes_no_base() {
    let mut builder = hydra::pack::Builder::new(&Options::default().base(&Base::old(b"old")));
    assert!(matches!(builder.write(&mut Vec::new()), Err(Error::InvalidOption(_))));
}
