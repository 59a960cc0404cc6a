//! Machine code: stock instructions between relative calls to a set of targets.

use crate::Rng;

/// Lays out `len` bytes from the instructions that `instruction` makes and the calls that `call` makes of a distance.
fn program(rng: &mut Rng, len: usize, instruction: fn(&mut Rng) -> Vec<u8>, call: fn(i32) -> Vec<u8>) -> Vec<u8> {
    let instructions: Vec<_> = (0..2047).map(|_| instruction(rng)).collect();
    let idioms: Vec<Vec<u8>> = (0..1023)
        .map(|_| (0..rng.between(1, 5)).flat_map(|_| instructions[rng.rank(instructions.len())].clone()).collect())
        .collect();
    let targets: Vec<_> = (0..(len / 512).clamp(7, 4095)).map(|_| rng.below(len) & !15).collect();
    let mut out = Vec::with_capacity(len);
    while out.len() < len {
        match rng.below(8) {
            0 | 1 => out.extend(call(targets[rng.rank(targets.len())].wrapping_sub(out.len()) as i32)),
            2 => out.extend(instruction(rng)),
            3 | 4 => out.extend(&instructions[rng.rank(instructions.len())]),
            _ => out.extend(&idioms[rng.rank(idioms.len())]),
        }
    }
    out
}

pub(crate) fn x86(rng: &mut Rng, len: usize) -> Vec<u8> {
    let instruction = |rng: &mut Rng| {
        let (register, small) = (rng.rank(8) as u8, rng.rank(31) as u8);
        match rng.below(7) {
            0 => vec![0x48, 0x8B, 0x44 | register << 3, 0x24, small * 8],
            1 => vec![0x48, 0x89, 0x40 | register << 3 | 3, small * 8],
            2 => vec![0x48, 0x89, 0xC0 | register << 3 | small & 7],
            3 => vec![0xB8 | register, small, 0, 0, 0],
            4 => vec![0x85, 0xC0 | (register * 9), 0x74 | small & 1, rng.below(128) as u8],
            5 => vec![0x48, 0x83, 0xC0 | register, small * 4],
            _ => vec![0x50 | small & 8 | register],
        }
    };
    program(rng, len, instruction, |distance| [&[0xE8][..], &distance.wrapping_sub(5).to_le_bytes()].concat())
}

pub(crate) fn arm64(rng: &mut Rng, len: usize) -> Vec<u8> {
    let instruction = |rng: &mut Rng| {
        const OPCODES: [u32; 7] =
            [0xF940_0000, 0x9100_0000, 0xF900_0000, 0xAA00_03E0, 0x5280_0000, 0xB400_0000, 0xA940_0000];
        let operands = (rng.rank(63) << 10 | rng.rank(31) << 5 | rng.rank(31)) as u32;
        (OPCODES[rng.rank(OPCODES.len())] | operands).to_le_bytes().to_vec()
    };
    program(rng, len, instruction, |distance| {
        (0x9400_0000 | (distance >> 2) as u32 & 0x03FF_FFFF).to_le_bytes().to_vec()
    })
}
