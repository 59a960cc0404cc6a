//! The operations that Huffman codes and tokens are made of, on rows of 64 bytes and masks of 64 bits.
//!
//! They are written once over vectors. AVX-512 has an instruction for most of them, and portable code does better
//! with 64-bit arithmetic, so those two have their own.

#[allow(dead_code, reason = "some architectures need only a part, or have no vector tier")]
mod controls;
mod portable;
#[allow(dead_code, reason = "some architectures have no vector tier")]
mod shuffled;

use crate::{Target, VECTOR, Vectors};
#[allow(unused_imports, reason = "each architecture needs only a part")]
pub use {
    controls::tabled_counts,
    shuffled::{Shuffles, SymbolRuns},
};

/// The bytes in a [`Row`]. A buffer that is read or written by rows needs this much room after its last byte.
pub const ROW: usize = 64;
/// The bytes that one operation works on. Bit `i` of a mask stands for byte `i`.
pub type Row = [u8; ROW];
/// The most symbols that [`Simd::unpack`] tells apart.
pub const MAX_GROUP: usize = 128;
/// What [`Simd::split`] may write on each side.
pub const SPLIT_ROOM: usize = ROW + 8;
/// How many earlier tokens' offsets can be named again.
pub const HISTORY: usize = 8;

/// A token's top bits when its offset is stored in one, two and three bytes. With neither bit, it is the last token's.
pub(crate) const NEAR: u8 = 0x40;
#[allow(dead_code, reason = "only one tier compares by order")]
pub(crate) const MIDDLE: u8 = 0x80;
pub(crate) const FAR: u8 = 0xC0;
/// The near bytes below this name the offset of an earlier token, from the second last on.
pub(crate) const RECENT_CODES: usize = HISTORY - 1;

/// The stored offset bytes of a row of tokens, each beside its token, and zero where the token has none.
pub struct OffsetRows {
    /// The lowest or only byte.
    pub low: Row,
    /// The second byte.
    pub middle: Row,
    /// The third byte.
    pub high: Row,
}

/// A tier. Holding a value proves that the processor has it.
pub trait Simd: Target {
    /// The instruction set of its vectors.
    type Vectors: Vectors;
    /// What [`Simd::unpack`] needs, prepared once for a group.
    type Unpacker;
    /// The offsets of the latest tokens.
    type History: Copy;

    /// The proof for its vectors.
    fn vectors(self) -> Self::Vectors;

    /// The ones in `mask`.
    #[inline(always)]
    fn count(self, mask: u64) -> usize {
        mask.count_ones() as usize
    }

    /// The ones in all the bits of `whole`, and in the first `bits` (below 256) of `last`.
    #[inline(always)]
    fn count_ones(self, whole: &[[u8; VECTOR]], last: &[u8; VECTOR], bits: usize) -> usize {
        let ones = |bytes: &[u8]| -> usize {
            bytes.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word).count_ones() as usize).sum()
        };
        let mut in_last = 0;
        for (index, &word) in last.as_chunks().0.iter().enumerate() {
            let dropped = (64 * (index + 1)).saturating_sub(bits) as u32;
            in_last += self.count(u64::from_le_bytes(word).unbounded_shl(dropped));
        }
        ones(whole.as_flattened()) + in_last
    }

    /// A row of `byte`.
    #[inline(always)]
    fn filled(self, byte: u8) -> Row {
        [byte; ROW]
    }

    /// Marks the bytes of `row` whose `bits` equal `value`.
    fn matching(self, row: &Row, bits: u8, value: u8) -> u64;

    /// How many bytes of `rows` have `value` in their `bits`.
    #[inline(always)]
    fn count_matching(self, rows: &[Row], bits: u8, value: u8) -> usize {
        let mut found = 0;
        for row in rows {
            found += self.count(self.matching(row, bits, value));
        }
        found
    }

    /// The sum of up to 65,536 `bytes`.
    #[inline(always)]
    fn sum(self, bytes: &[u8]) -> usize {
        plain_sum(bytes)
    }

    /// `row` with its marked bytes replaced by the first bytes of `from`, in order.
    fn insert(self, row: Row, mask: u64, from: &Row) -> Row;

    /// [`insert`](Self::insert) where `keys` are [`matching`](Self::matching), and the number of such places.
    #[inline(always)]
    fn insert_matching(self, row: Row, keys: &Row, bits: u8, value: u8, from: &Row) -> (Row, usize) {
        let mask = self.matching(keys, bits, value);
        (self.insert(row, mask, from), self.count(mask))
    }

    /// The first bytes of `ones` at the marked places and those of `zeros` at the others, in order.
    #[inline(always)]
    fn merge(self, mask: u64, zeros: &Row, ones: &Row) -> Row {
        self.insert(self.insert([0; ROW], !mask, zeros), mask, ones)
    }

    /// The inverse of [`merge`](Self::merge). Each side gets arbitrary bytes after its own.
    fn split(self, row: &Row, mask: u64, zeros: &mut [u8; SPLIT_ROOM], ones: &mut [u8; SPLIT_ROOM]);

    /// Prepares to look up, in `symbols`, indices of `width` (1 to 7) bits that start `shift` (0 to 7) bits in.
    fn unpacker(self, width: u32, shift: u32, symbols: &[u8; MAX_GROUP]) -> Self::Unpacker;

    /// The symbols for the first 64 indices in `packed`.
    fn unpack(self, unpacker: &Self::Unpacker, packed: &Row) -> Row;

    /// The first `period` (1 to 31) bytes of `pattern`, over and over.
    fn repeat(self, pattern: VectorOf<Self>, period: usize) -> VectorOf<Self>;

    /// The history in which every offset is `scale`, from 1 to 256.
    fn history(self, scale: u32) -> Self::History;

    /// The offsets of a row of splitlz `tokens`. `history` holds those before them, and moves on.
    fn offsets(self, tokens: &Row, stored: &OffsetRows, scale: u32, history: &mut Self::History, out: &mut [u32; ROW]);
}

/// The vector of a tier.
pub type VectorOf<S> = <<S as Simd>::Vectors as Vectors>::Vector;

#[inline(always)]
fn plain_sum(bytes: &[u8]) -> usize {
    bytes.iter().map(|&byte| u32::from(byte)).sum::<u32>() as usize
}

/// The row that starts at `bytes[at]`.
#[inline(always)]
pub fn row_at(bytes: &[u8], at: usize) -> &Row {
    bytes[at..at + ROW].try_into().expect("the slice is a row long")
}

/// The rows that cover the first `count` bytes.
#[inline(always)]
pub fn rows(bytes: &[u8], count: usize) -> &[Row] {
    &bytes.as_chunks().0[..count.div_ceil(ROW)]
}

/// The rows that cover the first `count` bytes.
#[inline(always)]
pub fn rows_mut(bytes: &mut [u8], count: usize) -> &mut [Row] {
    &mut bytes.as_chunks_mut().0[..count.div_ceil(ROW)]
}

/// `CYCLES[period][i]` is `i % period`.
pub(crate) static CYCLES: [[u8; VECTOR]; VECTOR] = {
    let mut table = [[0; VECTOR]; VECTOR];
    let mut entry = VECTOR;
    while entry < VECTOR * VECTOR {
        table[entry / VECTOR][entry % VECTOR] = (entry % VECTOR % (entry / VECTOR)) as u8;
        entry += 1;
    }
    table
};
