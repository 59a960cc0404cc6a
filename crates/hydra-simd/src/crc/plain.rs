//! The checksum without instructions for it: exclusive-ors shorten the bytes, and tables do the rest.

use crate::tiers::Portable;
use crate::{Chosen, Cpu, Lanes, VECTOR, Vector, Vectors, compiled_for};

/// The polynomial divides `x^300 + x^155 + x^117 + x^89 + 1`, and so its eighth power. A byte can therefore be
/// cleared, with no change to the checksum, by adding it to the bytes at these distances after it.
const DISTANCES: [usize; 4] = [300 - 155, 300 - 117, 300 - 89, 300];
/// Whole vectors that cover the longest distance.
const REACH: usize = DISTANCES[3].next_multiple_of(VECTOR);
const TILE: usize = 2048;

/// `state` times x, modulo the polynomial. Bit 31 stands for x to the power of 0.
pub const fn times_x(state: u32) -> u32 {
    const POLYNOMIAL: u32 = 0xEDB8_8320;
    state >> 1 ^ if state & 1 == 1 { POLYNOMIAL } else { 0 }
}

/// `TABLES[n][nibble]` is the state after a word with only that nibble, at place `n`. Tables for whole bytes would be a
/// twentieth of the decoder as wasm, and these only see a few hundred bytes.
static TABLES: [[u32; 16]; 8] = {
    let (mut tables, mut index) = ([[0; 16]; 8], 0);
    while index < 8 * 16 {
        let (mut state, mut bit) = ((index as u32 % 16) << (index / 16 * 4), 0);
        while bit < 32 {
            (state, bit) = (times_x(state), bit + 1);
        }
        tables[index / 16][index % 16] = state;
        index += 1;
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
    let term = |word: u32, place: usize| TABLES[place][(word >> (4 * place)) as usize % 16];
    for &word in words {
        let word = state ^ u32::from_le_bytes(word);
        state = (0..8).fold(0, |state, place| state ^ term(word, place));
    }
    for &byte in rest {
        let word = (state ^ u32::from(byte)) << 24;
        state = state >> 8 ^ term(word, 6) ^ term(word, 7);
    }
    state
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
