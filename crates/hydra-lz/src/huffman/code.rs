//! A code: its symbols by length, their groups, and the table that stores it.

use crate::input::{Bits, ENDS_EARLY};
use crate::{Error, require};
use hydra_model::Unit;
use hydra_simd::{MAX_GROUP, VECTOR, Vector, Vectors};

/// The longest code.
pub const MAX_LENGTH: usize = 15;
/// The bits for each of the two numbers that open a table.
pub const LENGTH_BITS: usize = 4;

/// A list has room to read a whole group's worth from any of its symbols.
const LIST_LEN: usize = 256 + MAX_GROUP;
/// Memory for a code's symbols: a list for each length.
pub type Lists = [[u8; LIST_LEN]; MAX_LENGTH + 1];
/// The bytes in [`Lists`].
pub const LISTS_LEN: usize = size_of::<Lists>();

static ASCENDING: [u8; 256 + VECTOR] = {
    let mut symbols = [0; 256 + VECTOR];
    let mut symbol = 0;
    while symbol < 256 {
        symbols[symbol] = symbol as u8;
        symbol += 1;
    }
    symbols
};

/// Symbols with one code length, which differ only in their last `width` bits.
#[derive(Clone, Copy)]
pub struct Group {
    /// The inner nodes above it.
    pub depth: usize,
    /// It has `1 << width` symbols.
    pub width: usize,
}

/// A code's groups, in the order of the tree's leaves: by depth, then by width.
#[derive(Clone, Copy)]
pub struct Groups(u128);

impl Groups {
    /// The groups of a complete code with `counts[length]` symbols of each length, none of them 256.
    #[inline(always)]
    pub fn of(counts: &[u16; MAX_LENGTH + 1]) -> Self {
        /// Of eight copies of a count, keeps each bit `width` at place `56 - 7 * width`.
        const DIAGONAL: u64 = 0x0102_0408_1020_4080;
        // A group's place is `8 * depth + width`, which is `8 * length - 7 * width`.
        let mut places = 0;
        for (length, &count) in counts.iter().enumerate().skip(1) {
            let widths = u128::from(u64::from(count as u8).wrapping_mul(u64::MAX / 0xFF) & DIAGONAL);
            places |= if length < 7 { widths >> (56 - 8 * length) } else { widths << (8 * length - 56) };
        }
        Self(places)
    }

    /// The work of reading a table of `runs` with these groups, and of visiting the tree.
    pub fn count_table(self, runs: usize, mut count: impl FnMut(Unit, usize)) {
        count(Unit::HuffmanTable, 1);
        count(Unit::HuffmanRun, runs);
        count(Unit::HuffmanGroup, self.0.count_ones() as usize);
    }
}

impl Iterator for Groups {
    type Item = Group;

    #[inline(always)]
    fn next(&mut self) -> Option<Group> {
        let place = (self.0 != 0).then(|| self.0.trailing_zeros() as usize)?;
        self.0 &= self.0 - 1;
        Some(Group { depth: place / 8, width: place % 8 })
    }
}

impl Group {
    /// The code length of its symbols.
    #[inline(always)]
    pub fn length(self) -> usize {
        self.depth + self.width
    }

    /// The work of decoding so many of its `symbols`.
    #[cfg(feature = "encoder")]
    #[inline(always)]
    pub fn count_symbols(self, symbols: usize, mut count: impl FnMut(Unit, usize)) {
        count(Unit::MergedByte, symbols * self.depth);
        count(Unit::UnpackedByte, if self.width > 0 { symbols } else { 0 });
    }
}

/// A code's symbols, sorted by length.
pub struct Code<'a> {
    /// Ascending for each length.
    lists: &'a mut Lists,
    counts: [u16; MAX_LENGTH + 1],
}

