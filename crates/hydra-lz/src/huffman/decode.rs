//! Decoding a Huffman stream from the leaves of its tree up.

use super::code::{Code, Group, Groups, MAX_GROUPS};
use crate::Error;
use crate::input::{BitRun, Bits, Input, padded};
use crate::simd::{MAX_GROUP, ROW, Simd, Upcoming, row_at, rows_mut};
use hydra_model::Work;

/// The room that [`decode`] needs after the symbols, since it starts each node on a whole row.
pub const SPARE: usize = (MAX_GROUPS + 1) * ROW;

/// Decodes `count` symbols into `out`. It and `other` are both `count + SPARE` long at least, and both are spoilt.
pub fn decode(
    simd: impl Simd,
    input: &mut Input<'_>,
    count: usize,
    [out, other]: [&mut [u8]; 2],
    code: &mut Code,
    work: &mut Work,
    upcoming: &mut Upcoming,
) -> Result<(), Error> {
    input.bits(|bits| {
        let groups = simd.run(
            #[inline(always)]
            || code.read(bits, work),
        )?;
        Walk { simd, bits, code, groups, work, upcoming }.node(0, count, out, other)
    })
}

/// A depth-first walk of the tree, which is the order of its stored bits.
struct Walk<'a, 'b, S> {
    simd: S,
    bits: &'a mut Bits<'b>,
    code: &'a Code,
    groups: Groups,
    work: &'a mut Work,
    upcoming: &'a mut Upcoming,
}

impl<S: Simd> Walk<'_, '_, S> {
    /// Decodes the `count` symbols that pass the next node into `out`. Its children decode into `other`.
    fn node(&mut self, depth: usize, count: usize, out: &mut [u8], other: &mut [u8]) -> Result<(), Error> {
        self.simd.run(
            #[inline(always)]
            || self.node_inlined(depth, count, out, other),
        )
    }

    #[inline(always)]
    fn node_inlined(&mut self, depth: usize, count: usize, out: &mut [u8], other: &mut [u8]) -> Result<(), Error> {
        if let Some(group) = self.groups.next_at(depth) {
            return self.leaf(group, count, out);
        }
        let marks = self.bits.take(count)?;
        let ones = marks.ones(count);
        let zeros = count - ones;
        match self.groups.next_at(depth + 1) {
            // A depth has at most one lone symbol, and it comes first: it is always a left child.
            Some(lone @ Group { width: 0, .. }) => {
                lone.count_symbols(zeros, |unit, count| self.work.add(unit, count));
                self.node(depth + 1, ones, other, out)?;
                fill_around(self.simd, marks, self.code.symbols(lone)[0], other, count, out);
                return Ok(());
            }
            Some(group) => self.leaf(group, zeros, other)?,
            None => self.node(depth + 1, zeros, other, out)?,
        }
        let right = zeros.next_multiple_of(ROW);
        self.node(depth + 1, ones, &mut other[right..], &mut out[right..])?;
        *self.upcoming = merge(self.simd, marks, other, right, count, out, *self.upcoming);
        Ok(())
    }

    #[inline(always)]
    fn leaf(&mut self, group: Group, count: usize, out: &mut [u8]) -> Result<(), Error> {
        group.count_symbols(count, |unit, count| self.work.add(unit, count));
        unpack(self.simd, self.bits.take(count * group.width)?, group.width, self.code.symbols(group), count, out);
        Ok(())
    }
}

#[inline(always)]
fn unpack(simd: impl Simd, indices: BitRun<'_>, width: usize, symbols: &[u8; MAX_GROUP], count: usize, out: &mut [u8]) {
    let unpacker = simd.unpacker(width as u32, indices.shift, symbols);
    let mut spare = [0; ROW];
    for (index, row) in rows_mut(out, count).iter_mut().enumerate() {
        *row = simd.unpack(&unpacker, padded(indices.bytes, index * width * (ROW / 8), &mut spare));
    }
}

/// Fills `count` bytes of `out` from `children[right..]` where `marks` has a one, else from the start of `children`.
#[inline(always)]
fn merge(
    simd: impl Simd,
    marks: BitRun<'_>,
    children: &[u8],
    mut right: usize,
    count: usize,
    out: &mut [u8],
    mut upcoming: Upcoming,
) -> Upcoming {
    let mut left = 0;
    for (row, mask) in rows_mut(out, count).iter_mut().zip(marks.words()) {
        *row = simd.merge(mask, row_at(children, left), row_at(children, right));
        right += mask.count_ones() as usize;
        left += ROW - mask.count_ones() as usize;
        upcoming.fetch_line();
    }
    upcoming
}

/// Fills `count` bytes of `out` from `others` where `marks` has a one, else with `common`.
#[inline(always)]
pub fn fill_around(simd: impl Simd, marks: BitRun<'_>, common: u8, others: &[u8], count: usize, out: &mut [u8]) {
    let mut taken = 0;
    for (row, mask) in rows_mut(out, count).iter_mut().zip(marks.words()) {
        *row = simd.insert([common; ROW], mask, row_at(others, taken));
        taken += mask.count_ones() as usize;
    }
}
