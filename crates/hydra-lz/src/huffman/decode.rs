//! Decoding a Huffman stream from the leaves of its tree up.

use super::Marks;
use super::code::{Code, Group, Groups, Lists, MAX_LENGTH};
use crate::Error;
use crate::input::{BitRun, Bits, padded};
use crate::work::Counter;
use hydra_simd::{MAX_GROUP, ROW, Simd, Upcoming, compiled_for, rows_mut};

/// The room that [`decode`] needs after the symbols: each node on the way to a leaf starts its right child on a whole
/// row, the leaf writes whole rows, and its parent reads a row beyond.
pub const SPARE: usize = (MAX_LENGTH + 2) * ROW;

/// Decodes `count` symbols into `out`. It and `other` are both `count + SPARE` long at least, and both are spoilt.
pub fn decode(
    simd: impl Simd,
    bits: &mut Bits<'_>,
    count: usize,
    [out, other]: [&mut [u8]; 2],
    lists: &mut Lists,
    mut counter: Counter<'_>,
    upcoming: &mut Upcoming,
) -> Result<(), Error> {
    let (code, groups) = compiled_for!(simd, {
        let (code, runs) = Code::read(simd.vectors(), bits, lists)?;
        let groups = code.groups();
        groups.count_table(runs, |unit, count| counter.add(unit, count));
        Ok((code, groups))
    })?;
    Walk { simd, bits, code, groups, counter, upcoming }.node(0, count, out, other)
}

/// A depth-first walk of the tree, which is the order of its stored bits.
struct Walk<'a, 'b, S> {
    simd: S,
    bits: &'a mut Bits<'b>,
    code: Code<'a>,
    groups: Groups,
    counter: Counter<'a>,
    upcoming: &'a mut Upcoming,
}

impl<S: Simd> Walk<'_, '_, S> {
    /// Decodes the `count` symbols that pass the next node into `out`. Its children decode into `other`.
    #[inline(always)]
    fn node(&mut self, depth: usize, count: usize, out: &mut [u8], other: &mut [u8]) -> Result<(), Error> {
        match self.groups.next_at(depth) {
            Some(group) => self.leaf(group, count, out),
            None => self.fork(depth, count, out, other),
        }
    }

    fn fork(&mut self, depth: usize, count: usize, out: &mut [u8], other: &mut [u8]) -> Result<(), Error> {
        let simd = self.simd;
        compiled_for!(simd, {
            let marks = Marks::new(simd, self.bits.take(count)?, count);
            let (zeros, ones) = (count - marks.ones(), marks.ones());
            match self.groups.next_at(depth + 1) {
                // A depth has at most one lone symbol, and it comes first: it is always a left child.
                Some(lone @ Group { width: 0, .. }) => {
                    lone.count_symbols(zeros, |unit, count| self.counter.add(unit, count));
                    self.node(depth + 1, ones, other, out)?;
                    marks.fill_around(simd, self.code.symbols(lone)[0], other, out);
                    return Ok(());
                }
                Some(group) => self.leaf(group, zeros, other)?,
                None => self.fork(depth + 1, zeros, other, out)?,
            }
            let right = zeros.next_multiple_of(ROW);
            self.node(depth + 1, ones, &mut other[right..], &mut out[right..])?;
            marks.merge(simd, other, &other[right..], out, self.upcoming);
            Ok(())
        })
    }

    #[inline(always)]
    fn leaf(&mut self, group: Group, count: usize, out: &mut [u8]) -> Result<(), Error> {
        group.count_symbols(count, |unit, count| self.counter.add(unit, count));
        let indices = self.bits.take(count * group.width)?;
        unpack(self.simd, indices, group.width, self.code.symbols(group), &mut out[..count.next_multiple_of(ROW)]);
        Ok(())
    }
}

/// Fills the rows of `out` with the `symbols` at `indices` of `width` bits.
#[inline(never)]
fn unpack(simd: impl Simd, indices: BitRun<'_>, width: usize, symbols: &[u8; MAX_GROUP], out: &mut [u8]) {
    compiled_for!(simd, {
        let (unpacker, mut spare) = (simd.unpacker(width as u32, indices.shift, symbols), [0; ROW]);
        for (index, row) in rows_mut(out, out.len()).iter_mut().enumerate() {
            *row = simd.unpack(&unpacker, padded(indices.bytes, index * width * (ROW / 8), &mut spare));
        }
    });
}