impl<'a> Code<'a> {
    /// The code in which each symbol has its entry of `lengths`, or is absent for 0.
    #[cfg(feature = "encoder")]
    pub fn of(lengths: &[u8; 256], lists: &'a mut Lists) -> Self {
        let mut counts = [0; MAX_LENGTH + 1];
        for (symbol, length) in (0..=u8::MAX).zip(lengths.map(usize::from)).filter(|&(_, length)| length > 0) {
            lists[length][usize::from(counts[length])] = symbol;
            counts[length] += 1;
        }
        Self { lists, counts }
    }

    /// The code whose table is next in `bits`, and the number of runs in that table.
    #[inline(always)]
    pub fn read(simd: impl Vectors, bits: &mut Bits<'_>, lists: &'a mut Lists) -> Result<(Self, usize), Error> {
        let mut code = Self { lists, counts: [0; MAX_LENGTH + 1] };
        let mut next = bits.peek(0);
        let longest = next as usize & MAX_LENGTH;
        // A level counts down from 0 for an absent symbol, through 1 for the longest code.
        let mut level = next as usize >> LENGTH_BITS & MAX_LENGTH;
        let (mut symbol, mut runs, mut free) = (0, 0, 1 << longest);
        let (mut used, mut lead) = (0, 2 * LENGTH_BITS);
        let broken = loop {
            let after_lead = next >> lead;
            let width = (after_lead | 1 << 9).trailing_zeros() as usize;
            let run = 1 << width | (after_lead >> (width + 1)) as usize & ((1 << width) - 1);
            used += lead + 2 * width + 1;
            if level > longest || symbol + run > 256 || run * (1 << level >> 1) > free {
                break true;
            }
            code.push_run(simd, if level == 0 { 0 } else { longest + 1 - level }, symbol, run);
            (symbol, runs, free) = (symbol + run, runs + 1, free - run * (1 << level >> 1));
            if free == 0 {
                break false;
            }
            // A step and a run take 36 bits at most, so 20 of the 56 are left: enough for the next step.
            let step_bits = after_lead >> (2 * width + 1);
            let step = (step_bits >> 1 | 1 << MAX_LENGTH).trailing_zeros() as usize + 1;
            level = if step_bits & 1 == 0 { level + step } else { level.wrapping_sub(step) };
            (next, lead) = (bits.peek(used), step + 1);
        };
        bits.take(used).ok_or(ENDS_EARLY)?;
        require(!broken, "a Huffman table has a length, a symbol or a code too many")?;
        code.counts[0] = 0;
        require(code.counts[longest] > 0, "a Huffman table does not use its longest length")?;
        require(code.counts[8] < 256, "a Huffman code gives every symbol 8 bits")?;
        Ok((code, runs))
    }

    /// Appends a `run` of symbols from `first` on to the list of `length`, and arbitrary bytes after them.
    #[inline(always)]
    fn push_run(&mut self, simd: impl Vectors, length: usize, first: usize, run: usize) {
        let length = length % (MAX_LENGTH + 1);
        let (list, listed) = (&mut self.lists[length], usize::from(self.counts[length]));
        let mut done = 0;
        // No run passes symbol 255. The remainders only show that to the compiler.
        loop {
            let symbols = simd.load(&ASCENDING[(first + done) % 256..].as_chunks().0[0]);
            symbols.store(&mut list[(listed + done) % 256..].as_chunks_mut().0[0]);
            done += VECTOR;
            if done >= run {
                break;
            }
        }
        self.counts[length] += run as u16;
    }

    /// Its groups.
    #[inline(never)]
    pub fn groups(&self) -> Groups {
        Groups::of(&self.counts)
    }

    /// The symbols of `group`, then arbitrary bytes. The larger groups of a length take the lower symbols.
    #[inline(always)]
    pub fn symbols(&self, group: Group) -> &[u8; MAX_GROUP] {
        let length = group.length() % (MAX_LENGTH + 1);
        let first = usize::from(self.counts[length]) >> (group.width + 1) << (group.width + 1);
        &self.lists[length][first % 256..].as_chunks().0[0]
    }
}
