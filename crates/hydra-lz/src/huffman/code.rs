//! A code: its symbols by length, their groups, and the table that stores it.

use crate::input::Bits;
use crate::simd::MAX_GROUP;
use crate::{Error, require};
use hydra_model::{Unit, Work};

/// The longest code.
pub const MAX_LENGTH: usize = 15;
/// The bits for each of the two numbers that open a table.
pub const LENGTH_BITS: usize = 4;
/// No code has more groups: a fifth group at any length takes 16 more of the 256 symbols.
pub const MAX_GROUPS: usize = 64;

const SHORT_RUN: usize = 32;
static ASCENDING: [u8; 256 + SHORT_RUN] = {
    let mut symbols = [0; 256 + SHORT_RUN];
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
        let mut places = 0;
        for (length, &count) in counts.iter().enumerate() {
            let mut widths = count;
            while widths != 0 {
                let width = widths.trailing_zeros() as usize;
                places |= 1 << ((length - width) * 8 + width);
                widths &= widths - 1;
            }
        }
        Self(places)
    }

    /// The next group, if it is a leaf at `depth`.
    #[inline(always)]
    pub fn next_at(&mut self, depth: usize) -> Option<Group> {
        if self.0.trailing_zeros() as usize / 8 == depth { self.next() } else { None }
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
    #[inline(always)]
    pub fn count_symbols(self, symbols: usize, mut count: impl FnMut(Unit, usize)) {
        count(Unit::MergedByte, symbols * self.depth);
        count(Unit::UnpackedByte, if self.width > 0 { symbols } else { 0 });
    }
}

/// A code's symbols, sorted by length.
pub struct Code {
    /// Ascending for each length, with room to read a whole group's worth from any of them.
    symbols: [[u8; 256 + MAX_GROUP]; MAX_LENGTH + 1],
    counts: [u16; MAX_LENGTH + 1],
}

impl Default for Code {
    fn default() -> Self {
        Self { symbols: [[0; 256 + MAX_GROUP]; MAX_LENGTH + 1], counts: [0; MAX_LENGTH + 1] }
    }
}

impl Code {
    /// Becomes the code in which each symbol has its entry of `lengths`, or is absent for 0.
    #[cfg(feature = "encoder")]
    pub fn assign(&mut self, lengths: &[u8; 256]) -> Groups {
        self.counts.fill(0);
        for (symbol, &length) in lengths.iter().enumerate() {
            self.push_run(length.into(), symbol, 1);
        }
        self.counts[0] = 0;
        Groups::of(&self.counts)
    }

    /// Becomes the code whose table is next in `bits`.
    #[inline(always)]
    pub fn read(&mut self, bits: &mut Bits<'_>, work: &mut Work) -> Result<Groups, Error> {
        self.counts.fill(0);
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
            self.push_run(if level == 0 { 0 } else { longest + 1 - level }, symbol, run);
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
        bits.take(used)?;
        require(!broken, "a Huffman table has a length, a symbol or a code too many")?;
        self.counts[0] = 0;
        require(self.counts[longest] > 0, "a Huffman table does not use its longest length")?;
        require(self.counts[8] < 256, "a Huffman code gives every symbol 8 bits")?;
        let groups = Groups::of(&self.counts);
        groups.count_table(runs, |unit, count| work.add(unit, count));
        Ok(groups)
    }

    #[inline(always)]
    fn push_run(&mut self, length: usize, first: usize, run: usize) {
        let list = &mut self.symbols[length][usize::from(self.counts[length])..];
        // Nearly every run is short, and a fixed length is quicker to copy than an exact one.
        list[..SHORT_RUN].copy_from_slice(&ASCENDING[first..first + SHORT_RUN]);
        if run > SHORT_RUN {
            list[..run].copy_from_slice(&ASCENDING[first..first + run]);
        }
        self.counts[length] += run as u16;
    }

    /// The symbols of `group`, then arbitrary bytes. The larger groups of a length take the lower symbols.
    #[inline(always)]
    pub fn symbols(&self, group: Group) -> &[u8; MAX_GROUP] {
        let first = usize::from(self.counts[group.length()]) >> (group.width + 1) << (group.width + 1);
        self.symbols[group.length()][first..]
            .first_chunk()
            .expect("each list has room for a group after its last symbol")
    }
}
