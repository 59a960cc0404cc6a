//! Decoding streams of bytes into scratch memory, whichever coder stored them.

use crate::format::{Coder, PART_STEP};
use crate::huffman::{self, LISTS_LEN, Lists, Marks, SPARE};
use crate::input::{BitRun, Input};
use crate::work::Counter;
use crate::{Error, require};
use hydra_model::Unit;
use hydra_simd::{Cpu, ROW, Upcoming, compiled_for, with_simd};

/// The memory that a stream of `count` bytes keeps: whole rows, and one more for reading beyond its end.
pub const fn room(count: usize) -> usize {
    count.next_multiple_of(ROW) + ROW
}

/// The memory in which a stream of `count` bytes is decoded.
const fn workspace(count: usize) -> usize {
    count.next_multiple_of(ROW) + SPARE
}

/// The part of the scratch memory that no stream holds yet.
pub struct Arena<'s>(&'s mut [u8]);

impl<'s> Arena<'s> {
    /// Room for `count` bytes and a row.
    pub fn reserve(&mut self, count: usize) -> &'s mut [u8] {
        self.0.split_off_mut(..room(count)).expect("the arena holds its section")
    }

    /// The same memory, for streams that are needed only for a while.
    pub fn lend(&mut self) -> Arena<'_> {
        Arena(self.0)
    }
}

/// Decodes a section's streams.
pub struct Streams<'s> {
    marks: &'s mut [u8],
    coders: Coders<'s>,
}

impl<'s> Streams<'s> {
    /// The memory for streams of up to `longest` bytes, whose [`room`] is at most `kept` at any one time.
    pub const fn memory_len(longest: usize, kept: usize) -> usize {
        LISTS_LEN + workspace(longest) + workspace(longest.div_ceil(8)) + kept + SPARE
    }

    /// Divides such `memory`.
    pub fn new(
        cpu: Cpu,
        memory: &'s mut [u8],
        longest: usize,
        counter: Counter<'s>,
        upcoming: Upcoming,
    ) -> (Self, Arena<'s>) {
        let (lists, rest) = memory.split_at_mut(LISTS_LEN);
        let (other, rest) = rest.split_at_mut(workspace(longest));
        let (marks, arena) = rest.split_at_mut(workspace(longest.div_ceil(8)));
        let lists = &mut lists.as_chunks_mut().0.as_chunks_mut().0[0];
        (Self { marks, coders: Coders { cpu, other, lists, counter, upcoming } }, Arena(arena))
    }

    /// The next stream of `input`, which holds `count` bytes, followed by at least a row of arbitrary ones.
    pub fn read<'a, 'p: 'a>(
        &mut self,
        input: &mut Input<'p>,
        count: usize,
        arena: &mut Arena<'a>,
    ) -> Result<&'a [u8], Error> {
        if count == 0 {
            return Ok(&[0; ROW]);
        }
        match Coder::from_id(input.byte()?)? {
            Coder::Raw => match input.take_with_slack(count)? {
                stored if stored.len() >= count + ROW => return Ok(stored),
                stored => arena.0[..count].copy_from_slice(&stored[..count]),
            },
            Coder::Split => self.read_parts(input, count, arena.0)?,
            coder => self.read_part(coder, input, count, arena.0)?,
        }
        Ok(arena.reserve(count))
    }

    fn read_parts(&mut self, input: &mut Input<'_>, count: usize, out: &mut [u8]) -> Result<(), Error> {
        let mut at = 0;
        while at < count {
            let steps = input.varint()?;
            let valid = if steps == 0 { at > 0 } else { steps < (count - at).div_ceil(PART_STEP) };
            require(valid, "a split stream's parts do not fit it")?;
            let len = if steps == 0 { count - at } else { steps * PART_STEP };
            self.read_part(Coder::from_id(input.byte()?)?, input, len, &mut out[at..])?;
            at += len;
        }
        Ok(())
    }

    fn read_part(&mut self, coder: Coder, input: &mut Input<'_>, count: usize, out: &mut [u8]) -> Result<(), Error> {
        if coder == Coder::Sparse {
            self.coders.read_sparse(input, count, self.marks, out)
        } else {
            self.coders.read_plain(coder, input, count, out, false)
        }
    }
}

/// What the coders share.
struct Coders<'s> {
    cpu: Cpu,
    other: &'s mut [u8],
    lists: &'s mut Lists,
    counter: Counter<'s>,
    upcoming: Upcoming,
}

impl Coders<'_> {
    /// Decodes a stream that holds no other into `out`, or, if `aside`, into `self.other` with `out` as scratch.
    fn read_plain(
        &mut self,
        coder: Coder,
        input: &mut Input<'_>,
        count: usize,
        out: &mut [u8],
        aside: bool,
    ) -> Result<(), Error> {
        let Self { cpu, other, lists, counter, upcoming } = self;
        let [to, other] = if aside { [&mut **other, out] } else { [out, &mut **other] };
        match coder {
            Coder::Raw => to[..count].copy_from_slice(input.take(count)?),
            Coder::Run => to[..count].fill(input.byte()?),
            Coder::Huffman => {
                let (buffers, counter) = ([to, other], counter.lend());
                return input.bits(|bits| {
                    with_simd!(cpu, |simd| huffman::decode(simd, bits, count, buffers, lists, counter, upcoming))
                });
            }
            Coder::Sparse | Coder::Split => return Err(Error::Corrupt("streams are nested too deeply")),
        }
        counter.add(Unit::StagedByte, count);
        Ok(())
    }

    fn read_sparse(
        &mut self,
        input: &mut Input<'_>,
        count: usize,
        marks: &mut [u8],
        out: &mut [u8],
    ) -> Result<(), Error> {
        let common = input.byte()?;
        self.read_plain(Coder::from_id(input.byte()?)?, input, count.div_ceil(8), marks, false)?;
        require(count.is_multiple_of(8) || marks[count / 8] >> (count % 8) == 0, "padding bits are not zero")?;
        let bits = BitRun { bytes: marks, shift: 0 };
        let marks = with_simd!(self.cpu, |simd| compiled_for!(simd, Marks::new(simd, bits, count)));
        require(marks.ones() > 0, "a sparse stream marks no byte")?;
        self.read_plain(Coder::from_id(input.byte()?)?, input, marks.ones(), out, true)?;
        self.counter.add(Unit::MergedByte, count);
        with_simd!(self.cpu, |simd| marks.fill_around(simd, common, self.other, out));
        Ok(())
    }
}
