//! Dictionaries, patches and preset payloads: every decoder against the reference decoder, and the encoder's round trip.

use crate::dice::Dice;
use crate::forge::{RAW, last_block, single};
use crate::forge_base::{PRESET, Section, dictionary_header, patch};
use crate::frame::with_base_and_right_checksums;
use crate::support::read_all;
use hydra::{Base, Decoder, Decompressor, Error, Options, SeekableDecoder};
use hydra_reference::{Reference, Refusal};
use hydra_samples::Sample;
use std::io::Cursor;
use std::sync::LazyLock;

/// Checks that the library's decoders give with `base` what the reference decoder gives, which is returned.
pub fn check(stream: &[u8], base: &[u8], limit: usize) -> Result<Vec<u8>, Refusal> {
    let expected = Reference { base: Some(base.to_vec()), ..Reference::default() }.decode(stream, limit);
    if expected == Err(Refusal::OverLimit) {
        return expected;
    }
    let agree = |way: &str, decoded: Result<Vec<u8>, Error>| {
        let lens = (decoded.as_ref().map(Vec::len), expected.as_ref().map(Vec::len));
        assert!(decoded.as_ref().ok() == expected.as_ref().ok(), "{way} and the reference differ: {lens:?}");
    };
    let (in_memory, len) = (Base::old(base.to_vec()), expected.as_ref().map_or(limit, Vec::len));
    let mut out = vec![0xa5; len];
    agree("decompress_into", Decompressor::new().base(&in_memory).decompress_into(stream, &mut out).map(|_| out));
    agree("Decoder", read_all(Decoder::new(stream).base(&in_memory)));
    if hydra::inspect(stream).is_ok_and(|info| info.dictionary().is_none()) {
        let read = Base::old_reader(Cursor::new(base.to_vec())).unwrap();
        let seekable = SeekableDecoder::new(Cursor::new(stream));
        agree("SeekableDecoder", seekable.and_then(|decoder| read_all(decoder.base(&read))));
    }

    // The least scratch, dirty, at an alignment that varies with the stream.
    let (needed, skew) =
        (hydra_decode::scratch_len(stream).unwrap_or(hydra_decode::MAX_SCRATCH_LEN), stream.len() % 64);
    let (mut scratch, mut out) = (vec![0xa5; skew + needed], vec![0x5a; len]);
    match hydra_decode::Decoder::new(&mut scratch[skew..]).base(hydra_decode::Base::new(base)).decode(stream, &mut out)
    {
        Err(hydra_decode::Error::StockCodec { .. }) => {}
        decoded => agree("hydra-decode", decoded.map(|raw| raw.to_vec()).map_err(Error::from)),
    }
    expected
}

/// The first byte of a fuzz input says what the others are: the choices for a preset payload, for a script, for the
/// encoder or for training, or else a base and a stream.
pub fn fuzz(input: &[u8]) {
    let dice = &mut Dice::new(input);
    match dice.below(32) {
        7 => stream_with_base(dice),
        8..16 => payload(dice),
        16.. => script(dice),
        _ if dice.rarely(8) => training(dice),
        _ => round_trip(dice),
    }
}

/// The length of a base, that base, and a stream whose hashes and checksums are to be repaired.
fn stream_with_base(dice: &mut Dice<'_>) {
    let (len, rest) = (dice.below(1 << 16), dice.rest());
    let (base, stream) = rest.split_at(len.min(rest.len()));
    let hash = hydra_decode::Base::new(base).hash();
    let _ = check(&with_base_and_right_checksums(stream, Some(hash)), base, 1 << 14);
}

/// Any samples give a dictionary with which they come back.
fn training(dice: &mut Dice<'_>) {
    let size = 2048 + dice.size(12);
    let samples: Vec<_> = (0..=dice.size(3)).map(|_| crate::round_trip::data(dice, 8)).collect();
    let Ok(dictionary) = hydra::train(&samples, size) else { return assert!(samples.concat().is_empty()) };
    assert!(dictionary.len() <= size);
    let packed = hydra::compress(&samples[0], &preset_with(&dictionary)).unwrap();
    assert!(check(&packed, &dictionary, 1 << 13).unwrap() == samples[0]);
}

fn preset_with(dictionary: &[u8]) -> Options {
    let options = Options::default().codecs("preset".parse().unwrap()).filters(hydra::FilterSet::none()).sstb(0);
    options.base(&Base::dictionary(dictionary.to_vec()).unwrap())
}

