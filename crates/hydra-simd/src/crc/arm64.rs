//! The checksum by ARM64's instructions for it, which take 8 bytes at a time.

use super::plain;
use crate::Cpu;
use crate::detect::CRC;
use core::arch::aarch64::{__crc32b, __crc32d};

/// The state after `bytes`.
#[inline]
pub fn update(cpu: Cpu, state: u32, bytes: &[u8]) -> u32 {
    // SAFETY: `cpu` proves the instructions.
    if cpu.has(CRC) { unsafe { by_instructions(state, bytes) } } else { plain::update(cpu, state, bytes) }
}

#[target_feature(enable = "crc")]
fn by_instructions(mut state: u32, bytes: &[u8]) -> u32 {
    let (words, rest) = bytes.as_chunks();
    let (lines, words) = words.as_chunks::<8>();
    let mut add = |words: &[[u8; 8]]| words.iter().for_each(|&word| state = __crc32d(state, u64::from_le_bytes(word)));
    lines.iter().for_each(|line| add(line));
    add(words);
    rest.iter().fold(state, |state, &byte| __crc32b(state, byte))
}
