//! What the writer and the reader of a script agree on.

/// The most bytes in a section's header and streams.
pub const MAX_STREAMS_LEN: usize = 448 << 10;

/// A section's streams, in stored order.
#[derive(Clone, Copy)]
pub enum Stream {
    /// The new bytes before each cover.
    Gaps,
    /// Each cover's length, and whether its sites are moved.
    Lens,
    /// Where each cover lies in the old file.
    Origins,
    /// Which guess is right at each site, or [`NO_GUESS`].
    Guesses,
    /// By how much the first guess is out where none is right.
    Misses,
    /// The covered bytes between edits.
    Skips,
    /// What each edit adds.
    Edits,
}

pub const STREAMS: usize = Stream::Edits as usize + 1;
pub const NO_GUESS: u8 = 3;

/// The latest *diagonals*: by how much a cover's place in the old file exceeds its place in the chunk.
#[derive(Clone, Copy, Default)]
pub struct Diagonals(pub [u64; 4]);

impl Diagonals {
    /// The diagonal that `origin` stands for, which becomes the latest.
    #[inline(always)]
    pub fn follow(&mut self, origin: u64) -> u64 {
        /// A diagonal this near to the one that it counts from replaces that one, and any other the oldest.
        const NEAR: u64 = 512;
        let (age, step) = (origin as usize % 4, origin / 4);
        let diagonal = self.0[age].wrapping_add(signed(step));
        let (replaced, before) = (if step < NEAR { age } else { 3 }, self.0);
        self.0 = core::array::from_fn(|age| match age {
            0 => diagonal,
            _ => before[age - usize::from(age <= replaced)],
        });
        diagonal
    }
}

/// 0, 1, 2, 3, 4 stand for 0, -1, 1, -2, 2.
#[inline(always)]
pub fn signed(stored: u64) -> u64 {
    (stored >> 1) ^ (stored & 1).wrapping_neg()
}

/// Adds the signed `edit` to the number that starts `bytes`: their first four, or the first alone if they are fewer.
///
/// An address that has moved a little thus takes one edit, whether or not that carries.
#[inline(always)]
pub fn add_edit(bytes: &mut [u8], edit: u8) {
    if let Some(word) = bytes.first_chunk_mut() {
        *word = u32::from_le_bytes(*word).wrapping_add(edit as i8 as u32).to_le_bytes();
    } else if let Some(byte) = bytes.first_mut() {
        *byte = byte.wrapping_add(edit);
    }
}
