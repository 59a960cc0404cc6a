//! The checksum by ARM64's instructions for it, which take 8 bytes at a time.

use super::plain::{self, times_x};
use crate::Cpu;
use crate::detect::CRC;
use core::arch::aarch64::{__crc32b, __crc32d};

/// Each instruction waits two or three cycles for the one before, so three runs of this many words go side by side.
const RUN: usize = 64;

/// `SKIPS[n][digit]` is what a state of only that hexadecimal digit, in place `n`, becomes over a run of zeros.
static SKIPS: [[u32; 16]; 8] = {
    let (mut table, mut skipped, mut step) = ([[0; 16]; 8], 1 << 31, 0);
    while step < 64 * RUN + 32 {
        // Each lower bit of a state stands for one more factor of x.
        if let Some(lower) = step.checked_sub(64 * RUN) {
            let (bit, mut digit) = (31 - lower, 0);
            while digit < 16 {
                table[bit / 4][digit] ^= if digit >> (bit % 4) & 1 == 1 { skipped } else { 0 };
                digit += 1;
            }
        }
        (skipped, step) = (times_x(skipped), step + 1);
    }
    table
};

/// The state after `bytes`.
#[inline]
pub fn update(cpu: Cpu, state: u32, bytes: &[u8]) -> u32 {
    // SAFETY: `cpu` proves the instructions.
    if cpu.has(CRC) { unsafe { by_instructions(state, bytes) } } else { plain::update(cpu, state, bytes) }
}

#[target_feature(enable = "crc")]
fn by_instructions(mut state: u32, bytes: &[u8]) -> u32 {
    let add = |state: u32, word: &[u8; 8]| __crc32d(state, u64::from_le_bytes(*word));
    let skip = |state: u32| (0..8).fold(0, |sum, place| sum ^ SKIPS[place][(state >> (4 * place)) as usize % 16]);
    let (words, rest) = bytes.as_chunks();
    let (groups, words) = words.as_chunks::<{ 3 * RUN }>();
    for group in groups {
        let mut states = [state, 0, 0];
        for at in (0..RUN).step_by(4) {
            for (run, state) in states.iter_mut().enumerate() {
                *state = group[run * RUN + at..][..4].iter().fold(*state, add);
            }
        }
        state = skip(skip(states[0]) ^ states[1]) ^ states[2];
    }
    rest.iter().fold(words.iter().fold(state, add), |state, &byte| __crc32b(state, byte))
}
