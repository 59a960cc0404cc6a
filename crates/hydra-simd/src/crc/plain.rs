//! The checksum without instructions for it: exclusive-ors shorten the bytes, and tables do the rest.

use super::times_x;
use crate::tiers::Portable;
use crate::{Chosen, Cpu, Lanes, VECTOR, Vector, Vectors, compiled_for};

/// The polynomial divides `x^300 + x^155 + x^117 + x^89 + 1`, and so its eighth power. A byte can therefore be
/// cleared, with no change to the checksum, by adding it to the bytes at these distances after it.
const DISTANCES: [usize; 4] = [300 - 155, 300 - 117, 300 - 89, 300];
/// Whole vectors that cover the longest distance.
const REACH: usize = DISTANCES[3].next_multiple_of(VECTOR);
const TILE: usize = 2048;

/// `TABLES[n][byte]` is the state after that byte and `n` zeros.
static TABLES: [[u32; 256]; 4] = {
    let mut tables = [[0; 256]; 4];
    let mut byte = 0;
    while byte < 256 {
        let (mut state, mut bit) = (byte as u32, 0);
        while bit < 32 {
            state = times_x(state);
            tables[bit / 8][byte] = state;
            bit += 1;
        }
        byte += 1;
    }
    tables
};

/// The state after `bytes`.
pub fn update(cpu: Cpu, state: u32, bytes: &[u8]) -> u32 {
    if bytes.len() < 3 * REACH {
        return by_tables(state, bytes);
    }
    let (whole, rest) = bytes.as_chunks();
    // A processor with wider vectors has instructions for the checksum too, and x86's baseline vectors do for this.
    let state = match cpu.chosen() {
        Chosen::Narrow(simd) if !cfg!(any(target_arch = "x86", target_arch = "x86_64")) => {
            by_vectors(simd, state, whole)
        }
        _ => by_vectors(Portable, state, whole),
    };
    by_tables(state, rest)
}

#[inline(never)]
pub fn by_tables(mut state: u32, bytes: &[u8]) -> u32 {
    let (words, rest) = bytes.as_chunks();
    for &word in words {
        let bytes = (state ^ u32::from_le_bytes(word)).to_le_bytes();
        state = (0..4).fold(0, |state, index| state ^ TABLES[3 - index][usize::from(bytes[index])]);
    }
    rest.iter().fold(state, |state, &byte| state >> 8 ^ TABLES[0][usize::from(state as u8 ^ byte)])
}

fn by_vectors(simd: impl Vectors, state: u32, vectors: &[[u8; VECTOR]]) -> u32 {
    let (cleared, kept) = vectors.split_at(vectors.len() - REACH / VECTOR);
    // The values of the latest bytes at the time that they were cleared, then room for a tile of them.
    let mut values = [0; REACH + TILE];
    let mut left = [[0; VECTOR]; REACH / VECTOR];
    compiled_for!(simd, {
        let mut first = cleared[0];
        first.iter_mut().zip(state.to_le_bytes()).for_each(|(byte, state)| *byte ^= state);
        values[REACH - VECTOR..REACH].copy_from_slice(&first);
        for tile in cleared[1..].chunks(TILE / VECTOR) {
            for (index, vector) in (0..TILE / VECTOR).zip(tile) {
                let window = &mut values[index * VECTOR..][..REACH + VECTOR];
                with_earlier(simd, vector, window).store(&mut window[REACH..].as_chunks_mut().0[0]);
            }
            values.copy_within(tile.len() * VECTOR..tile.len() * VECTOR + REACH, 0);
        }
        values[REACH..2 * REACH].fill(0);
        for (index, (left, vector)) in left.iter_mut().zip(kept).enumerate() {
            with_earlier(simd, vector, &values[index * VECTOR..][..REACH]).store(left);
        }
    });
    by_tables(0, left.as_flattened())
}

/// `vector` plus what clearing the bytes before it has added. `earlier` starts with the last [`REACH`] of their values.
#[inline(always)]
fn with_earlier<S: Vectors>(simd: S, vector: &[u8; VECTOR], earlier: &[u8]) -> S::Vector {
    let mut sum = simd.load(vector);
    for distance in DISTANCES {
        sum = sum.xor(simd.load(&earlier[REACH - distance..].as_chunks().0[0]));
    }
    sum
}
