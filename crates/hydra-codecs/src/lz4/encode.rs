//! A greedy LZ4 encoder. It is our own because the libraries pick their hash by the width and order of the host's
//! words.

use super::{ESCAPE, MIN_MATCH, walk_tokens};
use crate::{Encode, Refusal};
use hydra_model::{Pricing, Unit, Work};
use hydra_search::{Block, Level, Outline};
use hydra_simd::common_prefix;

const MAX_OFFSET: usize = u16::MAX as usize;
/// The format's rules for the end of a block: no match starts in its last 12 bytes, or covers any of its last 5.
const LAST_START_GAP: usize = 12;
const LAST_LITERALS: usize = 5;
const TABLE_BITS: u32 = 12;
/// The search takes one more byte in its stride for each `2^SKIP_SHIFT` misses in a row.
const SKIP_SHIFT: u32 = 5;
/// The history is indexed at every so many bytes.
const HISTORY_STEP: usize = 3;

#[derive(Default)]
pub struct Encoder;

impl Encode for Encoder {
    fn best_case(&self, len: usize, outline: &Outline) -> (usize, Work) {
        // Its own parse may do with half the matches, though not for fewer bytes.
        let payload_len = outline.coded_len.max(outline.literals + outline.literals / 256 + 3 * outline.matches);
        (payload_len, Work::of(&[(Unit::Lz4Byte, len), (Unit::Lz4Token, outline.matches / 2)]))
    }

    fn encode(&mut self, block: &Block<'_>, _: &Level, _: Pricing<'_>, out: &mut Vec<u8>) -> Result<Work, Refusal> {
        let history_len = block.start.min(MAX_OFFSET);
        compress(&block.chunk[block.start - history_len..block.end], history_len, out);
        walk_tokens(out, block.end - block.start).ok_or(Refusal::Unsuited)
    }
}

/// Appends the payload for `window[start..]`.
fn compress(window: &[u8], start: usize, out: &mut Vec<u8>) {
    let mut anchor = start;
    if let Some(last_start) = window.len().checked_sub(LAST_START_GAP).filter(|&last| last > start) {
        let (mut table, matchable) = (Table([0; 1 << TABLE_BITS]), &window[..window.len() - LAST_LITERALS]);
        for at in (0..start).step_by(HISTORY_STEP) {
            table.replace(word(window, at), at);
        }
        // The table starts as all zeros, which names position 0.
        while let Some((mut from, mut at)) = table.search(window, anchor.max(1), last_start) {
            let end = at + MIN_MATCH + common_prefix(&matchable[from + MIN_MATCH..], &matchable[at + MIN_MATCH..]);
            while at > anchor && from > 0 && window[at - 1] == window[from - 1] {
                (from, at) = (from - 1, at - 1);
            }
            let extra_len = end - at - MIN_MATCH;
            write_literals(&window[anchor..], at - anchor, extra_len, out);
            out.extend_from_slice(&((at - from) as u16).to_le_bytes());
            write_excess(extra_len, out);
            anchor = end;
            if end <= last_start {
                table.replace(word(window, end - 2), end - 2);
            }
        }
    }
    write_literals(&window[anchor..], window.len() - anchor, 0, out);
}

/// The latest position of each hash of five bytes.
struct Table([u32; 1 << TABLE_BITS]);

impl Table {
    #[inline(always)]
    fn replace(&mut self, word: u64, at: usize) -> usize {
        let hash = (word << 24).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (u64::BITS - TABLE_BITS);
        std::mem::replace(&mut self.0[hash as usize], at as u32) as usize
    }

    /// The source and the start of the first match that is found from `at` to `last_start`.
    #[inline(always)]
    fn search(&mut self, window: &[u8], mut at: usize, last_start: usize) -> Option<(usize, usize)> {
        let mut misses = 0;
        while at <= last_start {
            let here = word(window, at);
            let from = self.replace(here, at);
            if word(window, from) as u32 == here as u32 && at - from <= MAX_OFFSET {
                return Some((from, at));
            }
            at += 1 + (misses >> SKIP_SHIFT);
            misses += 1;
        }
        None
    }
}

#[inline(always)]
fn word(bytes: &[u8], at: usize) -> u64 {
    u64::from_le_bytes(bytes[at..at + 8].try_into().expect("the range has eight bytes"))
}

/// Writes a token, and the first `count` bytes of `rest` as its literals.
#[inline(always)]
fn write_literals(rest: &[u8], count: usize, extra_match_len: usize, out: &mut Vec<u8>) {
    let field = |len: usize| len.min(ESCAPE.into()) as u8;
    out.push(field(count) << 4 | field(extra_match_len));
    match rest.first_chunk::<16>() {
        // A copy of a fixed length needs no call.
        Some(wide) if count < ESCAPE.into() => {
            let end = out.len() + count;
            out.extend_from_slice(wide);
            out.truncate(end);
        }
        _ => {
            write_excess(count, out);
            out.extend_from_slice(&rest[..count]);
        }
    }
}

/// Writes the part of `len` that does not fit its field of the token.
#[inline(always)]
fn write_excess(len: usize, out: &mut Vec<u8>) {
    if let Some(excess) = len.checked_sub(ESCAPE.into()) {
        out.resize(out.len() + excess / 255, u8::MAX);
        out.push((excess % 255) as u8);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use hydra_samples::Sample;

    fn payload(window: &[u8], start: usize) -> Vec<u8> {
        let mut out = Vec::new();
        compress(window, start, &mut out);
        out
    }

    #[test]
    fn every_kind_of_data_comes_back_and_is_about_as_small_as_by_lz4_flex() {
        for sample in Sample::ALL {
            let window = sample.generate(150_000, 1);
            let short = (1..40).flat_map(|len| [(0, len), (3, 3 + len), (500, 500 + len)]);
            for (start, end) in short.chain([(0, 150_000), (MAX_OFFSET, 150_000)]) {
                let (ours, (history, raw)) = (payload(&window[..end], start), window[..end].split_at(start));
                assert!(lz4_flex::block::decompress_with_dict(&ours, raw.len(), history).unwrap() == raw);
                let theirs = lz4_flex::block::compress_with_dict(raw, history).len();
                // On 32 bits lz4_flex hashes four bytes, which suits some samples better.
                assert!(
                    ours.len() <= theirs + theirs / 20 + 40 || usize::BITS < 64,
                    "{sample:?}: {} against {theirs}",
                    ours.len()
                );
            }
        }
    }

    #[test]
    fn the_end_of_a_block_keeps_the_rules_of_the_format() {
        assert_eq!(payload(&[7; 12], 0), [&[0xc0][..], &[7; 12]].concat());
        assert_eq!(payload(&[7; 13], 0), [0x13, 7, 1, 0, 0x50, 7, 7, 7, 7, 7]);
        assert_eq!(payload(&[7; 280], 0), [0x1f, 7, 1, 0, 255, 0, 0x50, 7, 7, 7, 7, 7]);
    }
}
