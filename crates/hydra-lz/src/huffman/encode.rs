//! Writing a Huffman stream from the root of its tree down.

use super::build::{Lengths, table_fields};
use super::code::{Code, Group, Lists};
use hydra_model::Work;
use hydra_simd::{Cpu, Lanes, ROW, SPLIT_ROOM, Simd, Vectors, row_at, with_simd};

/// Reusable memory for writing Huffman streams.
pub struct Writer {
    lists: Box<Lists>,
    /// The symbols that pass the node being written, as their ranks among the leaves' symbols; and its children's.
    ranks: [Vec<u8>; 2],
}

impl Default for Writer {
    fn default() -> Self {
        Self { lists: Box::new([[0; _]; _]), ranks: Default::default() }
    }
}

impl Writer {
    /// Appends `symbols` in the code of `lengths`, and counts the work of decoding them.
    pub fn write(&mut self, cpu: Cpu, symbols: &[u8], lengths: &Lengths, out: &mut Vec<u8>, work: &mut Work) {
        let mut bits = BitWriter { out, pending: 0, filled: 0 };
        let code = Code::of(lengths, &mut self.lists);
        let groups = code.groups();
        let runs = table_fields(lengths, |value, width| bits.push(value, width));
        groups.count_table(runs, |unit, count| work.add(unit, count));

        let (mut rank_of, mut leaves, mut next_rank) = ([0; 256], Vec::new(), 0);
        for group in groups {
            leaves.push((group, next_rank as u8));
            for &symbol in &code.symbols(group)[..1 << group.width] {
                rank_of[usize::from(symbol)] = next_rank as u8;
                next_rank += 1;
            }
        }
        for ranks in &mut self.ranks {
            ranks.resize(ranks.len().max(symbols.len() + SPLIT_ROOM), 0);
        }
        let [ranks, other] = &mut self.ranks;
        for (rank, &symbol) in ranks.iter_mut().zip(symbols) {
            *rank = rank_of[usize::from(symbol)];
        }
        with_simd!(cpu, |simd| Walk { simd, bits: &mut bits, work }.node(&leaves, 0, symbols.len(), ranks, other));
        bits.finish();
    }
}

struct Walk<'a, 'b, S> {
    simd: S,
    bits: &'a mut BitWriter<'b>,
    work: &'a mut Work,
}

impl<S: Simd> Walk<'_, '_, S> {
    /// Writes the subtree at `depth` that has these `leaves`, for the first `count` of `ranks`.
    fn node(&mut self, leaves: &[(Group, u8)], depth: usize, count: usize, ranks: &mut [u8], other: &mut [u8]) {
        if let [(group, first)] = *leaves {
            group.count_symbols(count, |unit, count| self.work.add(unit, count));
            if group.width > 0 {
                self.simd.run(
                    #[inline(always)]
                    || pack(&ranks[..count.next_multiple_of(8)], count, first, group.width, self.bits),
                );
            }
            return;
        }
        let mut free = 1u32 << 31;
        let on_the_left = leaves.iter().take_while(|(group, _)| {
            let fits = free > 0;
            free = free.saturating_sub(1 << (32 + depth - group.depth));
            fits
        });
        let (left, right) = leaves.split_at(on_the_left.count());
        let zeros = self.simd.run(
            #[inline(always)]
            || partition(self.simd, ranks, count, right[0].1, other, self.bits),
        );
        self.node(left, depth + 1, zeros, ranks, &mut other[count - zeros..]);
        self.node(right, depth + 1, count - zeros, other, ranks);
    }
}

/// Writes whether each of `count` ranks reaches `threshold`, moves those that do to `right`, and counts the others.
#[inline(always)]
fn partition(
    simd: impl Simd,
    ranks: &mut [u8],
    count: usize,
    threshold: u8,
    right: &mut [u8],
    bits: &mut BitWriter,
) -> usize {
    let (vectors, mut ones) = (simd.vectors(), 0);
    // Signed bytes compare as unsigned ones once their top bits are turned. The threshold is above the first rank, 0.
    let (top, below) = (vectors.each(0x80), vectors.each((threshold - 1) ^ 0x80));
    for start in (0..count).step_by(ROW) {
        let (row, len) = (*row_at(ranks, start), ROW.min(count - start));
        let [first, second] = [vectors.load(&row.as_chunks().0[0]), vectors.load(&row.as_chunks().0[1])];
        let mask =
            vectors.marks([first.xor(top).greater(below), second.xor(top).greater(below)]) & (u64::MAX >> (ROW - len));
        bits.push(mask, len);
        simd.split(
            &row,
            mask,
            &mut ranks[start - ones..].as_chunks_mut().0[0],
            &mut right[ones..].as_chunks_mut().0[0],
        );
        ones += simd.count(mask);
    }
    count - ones
}

/// Writes each of `count` ranks, less `first`, in `width` bits.
#[inline(always)]
fn pack(ranks: &[u8], count: usize, first: u8, width: usize, bits: &mut BitWriter) {
    const PAIRS: [u64; 3] = [0x00FF_00FF_00FF_00FF, 0x0000_FFFF_0000_FFFF, 0x0000_0000_FFFF_FFFF];
    for (index, word) in ranks.as_chunks().0.iter().enumerate() {
        let len = 8.min(count - 8 * index);
        let mut packed =
            u64::from_le_bytes(*word).wrapping_sub(u64::from_le_bytes([first; 8])) & (u64::MAX >> (64 - 8 * len));
        for (round, low) in PAIRS.into_iter().enumerate() {
            packed = packed & low | (packed & !low) >> ((8 - width) << round);
        }
        bits.push(packed, len * width);
    }
}

/// Appends bits, lowest first.
struct BitWriter<'a> {
    out: &'a mut Vec<u8>,
    pending: u64,
    filled: usize,
}

impl BitWriter<'_> {
    /// Appends `value`, which fits `width` (up to 64) bits.
    #[inline(always)]
    fn push(&mut self, value: u64, width: usize) {
        let joined = u128::from(self.pending) | u128::from(value) << (self.filled % 64);
        (self.pending, self.filled) = (joined as u64, self.filled + width);
        if self.filled >= 64 {
            self.out.extend_from_slice(&self.pending.to_le_bytes());
            (self.pending, self.filled) = ((joined >> 64) as u64, self.filled - 64);
        }
    }

    fn finish(self) {
        self.out.extend_from_slice(&self.pending.to_le_bytes()[..self.filled.div_ceil(8)]);
    }
}
