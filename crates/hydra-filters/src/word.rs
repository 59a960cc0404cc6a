//! Little-endian words of 1, 2 or 4 bytes, with wrapping arithmetic.
//!
//! A word of `W` bytes is carried in a `u32` whose bits above the word mean nothing.

use crate::FilterError;

/// The bytes in a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Width {
    /// 8 bits.
    One,
    /// 16 bits.
    Two,
    /// 32 bits.
    Four,
}

impl Width {
    /// The width that the two low bits of a parameter byte name.
    pub(crate) fn parse(byte: u8) -> Result<Self, FilterError> {
        let known = [Self::One, Self::Two, Self::Four];
        known.get(usize::from(byte & 3)).copied().ok_or(FilterError::Invalid("the filter's word width is unknown"))
    }

    /// As a number.
    pub fn bytes(self) -> usize {
        1 << self as usize
    }
}

/// Evaluates `$body` with the constant `$w` set to the bytes in a [`Width`].
macro_rules! with_width {
    ($width:expr, $w:ident => $body:expr) => {
        match $width {
            $crate::word::Width::One => {
                const $w: usize = 1;
                $body
            }
            $crate::word::Width::Two => {
                const $w: usize = 2;
                $body
            }
            $crate::word::Width::Four => {
                const $w: usize = 4;
                $body
            }
        }
    };
}
pub(crate) use with_width;

#[inline(always)]
pub(crate) fn get<const W: usize>(word: &[u8; W]) -> u32 {
    match word[..] {
        [a] => a.into(),
        [a, b] => u16::from_le_bytes([a, b]).into(),
        [a, b, c, d] => u32::from_le_bytes([a, b, c, d]),
        _ => unreachable!("a word has 1, 2 or 4 bytes"),
    }
}

#[inline(always)]
pub(crate) fn put<const W: usize>(word: &mut [u8; W], value: u32) {
    word.copy_from_slice(&value.to_le_bytes()[..W]);
}

/// Maps 0, -1, 1, -2 and so on to 0, 1, 2, 3, so that small differences have zero high bytes. Bytes need no such help.
#[cfg(feature = "encoder")]
#[inline(always)]
pub(crate) fn zigzag<const W: usize>(value: u32) -> u32 {
    if W == 1 { value } else { value << 1 ^ (value >> (8 * W - 1) & 1).wrapping_neg() }
}

/// The inverse of the zigzag, for a `code` with no bits above the word.
#[inline(always)]
pub(crate) fn unzigzag<const W: usize>(code: u32) -> u32 {
    if W == 1 { code } else { code >> 1 ^ (code & 1).wrapping_neg() }
}

/// Subtracts from each word of `words` the word of `others` at the same place.
#[cfg(feature = "encoder")]
#[inline(always)]
pub(crate) fn subtract<const W: usize>(words: &mut [u8], others: &[u8]) {
    for (word, other) in words.as_chunks_mut::<W>().0.iter_mut().zip(others.as_chunks::<W>().0) {
        put(word, get(word).wrapping_sub(get(other)));
    }
}
