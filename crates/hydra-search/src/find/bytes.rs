//! Reading, hashing and comparing bytes.

/// The farthest back that any finder reaches, and so the least that a codec must be able to say.
pub const MAX_OFFSET: usize = 1 << 24;

/// Finders read this many bytes at a position, so they leave out a chunk's last few.
pub const WORD: usize = 8;

/// The word at `bytes[at]`.
#[inline(always)]
pub fn word(bytes: &[u8], at: usize) -> u64 {
    u64::from_le_bytes(bytes[at..at + WORD].try_into().expect("the slice is a word long"))
}

/// A hash of the first `len` bytes of `word`, in `bits` bits.
#[inline(always)]
pub fn hash(word: u64, len: u32, bits: u32) -> usize {
    ((word << (64 - 8 * len)).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - bits)) as usize
}

/// How many bytes from `at` to the end of `bytes` equal those from `earlier`.
#[inline(always)]
pub fn common_len(bytes: &[u8], earlier: usize, at: usize) -> usize {
    hydra_simd::common_prefix(&bytes[at..], &bytes[earlier..])
}

/// The bits of a table with about one entry for `per_entry` bytes of a chunk, and at most `most` bits.
pub fn table_bits(chunk_len: usize, per_entry: usize, most: u32) -> u32 {
    (chunk_len / per_entry).next_power_of_two().ilog2().clamp(4, most)
}

/// Makes `table` `len` copies of `value`, keeping its memory.
pub fn refill<T: Clone>(table: &mut Vec<T>, len: usize, value: T) {
    table.clear();
    table.resize(len, value);
}
