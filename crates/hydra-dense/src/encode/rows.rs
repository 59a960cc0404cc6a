//! Describes a block's stretches, and finds the length of rows where no filter has told it.

use crate::header::{Header, MAX_BLOCK_LEN, MAX_STRETCHES};
use crate::literals::clues::{LONGEST_RECORD, Stretch};
use hydra_search::{Block, Planes};

const SPOTS: usize = 64;
const SPOT_LEN: usize = 64;
/// Bytes of no known kind are taken for words of this length.
const WORD: usize = 4;

/// A header with the stretches of `block`, as far as its `planes` tell them.
pub fn describe(block: &Block<'_>, planes: &[Planes]) -> Header {
    let (mut header, mut bytes) = (Header::default(), block.bytes());
    let records = Planes { len: bytes.len(), across: if block.stride > 1 { block.stride } else { WORD }, row: None };
    for planes in planes.iter().filter(|planes| planes.len > 0).take(MAX_STRETCHES - 1).chain([&records]) {
        // A ragged end is not worth a stretch.
        let len = if planes.len + SPOT_LEN < bytes.len() { planes.len } else { bytes.len() };
        let Some(bytes) = bytes.split_off(..len).filter(|bytes| !bytes.is_empty()) else { break };
        let across = planes.across.clamp(1, MAX_BLOCK_LEN / 2);
        let row = planes.row.unwrap_or_else(|| likeliest_row(bytes, across)).clamp(2, MAX_BLOCK_LEN);
        header.stretches[header.stretch_count] = Stretch { len: len as u32, across: across as u32, row: row as u32 };
        header.stretch_count += 1;
    }
    header
}

/// Of the widths of textures and the next few records or planes, the distance at which `bytes` are most alike.
fn likeliest_row(bytes: &[u8], across: usize) -> usize {
    let unit = if across <= LONGEST_RECORD as usize { across } else { 1 };
    let rows = (2..=11).map(|bits| unit << bits).chain([2 * across, 3 * unit, 6 * unit]);
    rows.filter(|&row| 2 * row + SPOT_LEN < bytes.len()).min_by_key(|&row| unlikeness(bytes, row)).unwrap_or(2 * across)
}

/// Roughly the bits in the differences from `row` back, at spots in the second half of `bytes`.
fn unlikeness(bytes: &[u8], row: usize) -> u32 {
    let step = (bytes.len() / 2 - SPOT_LEN / 2) / SPOTS;
    let spots = (0..SPOTS).map(|spot| bytes.len() - SPOT_LEN - spot * step);
    let pairs = spots.flat_map(|at| bytes[at..at + SPOT_LEN].iter().zip(&bytes[at - row..]));
    pairs.map(|(byte, above)| 8 - byte.abs_diff(*above).leading_zeros()).sum()
}
