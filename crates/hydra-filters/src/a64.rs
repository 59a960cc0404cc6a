//! The `a64` filter: ARM64 code with absolute calls, jumps and pages, and with short branches on byte boundaries.

use crate::word::unzigzag;
#[cfg(feature = "encoder")]
use crate::word::zigzag;
use crate::{FilterError, Transform, WRONG_LENGTH, require};
use core::fmt;
use core::hint::select_unpredictable as select;
use hydra_model::{Unit, Work};
use hydra_simd::{Cpu, Scratch};

/// The instructions in a page.
const PAGE: u32 = 1024;
const TARGET: u32 = (1 << 26) - 1;
/// The 19 bits of a short branch's distance, which also hold most of a page's.
const FIELD: u32 = 0x00FF_FFE0;
/// The other 2 bits of a page's distance.
const EXTRA: u32 = 0x6000_0000;

/// Where ARM64 code is taken to lie.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct A64 {
    /// The offset in the chunk that has address 0.
    pub origin: u32,
    /// The instructions of the first page that come before the block.
    phase: u16,
}

/// Whether it is `B` or `BL`.
#[inline(always)]
fn is_jump(instruction: u32) -> bool {
    instruction & 0x7C00_0000 == 0x1400_0000
}

/// Whether it is `ADRP`.
#[inline(always)]
fn is_page(instruction: u32) -> bool {
    instruction & 0x9F00_0000 == 0x9000_0000
}

/// Whether it is `CBZ`, `CBNZ` or `B.cond`.
#[inline(always)]
fn is_short_branch(instruction: u32) -> bool {
    (instruction & 0x7E00_0000 == 0x3400_0000) | (instruction >> 24 == 0x54)
}

#[cfg(feature = "encoder")]
#[inline(always)]
fn page_distance(instruction: u32) -> u32 {
    (instruction & FIELD) >> 3 | (instruction & EXTRA) >> 29
}

impl A64 {
    /// Replaces each instruction with `convert` of it, of its address in instructions, and of its page.
    #[inline(always)]
    fn rewrite(&self, cpu: Cpu, code: &mut [u8], start: usize, convert: impl Fn(u32, u32, u32) -> u32) {
        let (mut address, phase) = ((start as u32).wrapping_sub(self.origin) / 4, u32::from(self.phase));
        // To the nearest page, so that blocks agree where a phase is a little off.
        let to_page = (address.wrapping_sub(phase).wrapping_add(PAGE / 2) & !(PAGE - 1) | phase).wrapping_sub(address);
        cpu.run(
            #[inline(always)]
            move || {
                for bytes in code.as_chunks_mut().0 {
                    *bytes = convert(u32::from_le_bytes(*bytes), address, address.wrapping_add(to_page) / PAGE)
                        .to_le_bytes();
                    address = address.wrapping_add(1);
                }
            },
        );
    }

    /// The instructions of `code` that this filter makes absolute, and `arm64` does not.
    #[cfg(feature = "encoder")]
    pub fn jumps(code: &[u8]) -> usize {
        let instructions = code.as_chunks().0.iter().map(|&bytes| u32::from_le_bytes(bytes));
        instructions
            .filter(|&instruction| is_page(instruction) | (is_jump(instruction) & (instruction >> 31 == 0)))
            .count()
    }

    /// The same, with pages that start where those of `code` seem to.
    ///
    /// Two uses of one page have the same distance unless a page starts between them, where it falls by one.
    #[cfg(feature = "encoder")]
    pub fn fit(&self, code: &[u8]) -> Self {
        const NEAR: usize = 128;
        // How the votes for a page's start change from each place to the next, over two pages.
        let (mut changes, mut recent) = ([0i32; 2 * PAGE as usize], [(0, u32::MAX); 4]);
        let instructions = code.as_chunks().0.iter().map(|&bytes| u32::from_le_bytes(bytes));
        for (at, instruction) in instructions.enumerate().filter(|&(_, instruction)| is_page(instruction)) {
            let distance = page_distance(instruction);
            if let Some(&(before, known)) =
                recent.iter().find(|&&(before, known)| at - before <= NEAR && known.wrapping_sub(distance) <= 1)
            {
                let (first, vote) = (before % PAGE as usize + 1, if known == distance { -1 } else { 1 });
                changes[first] += vote;
                changes[first + at - before] -= vote;
            }
            recent = [(at, distance), recent[0], recent[1], recent[2]];
        }
        (1..changes.len()).for_each(|at| changes[at] += changes[at - 1]);
        let best = (0..PAGE).min_by_key(|&at| -changes[at as usize] - changes[(at + PAGE) as usize]).unwrap_or(0);
        Self { phase: ((PAGE - best) % PAGE) as u16, ..*self }
    }
}

impl Transform for A64 {
    fn parse(params: &[u8]) -> Result<Self, FilterError> {
        let &[a, b, c, d, low, high] = params else { return Err(WRONG_LENGTH) };
        let phase = u16::from_le_bytes([low, high]);
        require(u32::from(phase) < PAGE, "the a64 filter's phase is above 1023")?;
        Ok(Self { origin: u32::from_le_bytes([a, b, c, d]), phase })
    }

    #[cfg(feature = "encoder")]
    fn params(&self) -> Vec<u8> {
        [&self.origin.to_le_bytes()[..], &self.phase.to_le_bytes()].concat()
    }

    #[cfg(feature = "encoder")]
    fn apply(&self, raw: &[u8], start: usize, out: &mut [u8]) {
        out.copy_from_slice(raw);
        let lay_out = |number: u32| (number & 0xFFFF) << 8 | (number >> 16 & 7) << 5;
        self.rewrite(
            Cpu::best(),
            out,
            start,
            #[inline(always)]
            |old, address, page| {
                let page = page_distance(old).wrapping_add(page);
                let new = select(is_jump(old), old & !TARGET | old.wrapping_add(address) & TARGET, old);
                let new = select(
                    is_short_branch(old),
                    old & !FIELD | lay_out(zigzag::<4>(((old << 8) as i32 >> 13) as u32)),
                    new,
                );
                select(is_page(old), old & !(FIELD | EXTRA) | lay_out(page) | page << 10 & EXTRA, new)
            },
        );
    }

    #[inline(never)]
    fn undo(&self, cpu: Cpu, block: &mut [u8], start: usize, _: &mut Scratch<'_>) {
        self.rewrite(
            cpu,
            block,
            start,
            #[inline(always)]
            |old, address, page| {
                let number = old >> 8 & 0xFFFF | (old & 0xE0) << 11;
                let distance = (number | (old & EXTRA) >> 10).wrapping_sub(page);
                let new = select(is_jump(old), old & !TARGET | old.wrapping_sub(address) & TARGET, old);
                let new = select(is_short_branch(old), old & !FIELD | unzigzag::<4>(number) << 5 & FIELD, new);
                select(is_page(old), old & !(FIELD | EXTRA) | distance << 3 & FIELD | distance << 29 & EXTRA, new)
            },
        );
    }

    fn scratch_bytes(&self, _len: usize) -> usize {
        0
    }

    fn work(&self, len: usize) -> Work {
        Work::of(&[(Unit::A64Byte, len)])
    }
}

impl fmt::Display for A64 {
    fn fmt(&self, _: &mut fmt::Formatter<'_>) -> fmt::Result {
        Ok(())
    }
}
