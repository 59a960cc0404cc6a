//! The sections of little-endian ELF files, of PE files and of WebAssembly modules, and unwind tables.

use super::read::{MIN_MEMBER, Part, u16_at, u32_at, u64_at};
use crate::region::{Content, MAX_STRIDE};
use hydra_filters::unwind::records;
use memchr::memmem;

/// Only so many sections are read, which bounds the work for a chunk full of headers.
const MAX_SECTIONS: usize = 96;

fn section(start: usize, len: usize, content: Content, part: Part<'_>) {
    if len >= MIN_MEMBER {
        part(start, len, content);
    }
}

/// The entries of the table at `start`, unless the bytes end first.
fn entries(file: &[u8], start: usize, count: usize, len: usize) -> Option<impl Iterator<Item = &[u8]>> {
    Some(file.get(start..)?.get(..count.min(MAX_SECTIONS) * len)?.chunks_exact(len))
}

pub fn elf(file: &[u8], part: Part<'_>) -> Option<()> {
    const PROGRAM_BITS: usize = 1;
    const NO_BITS: usize = 8;
    const LOADED: usize = 1;
    let word = match file.get(4..6)? {
        [1, 1] => 4,
        [2, 1] => 8,
        _ => return None,
    };
    let number = |bytes, at| if word == 4 { u32_at(bytes, at) } else { u64_at(bytes, at) };
    let code = match u16_at(file, 18)? {
        3 | 62 => Content::X86,
        183 => Content::Arm64,
        _ => Content::Other,
    };
    let (segments, sections) = (u16_at(file, 32 + 3 * word)?, u16_at(file, 36 + 3 * word)?);
    let table = number(file, 24 + 2 * word).filter(|_| sections > 0);
    let Some(sections) = table.and_then(|start| entries(file, start, sections, 16 + 6 * word)) else {
        // The sections are listed last, so a long file's first chunk has only the segments.
        for entry in entries(file, number(file, 24 + word)?, segments, 8 + 6 * word)? {
            if u32_at(entry, 0)? == LOADED && u32_at(entry, if word == 4 { 24 } else { 4 })? & 1 == 1 {
                section(number(entry, word)?, number(entry, 4 * word)?, code, part);
            }
        }
        return Some(());
    };
    for entry in sections {
        let content = match (u32_at(entry, 4)?, u32_at(entry, 8)? & 4, number(entry, 16 + 5 * word)?) {
            (NO_BITS, ..) => continue,
            (PROGRAM_BITS, 4, _) => code,
            (_, _, stride @ 2..=MAX_STRIDE) => Content::Table { stride, pitch: 0 },
            _ => Content::Other,
        };
        section(number(entry, 8 + 2 * word)?, number(entry, 8 + 3 * word)?, content, part);
    }
    Some(())
}

/// What follows the length of the record that starts `.eh_frame`, and of a few later ones.
pub const COMMON_RECORD: &[u8] = b"\0\0\0\0\x01z";

/// The records up to the next such one, so that no bytes are walked twice.
pub fn unwind(table: &[u8], part: Part<'_>) -> Option<()> {
    const KNOWN: usize = 8;
    let next = memmem::find(table.get(KNOWN..)?, COMMON_RECORD).map_or(table.len(), |at| KNOWN + at - 4);
    records(&table[..next], 0).last().map(|end| part(0, end, Content::Unwind))
}

pub fn pe(file: &[u8], part: Part<'_>) -> Option<()> {
    const EXECUTABLE: usize = 0x2000_0000;
    let header = file.get(u32_at(file, 60)?..).filter(|header| header.starts_with(b"PE\0\0"))?;
    // The code of a .NET assembly is not the processor's.
    let is_managed = u32_at(header, if u16_at(header, 24)? == 0x20B { 248 } else { 232 })? != 0;
    let (code, unwind_len) = match u16_at(header, 4)? {
        0x14C | 0x8664 if !is_managed => (Content::X86, 12),
        0xAA64 if !is_managed => (Content::Arm64, 8),
        _ => (Content::Other, 8),
    };
    for entry in entries(header, 24 + u16_at(header, 20)?, u16_at(header, 6)?, 40)? {
        let content = match u32_at(entry, 36)? & EXECUTABLE {
            0 if entry.starts_with(b".pdata\0") => Content::Table { stride: unwind_len, pitch: 0 },
            0 => Content::Other,
            _ => code,
        };
        section(u32_at(entry, 20)?, u32_at(entry, 16)?, content, part);
    }
    Some(())
}

/// No filter suits its code, so the sections only give cuts.
pub fn wasm(file: &[u8], part: Part<'_>) -> Option<()> {
    let mut at = 8usize;
    for _ in 0..MAX_SECTIONS {
        let digits = file.get(at..)?.get(1..)?;
        let last = digits.iter().take(5).position(|&digit| digit < 0x80)?;
        let len = digits[..=last].iter().rfold(0, |len: u32, &digit| len << 7 | u32::from(digit & 0x7F)) as usize;
        section(at + last + 2, len, Content::Other, part);
        at = (at + last + 2).checked_add(len)?;
    }
    Some(())
}
