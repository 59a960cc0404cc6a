//! What is known when a literal is coded.

/// A stretch of a block in which bytes that belong together lie equally far apart: records, or planes of one length.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Stretch {
    /// Its bytes.
    pub len: u32,
    /// From a byte to the same one of the next record, or of the next plane.
    pub across: u32,
    /// From a byte to the one below it in a picture, or to another that is like it.
    pub row: u32,
}

/// Bytes that are this far apart, or nearer, lie in records.
pub const LONGEST_RECORD: u32 = 256;

/// The clues of a literal, a byte each.
#[derive(Clone, Copy, Debug, Default)]
pub struct Clues {
    /// The two bytes before, the byte at the last offset, its hits, the bytes across and above, the place, the activity.
    pub side: u64,
    /// The third to the sixth byte before, the guess, and how sure that is.
    pub deep: u64,
}

/// Whether the bytes at the last offset equalled the literals since the last match: the latest is bit 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hits(u8);

impl Hits {
    pub const AFTER_MATCH: Self = Self(0xFF);

    /// After a `literal` with these `clues`.
    #[inline(always)]
    pub fn after(self, clues: Clues, literal: u8) -> Self {
        Self(self.0 << 1 | u8::from(literal == (clues.side >> 16) as u8))
    }
}

/// The byte `distance` before the end of `past`, or 0.
#[inline(always)]
pub fn back(past: &[u8], distance: usize) -> u8 {
    past.get(past.len().wrapping_sub(distance)).copied().unwrap_or(0)
}

/// The six bytes at the end of `past`, the last lowest.
#[inline(always)]
pub fn latest(past: &[u8]) -> u64 {
    #[cold]
    fn few(past: &[u8]) -> u64 {
        past.iter().fold(0, |word, &byte| word << 8 | u64::from(byte))
    }
    past.last_chunk().map_or_else(|| few(past), |&word| u64::from_be_bytes(word)) & 0xFFFF_FFFF_FFFF
}

/// Gives the clues at each place of a block, for places that never fall.
#[derive(Clone, Copy)]
pub struct Neighbours<'a> {
    /// The stretches after the current one.
    later: &'a [Stretch],
    start: usize,
    end: usize,
    across: u32,
    row: u32,
    /// Whether the activity is worked out, which takes a fifth of a blend's time.
    has_activity: bool,
}

impl<'a> Neighbours<'a> {
    /// For the `stretches` of a block that starts at `start`.
    #[inline(always)]
    pub fn new(stretches: &'a [Stretch], start: usize, has_activity: bool) -> Self {
        Self { later: stretches, start, end: start, across: 1, row: 2, has_activity }
    }

    /// The place of byte `at` in its record, or the number of its plane.
    #[inline(always)]
    pub fn place(&mut self, at: usize) -> u8 {
        if at >= self.end {
            *self = self.moved_to(at);
        }
        let offset = (at - self.start) as u32;
        (if self.across <= LONGEST_RECORD { offset % self.across } else { offset / self.across }) as u8
    }

    #[cold]
    fn moved_to(mut self, at: usize) -> Self {
        while at >= self.end
            && let Some(stretch) = self.later.split_off_first()
        {
            (self.start, self.end) = (self.end, self.end + stretch.len as usize);
            (self.across, self.row) = (stretch.across, stretch.row);
        }
        self
    }

    /// The clues of the byte after `past`, whose `latest` bytes are given, when the last match was from `offset` back.
    #[inline(always)]
    pub fn clues(&mut self, past: &[u8], latest: u64, offset: u32, hits: Hits, guess: u16) -> Clues {
        let (place, row) = (self.place(past.len()), self.row as usize);
        let (repeat, across, above) = (back(past, offset as usize), back(past, self.across as usize), back(past, row));
        let mut side = u64::from_le_bytes([0, 0, repeat, 0, across, above, place, 0]);
        if self.has_activity {
            let size = |byte: u8| u32::from((byte as i8).unsigned_abs());
            let around = 2 * size(above) + size(back(past, row - 1)) + size(back(past, row + 1));
            let sum = 4 + around + size((latest >> 8) as u8) + 2 * size(latest as u8);
            let bits = (sum | 4).ilog2() - 2;
            side |= u64::from(4 * bits + (sum >> bits) - 4) << 56;
        }
        Clues { side: side | u64::from(hits.0) << 24 | latest & 0xFFFF, deep: latest >> 16 | u64::from(guess) << 32 }
    }
}