/// A short dictionary for [`Sample::Markup`].
fn trained() -> Vec<u8> {
    static TRAINED: LazyLock<Vec<u8>> = LazyLock::new(|| {
        hydra::train(&(0..8).map(|seed| Sample::Markup.generate(1000, seed)).collect::<Vec<_>>(), 4096).unwrap()
    });
    TRAINED.clone()
}

fn changed(dice: &mut Dice<'_>, mut bytes: Vec<u8>, most: usize) -> Vec<u8> {
    (0..dice.below(most + 1)).for_each(|_| dice.mutate(&mut bytes));
    bytes
}

fn any_dictionary(dice: &mut Dice<'_>) -> Vec<u8> {
    match dice.below(4) {
        0 => Vec::new(),
        1 => Sample::Markup.generate(dice.size(11), 9),
        2 => trained(),
        _ => changed(dice, trained(), 8),
    }
}

/// What the encoder writes with any dictionary, and that with a few bytes changed under a right checksum.
fn payload(dice: &mut Dice<'_>) {
    let (dictionary, raw) = (any_dictionary(dice), Sample::Markup.generate(1 + dice.size(12), dice.byte().into()));
    let packed = hydra::compress(&raw, &preset_with(&dictionary)).unwrap();
    assert!(check(&packed, &dictionary, 1 << 13).unwrap() == raw);
    let mut payload = Vec::new();
    let keep = |block: &hydra::BlockInfo| {
        payload = packed[block.compressed_offset as usize..][1..block.compressed_bytes as usize].to_vec();
        Ok(())
    };
    hydra::inspect_reader(&packed[..], &hydra::Machine::built_in(), keep).unwrap();
    let blocks = [dictionary_header(&dictionary), last_block(PRESET, &changed(dice, payload, 3))].concat();
    let _ = check(&single(raw.len() as u64, &blocks), &dictionary, 1 << 13);
}

/// A script that the encoder would not write: often valid, and else only just not.
fn script(dice: &mut Dice<'_>) {
    let old = dice.pick(&[Sample::X86, Sample::Text]).generate(3000, 1);
    let (mut script, mut streams_len, mut raw_len) = (Vec::new(), 0, 0);
    for _ in 0..=dice.below(2) {
        let mut section = Section::default();
        for _ in 0..=dice.below(4) {
            let (gap, len, step) = (dice.size(4), 30 + dice.size(8), dice.size(10) as i64 - 3);
            section.cover(&dice.bytes(gap), len, dice.below(4), step);
            raw_len += gap + len;
        }
        (0..dice.below(6)).for_each(|_| section.edit(dice.size(4), dice.byte()));
        if dice.one_in(2) {
            // How many sites there are depends on where the covers lie, so most guesses at it are wrong.
            section.move_sites_of_last();
            (0..dice.below(8)).for_each(|_| section.guess(dice.below(4) as u8, dice.size(12) as i64 - 100));
        }
        streams_len += section.streams_len();
        script.extend(section.bytes());
    }
    let script = if dice.one_in(3) { changed(dice, script, 2) } else { script };
    let stream = |crc| patch(&old, raw_len, [script.len(), streams_len], crc, &last_block(RAW, &script));
    let mut reference = Reference { base: Some(old.clone()), ..Reference::default() };
    let _ = reference.decode(&stream(0), 1 << 13);
    let _ = check(&stream(reference.patched_crc), &old, 1 << 13);
}

/// Any edit of any old file, with any options.
fn round_trip(dice: &mut Dice<'_>) {
    let old = dice.pick(Sample::ALL).generate(dice.size(14), dice.byte().into());
    let mut new = Vec::new();
    for _ in 0..dice.below(6) {
        let (start, fresh) = (dice.below(old.len()), dice.size(6));
        let part = old[start..old.len().min(start + dice.size(14))].to_vec();
        new.extend(changed(dice, part, 20));
        new.extend(dice.bytes(fresh));
    }
    let base = if dice.one_in(4) { Base::dictionary(old.clone()).unwrap() } else { Base::old(old.clone()) };
    let options = Options::default().level(1 + dice.below(8) as u8).sstb(dice.size(14) as u32).threads(1);
    let options = options.chunk_size(1024 + dice.size(16)).codecs(hydra::CodecSet::native()).base(&base);
    let packed = hydra::compress(&new, &options).unwrap();
    assert!(packed.len() <= hydra::compress_bound(new.len(), &options));
    assert!(check(&packed, &old, new.len()).unwrap() == new);
}
