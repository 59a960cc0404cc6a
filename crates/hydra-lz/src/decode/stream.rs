//! Decoding streams of bytes into scratch memory, whichever coder stored them.

use crate::format::{Coder, MAX_LITERALS, PART_STEP};
use crate::huffman::{self, Code, SPARE};
use crate::input::{BitRun, Input};
use crate::simd::{ROW, Simd, Upcoming};
use crate::{Error, require};
use hydra_model::{Unit, Work};

/// A buffer for the longest stream.
const LONGEST: usize = MAX_LITERALS + SPARE;
/// A buffer for the marks of the longest sparse stream.
const LONGEST_MARKS: usize = MAX_LITERALS / 8 + SPARE;

/// The decoder's working memory.
pub struct Scratch {
    bytes: Vec<u8>,
    code: Box<Code>,
    work: Work,
}

impl Scratch {
    /// Memory for sections whose streams need `arena` bytes in all.
    pub fn new(arena: usize) -> Self {
        Self { bytes: vec![0; ROW + LONGEST + LONGEST_MARKS + arena + SPARE], code: Box::default(), work: Work::NONE }
    }

    /// The work of the streams decoded since the last call.
    pub fn take_work(&mut self) -> Work {
        std::mem::take(&mut self.work)
    }

    /// Starts on a section's streams.
    pub fn streams<S: Simd>(&mut self, simd: S, upcoming: Upcoming) -> Streams<'_, S> {
        let misalignment = self.bytes.as_ptr().addr().wrapping_neg() % ROW;
        let (other, rest) = self.bytes[misalignment..].split_at_mut(LONGEST);
        let (marks, arena) = rest.split_at_mut(LONGEST_MARKS);
        Streams { arena, marks, coders: Coders { simd, other, code: &mut self.code, work: &mut self.work, upcoming } }
    }
}

/// Hands out a section's streams. Each is followed by at least a row of arbitrary bytes.
pub struct Streams<'s, S> {
    arena: &'s mut [u8],
    marks: &'s mut [u8],
    coders: Coders<'s, S>,
}

impl<'s, S: Simd> Streams<'s, S> {
    /// Room for `count` bytes and a row.
    pub fn reserve(&mut self, count: usize) -> &'s mut [u8] {
        self.arena.split_off_mut(..count.next_multiple_of(ROW) + ROW).expect("the arena holds the largest section")
    }

    /// The next stream of `input`, which holds `count` bytes.
    pub fn read<'p: 's>(&mut self, input: &mut Input<'p>, count: usize) -> Result<&'s [u8], Error> {
        if count == 0 {
            return Ok(&[0; ROW]);
        }
        match Coder::from_id(input.byte()?)? {
            Coder::Raw => match input.take_with_slack(count)? {
                stored if stored.len() >= count + ROW => return Ok(stored),
                stored => self.arena[..count].copy_from_slice(&stored[..count]),
            },
            Coder::Split => self.read_parts(input, count)?,
            coder => self.read_part(coder, input, 0, count)?,
        }
        Ok(self.reserve(count))
    }

    fn read_parts(&mut self, input: &mut Input<'_>, count: usize) -> Result<(), Error> {
        let mut at = 0;
        while at < count {
            let steps = input.varint()?;
            let valid = if steps == 0 { at > 0 } else { steps < (count - at).div_ceil(PART_STEP) };
            require(valid, "a split stream's parts do not fit it")?;
            let len = if steps == 0 { count - at } else { steps * PART_STEP };
            self.read_part(Coder::from_id(input.byte()?)?, input, at, len)?;
            at += len;
        }
        Ok(())
    }

    fn read_part(&mut self, coder: Coder, input: &mut Input<'_>, at: usize, count: usize) -> Result<(), Error> {
        let out = &mut self.arena[at..];
        if coder == Coder::Sparse {
            self.coders.read_sparse(input, count, self.marks, out)
        } else {
            self.coders.read_plain(coder, input, count, out, false)
        }
    }
}

/// What the coders share.
struct Coders<'s, S> {
    simd: S,
    other: &'s mut [u8],
    code: &'s mut Code,
    work: &'s mut Work,
    upcoming: Upcoming,
}

impl<S: Simd> Coders<'_, S> {
    /// Decodes a stream that holds no other into `out`, or, if `aside`, into `self.other` with `out` as scratch.
    fn read_plain(
        &mut self,
        coder: Coder,
        input: &mut Input<'_>,
        count: usize,
        out: &mut [u8],
        aside: bool,
    ) -> Result<(), Error> {
        let [to, other] = if aside { [&mut *self.other, out] } else { [out, &mut *self.other] };
        match coder {
            Coder::Raw => to[..count].copy_from_slice(input.take(count)?),
            Coder::Run => to[..count].fill(input.byte()?),
            Coder::Huffman => {
                return huffman::decode(self.simd, input, count, [to, other], self.code, self.work, &mut self.upcoming);
            }
            Coder::Sparse | Coder::Split => return Err(Error::Corrupt("streams are nested too deeply")),
        }
        self.work.add(Unit::StagedByte, count);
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
        let (simd, marks) = (self.simd, BitRun { bytes: marks, shift: 0 });
        require(count.is_multiple_of(8) || marks.bytes[count / 8] >> (count % 8) == 0, "padding bits are not zero")?;
        let others = simd.run(
            #[inline(always)]
            || marks.ones(count),
        );
        require(others > 0, "a sparse stream marks no byte")?;
        self.read_plain(Coder::from_id(input.byte()?)?, input, others, out, true)?;
        self.work.add(Unit::MergedByte, count);
        simd.run(
            #[inline(always)]
            || huffman::fill_around(simd, marks, common, self.other, count, out),
        );
        Ok(())
    }
}
