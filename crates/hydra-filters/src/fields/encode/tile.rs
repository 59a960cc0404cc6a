//! The fields of a tile of cells, and what is left of them after prediction.

use crate::fields::format::Format;
use crate::fields::program::{CELL, FIELDS, Prediction, Program, Registers, TILE};
use crate::kernels::columns::{self, Columns};
use crate::kernels::steps::run_moves;
use crate::word::Width;
use hydra_simd::Cpu;

/// Fills the registers of the cell and of the fields with a tile of `members`. The program is a reversed one.
pub fn load_fields(format: Format, program: &Program, raw: &[u8], members: &[u32], tile: &mut Registers) {
    fn gather<const LEN: usize>(raw: &[u8], members: &[u32], cells: &mut [u8]) {
        let (raw, cells) = (raw.as_chunks::<LEN>().0, cells.as_chunks_mut::<LEN>().0);
        cells.iter_mut().zip(members).for_each(|(cell, &member)| *cell = raw[member as usize]);
    }
    let (cpu, len) = (Cpu::best(), format.cell_len());
    let (mut cells, mut turned) = ([0; 16 * TILE], [0; 16 * TILE]);
    if len == 8 {
        gather::<8>(raw, members, &mut cells)
    } else {
        gather::<16>(raw, members, &mut cells)
    }
    // Interleaving `count` columns rotates the bits of each byte's index by those of the count: by 7 in all.
    columns::interleave(
        cpu,
        Width::One,
        Columns { bytes: &cells, count: 16, distance: len * 8 },
        &mut turned[..len * TILE],
    );
    let bytes = tile[CELL..CELL + len].as_flattened_mut();
    columns::interleave(cpu, Width::One, Columns { bytes: &turned, count: 8, distance: len * 16 }, bytes);
    run_moves(cpu, program.moves().0, tile);
}

/// What is stored of field `index`. `last` carries the cell before from tile to tile.
#[inline]
pub fn residuals(tile: &Registers, index: usize, prediction: &Prediction, last: &mut u8) -> [u8; TILE] {
    let Prediction { terms, mask, choice } = *prediction;
    let ([colour, endpoint, corner], mut out) = (terms.map(|term| &tile[usize::from(term)]), tile[FIELDS + index]);
    for (at, value) in out.iter_mut().enumerate() {
        *value = value.wrapping_sub(colour[at].wrapping_add(endpoint[at]).wrapping_sub(corner[at]) & mask);
    }
    if choice.is_summed() {
        let mut before = [std::mem::replace(last, out[TILE - 1]); TILE];
        before[1..].copy_from_slice(&out[..TILE - 1]);
        out.iter_mut().zip(before).for_each(|(value, before)| *value = value.wrapping_sub(before));
    }
    if !choice.is_whole() {
        out.iter_mut().for_each(|value| *value = (*value << 1 ^ (*value as i8 >> 7) as u8) & mask);
    }
    out
}
