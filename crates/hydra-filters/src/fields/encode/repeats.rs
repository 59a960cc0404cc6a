//! Finds cells that repeat earlier ones whole. Planes would make a match in each of them out of one.

use crate::fields::format::Format;

/// For each cell, how many cells back an equal one lies, or 0. There must be fewer than 65,536.
pub fn distances(format: Format, raw: &[u8]) -> Vec<u16> {
    if format.cell_len() == 8 { search::<8>(raw.as_chunks().0) } else { search::<16>(raw.as_chunks().0) }
}

fn hash(cell: &[u8]) -> u64 {
    let mix = |hash: u64, word: &[u8; 8]| (hash.rotate_left(29) ^ u64::from_le_bytes(*word)).wrapping_mul(MULTIPLIER);
    cell.as_chunks().0.iter().fold(0, mix)
}

const MULTIPLIER: u64 = 0x9E37_79B9_7F4A_7C15;

/// Prefers the distance before, which costs least, and then one that will also do for the next cell.
fn search<const LEN: usize>(cells: &[[u8; LEN]]) -> Vec<u16> {
    let bits = cells.len().max(1).ilog2() + 2;
    let (mut singles, mut pairs) = (vec![0u16; 1 << bits], vec![0u16; 1 << (bits - 1)]);
    let (mut distances, mut last) = (vec![0; cells.len()], 1);
    for (at, cell) in cells.iter().enumerate() {
        let (own, next) = (hash(cell), cells.get(at + 1).unwrap_or(cell));
        let both = (own.rotate_left(17) ^ hash(next)).wrapping_mul(MULTIPLIER);
        let single = usize::from(std::mem::replace(&mut singles[(own >> (64 - bits)) as usize], at as u16));
        let pair = usize::from(std::mem::replace(&mut pairs[(both >> (65 - bits)) as usize], at as u16));
        if at < last {
            continue;
        }
        if cells[at - last] != *cell {
            if cells[single] != *cell {
                continue;
            }
            last = at - if cells[pair] == *cell && cells[pair + 1] == *next { pair } else { single };
        }
        distances[at] = last as u16;
    }
    distances
}

/// Writes the two planes of `distances`, with 0 for one that equals the one before.
pub fn store(distances: impl Iterator<Item = u16>, planes: &mut [u8]) {
    let ((lows, highs), mut last) = (planes.split_at_mut(planes.len() / 2), 1);
    for ((low, high), distance) in lows.iter_mut().zip(highs).zip(distances) {
        [*low, *high] = if distance == last { 0 } else { distance }.to_le_bytes();
        last = distance;
    }
}
