//! The decoder: one section at a time, its streams first and then its copies.

mod copy;
mod count;
mod lanes;
mod lengths;
mod offsets;
mod section;
#[allow(unsafe_code)]
mod steps;
mod stream;

use crate::format::{MAX_LITERALS, MAX_TOKENS, MIN_MATCH};
use crate::input::Input;
use crate::work::{Counter, TokenCounter, count_section};
use crate::{Error, require};
use copy::Copier;
use hydra_model::Work;
use hydra_simd::{Cpu, Scratch};
use section::Section;
use steps::Cursor;

const UNUSED_PAYLOAD: &str = "the payload goes on after the block is complete";

/// The scratch that is enough for any block.
pub const MAX_SCRATCH_LEN: usize = scratch_len(usize::MAX);
const _: () = assert!(MAX_SCRATCH_LEN <= 512 << 10);

/// The scratch that is enough for a block of `len` bytes, wherever it starts.
pub const fn scratch_len(len: usize) -> usize {
    let tokens = if len / MIN_MATCH < MAX_TOKENS { len / MIN_MATCH } else { MAX_TOKENS };
    Scratch::room_for(section::memory_len(tokens, if len < MAX_LITERALS { len } else { MAX_LITERALS }, true))
}

/// Fills `window[start..]` from the payload `with_slack[..len]`. `window[..start]` is the history.
///
/// `scratch` must hold the block's [`scratch_len`].
pub fn decode(
    cpu: Cpu,
    with_slack: &[u8],
    len: usize,
    window: &mut [u8],
    start: usize,
    scratch: &mut Scratch<'_>,
) -> Result<(), Error> {
    let (mut input, mut at) = (Input::new(with_slack, len), start);
    while at < window.len() {
        let section = Section::read(cpu, &mut input, window.len() - at, &window[at..], scratch, Counter::none())?;
        let Section { difference, literals, literal_count, lengths, .. } = section;
        let cursor = Cursor::new(window, at, literals, literal_count, difference, section.offsets.scale);
        let mut copier = Copier { cpu, cursor, excess: lengths.excess };
        section.offsets.for_each_batch(cpu, &mut |first, offsets| {
            copier.copy_tokens(&lengths.literals[first..], &lengths.matches[first..], offsets)
        })?;
        at = copier.finish()?;
    }
    require(input.is_empty(), UNUSED_PAYLOAD)
}

/// The work of decoding `payload` to `len` bytes. `scratch` must hold their [`scratch_len`].
pub fn work(cpu: Cpu, payload: &[u8], len: usize, scratch: &mut Scratch<'_>) -> Result<Work, Error> {
    let (mut input, mut left) = (Input::new(payload, payload.len()), len);
    let (mut work, mut streams_work) = (Work::NONE, Work::NONE);
    while left > 0 {
        let section = Section::read(cpu, &mut input, left, &[], scratch, Counter::of(&mut streams_work))?;
        let mut lengths = section.lengths.iter();
        let mut counter = TokenCounter::new(section.offsets.scale, section.difference);
        let (mut literals_left, mut len) = (section.literal_count, section.literal_count);
        section.offsets.for_each_batch(cpu, &mut |_, offsets| {
            for (&offset, pair) in offsets.iter().zip(&mut lengths) {
                let (literals, matched) = pair?;
                counter.token(literals, matched, offset as usize, &mut work);
                literals_left = literals_left.checked_sub(literals).ok_or(Error::Corrupt(copy::OUT_OF_LITERALS))?;
                len = len.saturating_add(matched);
            }
            Ok(())
        })?;
        counter.literals(literals_left, &mut work);
        count_section(section.lengths.count(), section.literal_count, section.lanes, len, &mut work);
        left = left.checked_sub(len).ok_or(Error::Corrupt(copy::OUT_OF_ROOM))?;
    }
    require(input.is_empty(), UNUSED_PAYLOAD)?;
    work += &streams_work;
    Ok(work)
}
