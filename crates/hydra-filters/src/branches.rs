//! The `x86` and `arm64` filters: relative addresses become absolute, so that each use of one looks the same.

use crate::kernels::places::{self, Pattern, TILE};
use crate::{FilterError, Transform, WRONG_LENGTH, require};
use core::fmt;
use hydra_model::{Unit, Work};
use hydra_simd::{Cpu, Scratch};

/// The dialect of x86 code, and where it is taken to lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct X86 {
    /// Whether moves relative to the instruction pointer are converted, in place of jumps.
    pub x64: bool,
    /// The offset in the chunk that has address 0.
    pub origin: u32,
}

/// The most bytes that an opcode and its address take.
const LONGEST: usize = 6;
const CALL: u8 = 0xE8;
/// Calls and jumps.
const OPCODES_32: Pattern = Pattern { pair: [(0xFF, 0xE9), (0, 0)], single: Some(CALL), starts: 0xFF };
/// Calls, and `mov` either way, `lea` or `pop` with a ModRM byte that addresses relative to the next instruction.
const OPCODES_64: Pattern = Pattern { pair: [(0xF9, 0x89), (0xC7, 0x05)], ..OPCODES_32 };

impl X86 {
    /// Replaces each near address with `convert` of it and of the address of its end.
    #[inline(always)]
    fn rewrite<const X64: bool>(&self, cpu: Cpu, code: &mut [u8], start: usize, convert: impl Fn(u32, u32) -> u32) {
        let (base, mut places) = ((start as u32).wrapping_sub(self.origin), [0; _]);
        let (starts, mut next) = (code.len().saturating_sub(LONGEST - 1), 0);
        let opcodes = if X64 { OPCODES_64 } else { OPCODES_32 };
        for tile in (0..starts).step_by(TILE) {
            let count = places::find(cpu, &code[tile..=starts.min(tile + TILE)], opcodes, &mut places);
            for at in places[..count].iter().map(|&place| tile + usize::from(place)) {
                // Addresses are never searched, whether or not they were converted, so both ways find the same places.
                if at < next {
                    continue;
                }
                let field = at + 1 + usize::from(X64 && code[at] != CALL);
                let Some(bytes) = code[field..].first_chunk_mut() else { return };
                next = field + bytes.len();
                let old = u32::from_le_bytes(*bytes);
                let new = ((convert(old, base.wrapping_add(next as u32)) << 7) as i32 >> 7) as u32;
                *bytes = core::hint::select_unpredictable(old.wrapping_add(1 << 24) < 1 << 25, new, old).to_le_bytes();
            }
        }
    }

    #[inline(always)]
    fn rewrite_dialect(&self, cpu: Cpu, code: &mut [u8], start: usize, convert: impl Fn(u32, u32) -> u32) {
        match self.x64 {
            true => self.rewrite::<true>(cpu, code, start, convert),
            false => self.rewrite::<false>(cpu, code, start, convert),
        }
    }
}

impl Transform for X86 {
    fn parse(params: &[u8]) -> Result<Self, FilterError> {
        let &[dialect, a, b, c, d] = params else { return Err(WRONG_LENGTH) };
        require(dialect <= 1, "the x86 filter's dialect is unknown")?;
        Ok(Self { x64: dialect == 1, origin: u32::from_le_bytes([a, b, c, d]) })
    }

    #[cfg(feature = "encoder")]
    fn params(&self) -> Vec<u8> {
        [&[u8::from(self.x64)][..], &self.origin.to_le_bytes()].concat()
    }

    #[cfg(feature = "encoder")]
    fn apply(&self, raw: &[u8], start: usize, out: &mut [u8]) {
        out.copy_from_slice(raw);
        self.rewrite_dialect(Cpu::best(), out, start, u32::wrapping_add);
    }

    fn undo(&self, cpu: Cpu, block: &mut [u8], start: usize, _: &mut Scratch<'_>) {
        self.rewrite_dialect(cpu, block, start, u32::wrapping_sub);
    }

    fn scratch_bytes(&self, _len: usize) -> usize {
        0
    }

    fn work(&self, len: usize) -> Work {
        Work::of(&[(Unit::X86Byte, len)])
    }
}

impl fmt::Display for X86 {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.x64 { "(64bit)" } else { "(32bit)" })
    }
}

/// Where ARM64 code is taken to lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Arm64 {
    /// The offset in the chunk that has address 0.
    pub origin: u32,
}

impl Arm64 {
    const TARGET_BITS: u32 = 26;

    /// Whether `instruction` is `BL`.
    #[inline(always)]
    pub fn is_call(instruction: u32) -> bool {
        instruction >> Self::TARGET_BITS == 0b10_0101
    }

    /// Replaces each call's target with `convert` of it and of the call's own address, both in instructions.
    fn rewrite(&self, cpu: Cpu, code: &mut [u8], start: usize, convert: impl Fn(u32, u32) -> u32) {
        let (mut address, target) = ((start as u32).wrapping_sub(self.origin) / 4, (1 << Self::TARGET_BITS) - 1);
        cpu.run(
            #[inline(always)]
            move || {
                for bytes in code.as_chunks_mut().0 {
                    let old = u32::from_le_bytes(*bytes);
                    let changed = if Self::is_call(old) { target } else { 0 };
                    *bytes = (old & !changed | convert(old, address) & changed).to_le_bytes();
                    address = address.wrapping_add(1);
                }
            },
        );
    }
}

impl Transform for Arm64 {
    fn parse(params: &[u8]) -> Result<Self, FilterError> {
        Ok(Self { origin: u32::from_le_bytes(params.try_into().map_err(|_| WRONG_LENGTH)?) })
    }

    #[cfg(feature = "encoder")]
    fn params(&self) -> Vec<u8> {
        self.origin.to_le_bytes().to_vec()
    }

    #[cfg(feature = "encoder")]
    fn apply(&self, raw: &[u8], start: usize, out: &mut [u8]) {
        out.copy_from_slice(raw);
        self.rewrite(Cpu::best(), out, start, u32::wrapping_add);
    }

    fn undo(&self, cpu: Cpu, block: &mut [u8], start: usize, _: &mut Scratch<'_>) {
        self.rewrite(cpu, block, start, u32::wrapping_sub);
    }

    fn scratch_bytes(&self, _len: usize) -> usize {
        0
    }

    fn work(&self, len: usize) -> Work {
        Work::of(&[(Unit::Arm64Byte, len)])
    }
}

impl fmt::Display for Arm64 {
    fn fmt(&self, _: &mut fmt::Formatter<'_>) -> fmt::Result {
        Ok(())
    }
}
