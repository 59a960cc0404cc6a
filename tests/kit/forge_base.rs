//! Builds what docs/format-bases.md describes, field by field.

use crate::forge::{single, varint};

/// The id of `preset`.
pub const PRESET: u8 = 8;
pub(crate) const DICTIONARY_TAG: u8 = 0xF4;
pub(crate) const PATCH_TAG: u8 = 0xF8;

fn header(tag: u8, base: &[u8]) -> Vec<u8> {
    [&[tag][..], &hydra_decode::Base::new(base).hash().to_le_bytes()].concat()
}

/// The base header that names `dictionary`.
pub fn dictionary_header(dictionary: &[u8]) -> Vec<u8> {
    header(DICTIONARY_TAG, dictionary)
}

/// A frame of one chunk of a patch for `old`. `lens` are its script length and its streams length.
pub fn patch(old: &[u8], raw_len: usize, lens: [usize; 2], crc: u32, blocks: &[u8]) -> Vec<u8> {
    let lens = lens.map(|len| varint(len as u64)).concat();
    single(raw_len as u64, &[&header(PATCH_TAG, old), &lens, &crc.to_le_bytes()[..], blocks].concat())
}

/// A section of a script.
#[derive(Clone, Default)]
pub struct Section {
    /// Gaps, lengths, origins, guesses, misses, skips and edits.
    pub streams: [Vec<u8>; 7],
    new_bytes: Vec<u8>,
    /// Where the last cover's length starts in its stream.
    last_len: usize,
}

fn unsigned(number: i64) -> u64 {
    if number < 0 { 2 * number.unsigned_abs() - 1 } else { 2 * number as u64 }
}

impl Section {
    /// Adds a cover after the new bytes `gap`, on the diagonal that is `step` from number `age` of the list.
    pub fn cover(&mut self, gap: &[u8], len: usize, age: usize, step: i64) {
        self.new_bytes.extend(gap);
        self.last_len = self.streams[1].len();
        let numbers = [gap.len() as u64, 2 * len as u64, 4 * unsigned(step) + age as u64];
        self.streams.iter_mut().zip(numbers).for_each(|(stream, number)| stream.extend(varint(number)));
    }

    /// Makes the last cover's length odd.
    pub fn move_sites_of_last(&mut self) {
        self.streams[1][self.last_len] |= 1;
    }

    /// Adds a site's guess, and if that is 3, its `miss`.
    pub fn guess(&mut self, guess: u8, miss: i64) {
        self.streams[3].push(guess);
        self.streams[4].extend(if guess == 3 { varint(unsigned(miss)) } else { Vec::new() });
    }

    /// Adds an edit.
    pub fn edit(&mut self, skip: usize, edit: u8) {
        self.streams[5].extend(varint(skip as u64));
        self.streams[6].push(edit);
    }

    /// The length of its header and streams.
    pub fn streams_len(&self) -> usize {
        self.bytes().len() - self.new_bytes.len()
    }

    /// It as stored.
    pub fn bytes(&self) -> Vec<u8> {
        let header = self.streams.each_ref().map(|stream| varint(stream.len() as u64));
        [header.concat(), self.streams.concat(), self.new_bytes.clone()].concat()
    }
}
