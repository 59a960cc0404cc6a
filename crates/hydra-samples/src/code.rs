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
        // Real code has more jumps and pages than calls.
        let opcode = if distance & 28 >= 12 { 0x1400_0000 } else { 0x9400_0000 };
        (opcode | (distance >> 2) as u32 & 0x03FF_FFFF).to_le_bytes().to_vec()
    })
}

/// One common record, then one for each function, with one of a few ways to unwind it.
pub(crate) fn unwind(rng: &mut Rng, len: usize) -> Vec<u8> {
    let ways: Vec<Vec<u8>> =
        (0..255).map(|_| (0..4 * (1 + rng.rank(20))).map(|_| rng.rank(200) as u8).collect()).collect();
    let (mut out, mut function) =
        (b"\x10\0\0\0\0\0\0\0\x01zR\0\x04\x78\x1E\x01\x1B\x0C\x1F\0".to_vec(), 0xFF00_0000u32);
    while out.len() < len {
        let (way, at, extent) = (&ways[rng.rank(ways.len())], out.len() as u32, 4 * (1 + rng.rank(2000) as u32));
        out.extend(
            [12 + way.len() as u32, at + 4, function.wrapping_sub(at + 8), extent]
                .into_iter()
                .flat_map(u32::to_le_bytes),
        );
        out.extend(way);
        function = function.wrapping_add(extent.next_multiple_of(16));
    }
    out
}
