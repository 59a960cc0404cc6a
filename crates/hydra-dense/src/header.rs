//! What a payload says before its coded bits.

use crate::literals::clues::Stretch;
use crate::literals::contexts::{CONTEXTS, NARROW};
use crate::style::{FEW, MANY, MOST_TABLE_BITS, Style};
use crate::tokens::Cue;
use crate::{Corrupt, require};

/// The longest block.
pub const MAX_BLOCK_LEN: usize = 1 << 20;
/// Clearing the statistics must not take long for each byte, so a shorter block is invalid.
pub const MIN_BLOCK_LEN: usize = 256;
pub const MAX_STRETCHES: usize = 32;
/// A mix's table has at least so many bits, and at most 8 slots for each byte of the block that clears it.
pub const LEAST_TABLE_BITS: u8 = 11;
pub const SLOTS_PER_BYTE: usize = 8;

/// What the tokens add up to, which tells the work without decoding them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    pub literals: u32,
    pub matches: u32,
    pub offsets: u32,
    pub far_offsets: u32,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Header {
    /// Whether the odds of tokens are those that the block before left.
    pub keeps_tokens: bool,
    /// The same for the model of literals.
    pub keeps_literals: bool,
    pub cue: Cue,
    pub token_pace: u8,
    pub literal_pace: u8,
    /// New offsets are counted in units of this many bytes, from 1 to 16.
    pub scale: u8,
    pub style: Style,
    pub stretch_count: usize,
    pub stretches: [Stretch; MAX_STRETCHES],
    pub counts: Counts,
}

struct Input<'a>(&'a [u8]);

impl Input<'_> {
    fn byte(&mut self) -> Result<u8, Corrupt> {
        self.0.split_off_first().copied().ok_or(Corrupt("a dense payload ends in its header"))
    }

    /// A varint from `least` to `most`, which is below 2^21.
    fn number(&mut self, least: usize, most: usize) -> Result<u32, Corrupt> {
        let mut number = 0;
        for shift in [0, 7, 14] {
            let byte = self.byte()?;
            number |= u32::from(byte & 0x7F) << shift;
            if byte < 0x80 && (byte != 0 || shift == 0) && (least..=most).contains(&(number as usize)) {
                return Ok(number);
            } else if byte < 0x80 {
                break;
            }
        }
        Err(Corrupt("a number in a dense header is out of range or not in its shortest form"))
    }
}

impl Header {
    /// The header of a block of `len` bytes, and the rest of its `payload`.
    pub fn read(payload: &[u8], len: usize) -> Result<(Self, &[u8]), Corrupt> {
        require((MIN_BLOCK_LEN..=MAX_BLOCK_LEN).contains(&len), "a dense block is too short or too long")?;
        let input = &mut Input(payload);
        let [flags, sizes] = [input.byte()?, input.byte()?];
        let mut header = Self {
            keeps_tokens: flags & 1 != 0,
            keeps_literals: flags & 2 != 0,
            cue: *Cue::ALL.get(usize::from(flags >> 2 & 3)).ok_or(Corrupt("a dense payload has an invalid cue"))?,
            token_pace: flags >> 4 & 3,
            literal_pace: flags >> 6,
            scale: (sizes & 15) + 1,
            ..Self::default()
        };
        let (style, size) = (&mut header.style, sizes >> 4);
        if size > 0 {
            let form = input.number(0, 1)?;
            (style.table_bits, style.count) = (LEAST_TABLE_BITS - 1 + size, [FEW, MANY][form as usize] as u8);
        }
        let is_in_proportion = header.keeps_literals || 1 << style.table_bits <= SLOTS_PER_BYTE * len;
        require(style.table_bits <= MOST_TABLE_BITS && is_in_proportion, "a dense payload's table is too large")?;
        let known = if style.is_mix() { CONTEXTS.len() } else { NARROW };
        for id in &mut style.contexts[..style.count.into()] {
            *id = input.number(0, known - 1)? as u8;
        }
        header.stretch_count = input.number(1, MAX_STRETCHES)? as usize;
        let mut left = len;
        for (index, stretch) in header.stretches[..header.stretch_count].iter_mut().enumerate() {
            stretch.across = input.number(1, MAX_BLOCK_LEN)?;
            stretch.row = input.number(2, MAX_BLOCK_LEN)?;
            stretch.len = if index + 1 < header.stretch_count { input.number(1, left - 1)? } else { left as u32 };
            left -= stretch.len as usize;
        }
        let counts = &mut header.counts;
        counts.literals = input.number(0, len)?;
        counts.matches = input.number(0, len / 2)?;
        counts.offsets = input.number(0, counts.matches as usize)?;
        counts.far_offsets = input.number(0, counts.offsets as usize)?;
        Ok((header, input.0))
    }

    pub fn stretches(&self) -> &[Stretch] {
        &self.stretches[..self.stretch_count]
    }

    #[cfg(feature = "encoder")]
    pub fn write(&self, out: &mut Vec<u8>) {
        let Self { style, counts, .. } = self;
        let kept = u8::from(self.keeps_tokens) | u8::from(self.keeps_literals) << 1;
        out.push(kept | (self.cue as u8) << 2 | self.token_pace << 4 | self.literal_pace << 6);
        out.push((self.scale - 1) | (style.table_bits + 1).saturating_sub(LEAST_TABLE_BITS) << 4);
        out.extend(style.is_mix().then_some(u8::from(usize::from(style.count) == MANY)));
        out.extend(style.ids());
        let stretches = self
            .stretches()
            .iter()
            .flat_map(|stretch| [stretch.across, stretch.row, stretch.len])
            .take(3 * self.stretch_count - 1);
        let counts = [counts.literals, counts.matches, counts.offsets, counts.far_offsets];
        for mut number in [self.stretch_count as u32].into_iter().chain(stretches).chain(counts) {
            while number >= 0x80 {
                out.push(number as u8 | 0x80);
                number >>= 7;
            }
            out.push(number as u8);
        }
    }
}
