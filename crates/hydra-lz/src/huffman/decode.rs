//! Decoding a Huffman stream from the leaves of its tree up.

use super::Marks;
use super::code::{Code, Group, Groups, Lists, MAX_LENGTH};
use crate::Error;
use crate::input::{BitRun, Bits, ENDS_EARLY, Windows};
use crate::work::Counter;
use hydra_model::Unit;
use hydra_simd::{MAX_GROUP, ROW, Row, Simd, Upcoming, compiled_for, rows_mut};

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
    let (code, runs) = compiled_for!(simd, Code::read(simd.vectors(), bits, lists))?;
    let mut groups = code.groups();
    count_table(groups, runs, &mut counter);
    let mut walk = Walk { simd, bits, code, next: groups.next(), groups, merged: 0, unpacked: 0, upcoming: *upcoming };
    walk.node(0, count, out, other).ok_or(ENDS_EARLY)?;
    *upcoming = walk.upcoming;
    counter.add(Unit::MergedByte, walk.merged);
    counter.add(Unit::UnpackedByte, walk.unpacked);
    Ok(())
}

#[inline(never)]
fn count_table(groups: Groups, runs: usize, counter: &mut Counter<'_>) {
    groups.count_table(runs, |unit, count| counter.add(unit, count));
}

/// A depth-first walk of the tree, which is the order of its stored bits.
struct Walk<'a, 'b, S> {
    simd: S,
    bits: &'a mut Bits<'b>,
    code: Code<'a>,
    /// The next leaf, and those after it.
    next: Option<Group>,
    groups: Groups,
    /// The bytes that have passed a fork, and those that have come from a leaf of several symbols.
    merged: usize,
    unpacked: usize,
    upcoming: Upcoming,
}

/// Each method gives `None` if the bits run out.
impl<S: Simd> Walk<'_, '_, S> {
    /// Uses the next group, if it is a leaf at `depth`.
    #[inline(always)]
    fn leaf_at(&mut self, depth: usize) -> Option<Group> {
        let group = self.next.filter(|group| group.depth == depth)?;
        self.next = self.groups.next();
        Some(group)
    }

    /// Decodes the `count` symbols that pass the next node into `out`. Its children decode into `other`.
    #[inline(always)]
    fn node(&mut self, depth: usize, count: usize, out: &mut [u8], other: &mut [u8]) -> Option<()> {
        match self.leaf_at(depth) {
            Some(group) => self.leaf(group, count, out),
            None => self.fork(depth, count, out, other),
        }
    }

    fn fork(&mut self, depth: usize, count: usize, out: &mut [u8], other: &mut [u8]) -> Option<()> {
        let simd = self.simd;
        compiled_for!(simd, {
            let marks = Marks::new(simd, self.bits.take(count)?, count);
            let (zeros, ones) = (count - marks.ones(), marks.ones());
            self.merged += count;
            match self.leaf_at(depth + 1) {
                // A depth has at most one lone symbol, and it comes first: it is always a left child.
                Some(lone @ Group { width: 0, .. }) => {
                    self.node(depth + 1, ones, other, out)?;
                    marks.fill_around(simd, self.code.symbols(lone)[0], other, out);
                    return Some(());
                }
                Some(group) => self.leaf(group, zeros, other)?,
                None => self.fork(depth + 1, zeros, other, out)?,
            }
            let right = zeros.next_multiple_of(ROW);
            self.node(depth + 1, ones, &mut other[right..], &mut out[right..])?;
            marks.merge(simd, other, &other[right..], out, &mut self.upcoming);
            Some(())
        })
    }

    #[inline(always)]
    fn leaf(&mut self, group: Group, count: usize, out: &mut [u8]) -> Option<()> {
        self.unpacked += count;
        unpack(
            self.simd,
            self.bits.take(count * group.width)?,
            group.width,
            self.code.symbols(group),
            rows_mut(out, count),
        );
        Some(())
    }
}

/// Fills `out` with the `symbols` at `indices` of `width` bits.
#[inline(never)]
fn unpack(simd: impl Simd, indices: BitRun<'_>, width: usize, symbols: &[u8; MAX_GROUP], out: &mut [Row]) {
    compiled_for!(simd, {
        let (unpacker, mut spare) = (simd.unpacker(width as u32, indices.shift, symbols), [0; ROW]);
        let mut windows = Windows::new(indices.bytes, &mut spare);
        for row in out {
            *row = simd.unpack(&unpacker, windows.next(width % 8 * (ROW / 8)));
        }
    });
}
