//! Finds the places where an x86 instruction with a relative address may start.

use super::with_avx2;
use hydra_cpu::Cpu;

/// The bytes that are searched at a time.
pub(crate) const TILE: usize = 4096;
/// Room for a place at every byte of a tile, and for writing a few places too many.
pub(crate) type Places = [u16; TILE + 8];

pub(crate) const CALL: u8 = 0xE8;
pub(crate) const JUMP: u8 = 0xE9;
/// The mask and value of `mov` either way, `lea` and `pop`.
pub(crate) const MOVE: (u8, u8) = (0xF9, 0x89);
/// The mask and value of a ModRM byte that addresses relative to the next instruction.
pub(crate) const RELATIVE: (u8, u8) = (0xC7, 0x05);

/// Lists the places in `code` where such an instruction seems to start, and counts them. The last byte starts none.
pub(crate) fn find<const X64: bool>(cpu: Cpu, code: &[u8], places: &mut Places) -> usize {
    let mut count = 0;
    let done = with_avx2!(cpu, avx2 => avx2.find_opcodes::<X64>(code, places, &mut count));
    for (at, pair) in (done..).zip(code[done..].windows(2)) {
        let moves = (pair[0] & MOVE.0 == MOVE.1) & (pair[1] & RELATIVE.0 == RELATIVE.1);
        places[count] = at as u16;
        count += usize::from((pair[0] == CALL) | if X64 { moves } else { pair[0] == JUMP });
    }
    count
}
