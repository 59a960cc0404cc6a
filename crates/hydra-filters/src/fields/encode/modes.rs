//! Reads a cell's mode, as the texture formats define it.

use crate::fields::format::Format;
use crate::fields::layout::{AstcShape, Layout, astc_bits};

/// The low bits of the first byte in each mode of BC6H, in the order of its layouts.
const BC6H_MODES: [u8; 14] = [0, 1, 2, 6, 10, 14, 18, 22, 26, 30, 3, 7, 11, 15];
/// The low 9 bits of an ASTC cell of one colour.
const VOID_EXTENT: u32 = 0x1FC;
pub const ETC2_PLANAR: u8 = 1;

/// The layouts that a key alone tells apart: the id of each, with the count and the value of the key's low bits.
pub fn keyed(format: Format) -> Vec<(u8, u8, u8)> {
    match format {
        Format::Bc7 => (0..8).map(|mode| (mode, mode + 1, 1 << mode)).collect(),
        Format::Bc6h => (0..).zip(BC6H_MODES).map(|(id, mode)| (id, if mode < 2 { 2 } else { 5 }, mode)).collect(),
        Format::Astc => vec![],
        Format::Etc2 | Format::Etc2Alpha => vec![(0, 0, 0)],
    }
}

/// The same for the kinds of one mode. Modes 4 and 5 of BC7 say which channel has its own indices, and how fine.
pub fn refinements(format: Format) -> impl Iterator<Item = (u8, u8, u8)> {
    let kinds = |mode: u8| (0..128 >> mode).map(move |kind| (mode, 8, (2 * kind + 1) << mode));
    kinds(4).chain(kinds(5)).filter(move |_| format == Format::Bc7)
}

/// The first 32 bits of `cell` that its layouts count.
#[inline]
pub fn head(format: Format, cell: &[u8]) -> u32 {
    u32::from_le_bytes(cell[format.first_byte()..].as_chunks().0[0])
}

/// Whether an ETC2 cell is differential and its blue overflows. The rare T and H cells that do so too count as well.
#[inline]
pub fn is_planar(head: u32) -> bool {
    let blue = (head >> 19 & 31) + ((head >> 16 & 7) ^ 4);
    (head >> 25 & 1 == 1) & !(4..36).contains(&blue)
}

/// The bits of `head` that decide an ASTC cell's layout.
#[inline]
pub fn astc_mode(head: u32) -> u32 {
    if head >> 11 & 3 == 1 { head & 0x1F80_1FFF } else { head & 0x1_FFFF }
}

/// The layout of an ASTC cell with one or two partitions of one endpoint mode.
pub fn astc_layout(head: u32) -> Option<u8> {
    let (partitions, endpoint_mode) = match head >> 11 & 3 {
        0 => (1, head >> 13 & 15),
        1 if head >> 23 & 3 == 0 => (2, head >> 25 & 15),
        _ => return None,
    };
    let shape = AstcShape { range: 0, channels: endpoint_mode as usize / 4 + 1, partitions };
    let room = 128usize.checked_sub(shape.start() + astc_weight_bits(head)?)?;
    let range = AstcShape::RANGES.rev().find(|&range| astc_bits(shape.count(), range) <= room)?;
    Some(AstcShape { range, ..shape }.id()).filter(|&id| Layout::field_count(Format::Astc, id).is_some())
}

/// The bits of the weights, and of the channel that a second plane of them is for, if the block mode is valid.
pub fn astc_weight_bits(head: u32) -> Option<usize> {
    let bits = |at: u32, count: u32| (head >> at & ((1 << count) - 1)) as usize;
    let (a, b, mut high, mut dual) = (bits(5, 2), bits(7, 2), bits(9, 1), bits(10, 1));
    let (precision, weights) = match (bits(0, 2), bits(2, 2), b) {
        (0, 0, _) => return None,
        (0, precision, 0 | 1) => (precision, 12 * (a + 2)),
        (0, precision, 2) => {
            (high, dual) = (0, 0);
            (precision, (a + 6) * (bits(9, 2) + 6))
        }
        (0, precision, _) => (precision, (a < 2).then_some(60)?),
        (precision, 0, _) => (precision, (b + 4) * (a + 2)),
        (precision, 1 | 2, _) => (precision, (b + 8) * (a + 2)),
        (precision, _, 0 | 1) => (precision, (b + 6) * (a + 2)),
        (precision, _, _) => (precision, b * (a + 2)),
    };
    let (weights, range) = (weights << dual, 2 * precision + bits(4, 1) - 2 + 6 * high);
    let len = astc_bits(weights, range);
    (weights <= 64 && (24..=96).contains(&len)).then_some(len + 2 * dual)
}

pub fn is_void_extent(head: u32) -> bool {
    head & 0x1FF == VOID_EXTENT
}
