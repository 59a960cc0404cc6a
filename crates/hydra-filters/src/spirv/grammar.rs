//! As much of SPIR-V's grammar as tells ids from numbers. A mistake here only costs size.

/// The first word of a module.
pub const MAGIC: u32 = 0x0723_0203;
pub(super) const HEADER_WORDS: usize = 5;

/// The words of the instruction that starts with `head`, unless none is likely to.
pub fn instruction_len(head: u32) -> Option<usize> {
    let len = (head >> 16) as usize;
    let longest = match head & 0xFFFF {
        // Source text, and lists of any length: entry points, structures, composites, phis and switches.
        2 | 3 | 7 | 15 | 30 | 44 | 80 | 245 | 251 => usize::MAX,
        1..=420 | 4160..=6600 => 255,
        _ => 0,
    };
    (1..=longest).contains(&len).then_some(len)
}

/// Which word of an instruction holds the id that later ones are counted from, if any. A type comes before word 2.
pub(super) fn result_at(opcode: u16) -> usize {
    match opcode {
        // Names and decorations come in the order of their targets, so those count as results.
        5..=7 | 11 | 19..=38 | 71..=73 | 248 | 332 | 4472 | 5341 | 5632 | 5633 => 1,
        99 | 228 => 0,
        1 | 12 | 41..=46 | 48..=55 | 57..=61 | 65..=70 | 77..=215 | 227..=245 | 305..=316 | 333..=366 => 2,
        400..=403 | 4421..=4432 | 4450..=4455 | 4477 | 4479 | 6016..=6032 => 2,
        _ => 0,
    }
}

/// Whether the operand at `index`, counted from 0 after the result, is an id.
pub(super) fn is_id(opcode: u16, index: usize) -> bool {
    match opcode {
        12 => index >= 2,
        8 | 23..=25 | 61 | 81 | 247 => index == 0,
        62 | 79 | 82 | 246 => index < 2,
        32 | 54 | 59 => index == 1,
        251 => index == 0 || index % 2 == 1,
        ..=22 | 43 | 50 | 71 | 72 | 5632 | 5633 => false,
        _ => true,
    }
}
