//! The decoder: one section at a time, its streams first and then its copies.

#[allow(unsafe_code)]
mod copy;
mod lanes;
mod section;
mod stream;
mod tokens;

use crate::input::Input;
use crate::simd::{ROW, Simd, with_simd};
use crate::{Error, require, work};
use copy::Copier;
use hydra_cpu::Cpu;
use hydra_model::Work;
use section::Section;
use stream::Scratch;

/// Offsets are expanded for this many tokens at a time, which keeps them in the first cache.
const BATCH: usize = 8 * ROW;

/// One thread's decoder. It allocates its scratch memory when it is made, and never again.
pub struct Decoder {
    cpu: Cpu,
    scratch: Scratch,
}

impl Default for Decoder {
    fn default() -> Self {
        Self::new(Cpu::best())
    }
}

impl Decoder {
    /// A decoder that runs on the instructions of `cpu`.
    pub fn new(cpu: Cpu) -> Self {
        Self { cpu, scratch: Scratch::new(section::ARENA) }
    }

    /// Fills `window[start..]` from the payload `with_slack[..len]`. `window[..start]` is the history.
    pub fn decode(&mut self, with_slack: &[u8], len: usize, window: &mut [u8], start: usize) -> Result<(), Error> {
        let input = Input::new(with_slack, len);
        with_simd!(self.cpu, |simd| decode(simd, input, &mut self.scratch, window, start))
    }

    /// The work of decoding `payload` to `len` bytes.
    pub fn work(&mut self, payload: &[u8], len: usize) -> Result<Work, Error> {
        let input = Input::new(payload, payload.len());
        with_simd!(self.cpu, |simd| measure(simd, input, &mut self.scratch, len))
    }
}

const UNUSED_PAYLOAD: &str = "the payload goes on after the block is complete";

fn decode(
    simd: impl Simd,
    mut input: Input<'_>,
    scratch: &mut Scratch,
    window: &mut [u8],
    mut at: usize,
) -> Result<(), Error> {
    let mut batch = [0; BATCH];
    while at < window.len() {
        let mut section = Section::read(simd, &mut input, scratch, &window[at..])?;
        let mut copier = Copier::new(&section, window, at);
        for first in (0..section.lengths.count).step_by(BATCH) {
            let offsets = section.offsets.expand(simd, first, &mut batch);
            copier.copy_tokens(simd, &section.lengths.literals[first..], &section.lengths.matches[first..], offsets)?;
        }
        at = copier.finish()?;
    }
    require(input.is_empty(), UNUSED_PAYLOAD)
}

fn measure(simd: impl Simd, mut input: Input<'_>, scratch: &mut Scratch, mut left: usize) -> Result<Work, Error> {
    let (mut batch, mut work) = ([0; BATCH], Work::NONE);
    scratch.take_work();
    while left > 0 {
        let mut section = Section::read(simd, &mut input, scratch, &[])?;
        let mut lengths = section.lengths.iter();
        let mut counter = work::TokenCounter::new(section.scale, section.difference);
        let (mut literals_left, mut len) = (section.literal_count, section.literal_count);
        for first in (0..section.lengths.count).step_by(BATCH) {
            for (&offset, pair) in section.offsets.expand(simd, first, &mut batch).iter().zip(&mut lengths) {
                let (literals, matched) = pair?;
                counter.token(literals, matched, offset as usize, &mut work);
                literals_left = literals_left.checked_sub(literals).ok_or(Error::Corrupt(copy::OUT_OF_LITERALS))?;
                len = len.saturating_add(matched);
            }
        }
        counter.literals(literals_left, &mut work);
        work::count_section(section.lengths.count, section.literal_count, section.lanes, len, &mut work);
        left = left.checked_sub(len).ok_or(Error::Corrupt(copy::OUT_OF_ROOM))?;
    }
    require(input.is_empty(), UNUSED_PAYLOAD)?;
    work += &scratch.take_work();
    Ok(work)
}
