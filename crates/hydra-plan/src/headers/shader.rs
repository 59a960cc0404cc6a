//! SPIR-V modules, which do not say how long they are.

use super::read::{Part, u32_at};
use crate::region::Content;
use hydra_filters::spirv::{MAGIC, instruction_len};

const HEADER: usize = 20;

/// Where each instruction from `at` on ends, with its first word. The last may be cut short.
fn instructions(bytes: &[u8], mut at: usize) -> impl Iterator<Item = (usize, u32)> {
    std::iter::from_fn(move || {
        let head = u32_at(bytes, at)? as u32;
        at += 4 * instruction_len(head)?;
        Some((at, head))
    })
}

pub fn spirv(header: &[u8], part: Part<'_>) -> Option<()> {
    // The next module ends this one even inside an instruction, so that no bytes are walked twice.
    let next = header.as_chunks().0.iter().skip(1).position(|&word| u32::from_le_bytes(word) == MAGIC);
    let module = &header[..next.map_or(header.len(), |words| 4 * (words + 1))];
    instructions(module, HEADER).last().map(|(end, _)| part(0, end.min(module.len()), Content::Shader))
}

/// The rest of a module whose header lies before `bytes`.
pub fn resumed(bytes: &[u8], part: Part<'_>) -> Option<()> {
    const SOUGHT: usize = 64;
    const PROOF: usize = 32;
    // Names, decorations, variables, loads, stores, access chains and arithmetic, with their usual lengths.
    let is_usual = |head: u32| {
        matches!(
            (head & 0xFFFF, head >> 16),
            (5 | 6 | 71 | 72, 3..=12) | (32 | 43 | 59 | 61, 4) | (62, 3) | (65 | 81 | 128..=148, 5)
        )
    };
    let is_start =
        |&at: &usize| instructions(bytes, at).take(PROOF).filter(|&(_, head)| is_usual(head)).count() >= PROOF / 2;
    let start = (0..SOUGHT).find(is_start)?;
    instructions(bytes, start).last().map(|(end, _)| part(start % 4, end - start % 4, Content::Shader))
}
