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

    /// Its first symbol's place among the `counts[length]` of its length. Larger groups take the lower symbols.
    #[inline(always)]
    pub fn first(self, counts: &[u16; MAX_LENGTH + 1]) -> usize {
        usize::from(counts[self.length()]) >> (self.width + 1) << (self.width + 1)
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
    pub fn read(&mut self, bits: &mut Bits<'_>, work: &mut Work) -> Result<Groups, Error> {
        self.counts.fill(0);
        let opening = bits.peek() as usize;
        bits.take(2 * LENGTH_BITS)?;
        let longest = opening & MAX_LENGTH;
        // A level counts down from 0 for an absent symbol, through 1 for the longest code.
        let mut level = opening >> LENGTH_BITS & MAX_LENGTH;
        let (mut symbol, mut runs) = (0, 0);
        let mut free = 1usize << longest;
        let (mut next, mut step_bits) = (bits.peek(), 0);
        loop {
            let width = (next | 1 << 9).trailing_zeros() as usize;
            bits.take(step_bits + 2 * width + 1)?;
            let run = 1 << width | (next >> (width + 1)) as usize & ((1 << width) - 1);
            require(level <= longest && symbol + run <= 256, "a Huffman table leaves the range of lengths or symbols")?;
            free = free.checked_sub(run * (1 << level >> 1)).ok_or(Error::Corrupt("a Huffman code is over-full"))?;
            self.push_run(if level == 0 { 0 } else { longest + 1 - level }, symbol, run);
            (symbol, runs) = (symbol + run, runs + 1);
            if free == 0 {
                break;
            }
            next = bits.peek();
            let step = (next >> 1 | 1 << MAX_LENGTH).trailing_zeros() as usize + 1;
            level = if next & 1 == 0 { level + step } else { level.wrapping_sub(step) };
            step_bits = step + 1;
            next >>= step_bits;
        }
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
        for (index, sixteen) in list.as_chunks_mut::<16>().0[..run.div_ceil(16)].iter_mut().enumerate() {
            let base = (first + 16 * index) as u8;
            *sixteen = std::array::from_fn(|place| base.wrapping_add(place as u8));
        }
        self.counts[length] += run as u16;
    }

    /// The symbols of `group`, then arbitrary bytes.
    #[inline(always)]
    pub fn symbols(&self, group: Group) -> &[u8; MAX_GROUP] {
        self.symbols[group.length()][group.first(&self.counts)..]
            .first_chunk()
            .expect("each list has room for a group after its last symbol")
    }
}
