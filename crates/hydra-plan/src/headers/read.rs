//! What every reader needs.

use crate::region::Content;

/// Takes a part of an asset: its offset from the header, its length and its content.
///
/// [`Content::Other`] says only that no asset reaches across the part's bounds.
pub type Part<'a> = &'a mut dyn FnMut(usize, usize, Content);

/// Lists the parts of the asset whose header starts the bytes.
pub type Reader = fn(&[u8], Part<'_>) -> Option<()>;

/// Shorter members of an archive, sections and arrays are surveyed together with their neighbours.
pub const MIN_MEMBER: usize = 4096;

pub fn u16_at(bytes: &[u8], at: usize) -> Option<usize> {
    Some(u16::from_le_bytes(*bytes.get(at..)?.first_chunk()?).into())
}

pub fn u32_at(bytes: &[u8], at: usize) -> Option<usize> {
    usize::try_from(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?)).ok()
}

/// Only numbers of 32 bits, so that hosts of every width agree.
pub fn u64_at(bytes: &[u8], at: usize) -> Option<usize> {
    u32_at(bytes, at).filter(|_| u32_at(bytes, at + 4) == Some(0))
}

/// A width or height that is small enough to compute with.
pub fn extent(value: usize) -> Option<usize> {
    (1..=1 << 14).contains(&value).then_some(value)
}
