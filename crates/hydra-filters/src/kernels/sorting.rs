//! Undoes the `fields` filter: restores each class's cells in the scratch, and merges them as the keys say.

use super::columns::{self, Columns};
use super::steps::{self, Aligned};
use crate::fields::class::{Class, Classes, Form, MAX_CLASSES};
use crate::fields::format::Format;
use crate::fields::layout::MAX_FIELDS;
use crate::fields::program::{CELL, KeySpread, PLANES, Program, Registers, TILE};
use crate::word::Width;
use core::hint::select_unpredictable;
use hydra_simd::Cpu;

/// What the merge knows of each key and class. Any byte is an index, so that none needs a check.
struct Tables {
    class_by_key: [u8; 256],
    /// 1 for a key of repeats.
    repeats: [u8; 256],
    /// The bits of a cell that each key holds.
    key_bits: [[u8; 16]; 256],
    /// Each class's next cell in the scratch.
    cursors: [u32; 256],
}

/// Restores whole `cells`, unless they have no room for `classes`. `sorted` is as long.
pub(crate) fn restore(cpu: Cpu, format: Format, classes: &Classes<'_>, cells: &mut [u8], sorted: &mut [u8]) {
    if classes.fit_in(format, cells.len() / format.cell_len()) {
        let mut spreads = [KeySpread::default(); MAX_CLASSES];
        restore_classes(cpu, format, classes, cells, sorted, &mut spreads);
        merge_classes(format, classes, &spreads, sorted, cells);
    }
}

/// Writes the cells of each class in turn to `sorted`, without the bits that their keys hold.
#[inline(never)]
fn restore_classes(
    cpu: Cpu,
    format: Format,
    classes: &Classes<'_>,
    mut planes: &[u8],
    mut sorted: &mut [u8],
    spreads: &mut [KeySpread],
) {
    let mut registers = Aligned::ZEROS;
    for (class, spread) in classes.all().iter().zip(spreads) {
        let room;
        (room, sorted) = sorted.split_at_mut(class.count * format.cell_len());
        if class.form == Form::Repeats {
            restore_distances(planes, &planes[class.count..], room, format.cell_len());
        } else {
            let program = Program::of(format, class);
            *spread = program.key_spread();
            restore_class(cpu, format, class, &program, planes, room, &mut registers.0);
        }
        planes = &planes[class.count * class.planes(format)..];
    }
}

/// Makes each repeat its distance, as a number of the length of a cell.
fn restore_distances(lows: &[u8], highs: &[u8], room: &mut [u8], cell_len: usize) {
    let mut distance = 1;
    room.fill(0);
    for ((cell, &low), &high) in room.chunks_exact_mut(cell_len).zip(lows).zip(highs) {
        let stored = u16::from_le_bytes([low, high]);
        distance = select_unpredictable(stored == 0, distance, stored);
        cell[..2].copy_from_slice(&distance.to_le_bytes());
    }
}

fn restore_class(
    cpu: Cpu,
    format: Format,
    class: &Class<'_>,
    program: &Program,
    planes: &[u8],
    room: &mut [u8],
    tile: &mut Registers,
) {
    let mut sums = [0; MAX_FIELDS];
    if let Form::Prefixed(prefix) = class.form {
        [tile[CELL], tile[CELL + 1]] = prefix.map(|byte| [byte; TILE]);
    }
    for (first, cells) in (0..).step_by(TILE).zip(room.chunks_mut(TILE * format.cell_len())) {
        for (plane, register) in tile[PLANES..][..class.planes(format)].iter_mut().enumerate() {
            let bytes = &planes[plane * class.count + first..];
            match bytes.first_chunk() {
                Some(whole) => *register = *whole,
                None => register[..bytes.len()].copy_from_slice(bytes),
            }
        }
        steps::run(cpu, program, tile, &mut sums);
        let bytes = Columns { bytes: tile[CELL..].as_flattened(), count: format.cell_len(), distance: TILE };
        columns::interleave(cpu, Width::One, bytes, cells);
    }
}

#[inline(never)]
fn merge_classes(format: Format, classes: &Classes<'_>, spreads: &[KeySpread], sorted: &[u8], block: &mut [u8]) {
    let mut tables = Tables { class_by_key: classes.by_key(), repeats: [0; _], key_bits: [[0; _]; _], cursors: [0; _] };
    for (index, class) in classes.all().iter().enumerate() {
        tables.cursors[index + 1] = tables.cursors[index] + class.count as u32;
    }
    for (key, class) in tables.class_by_key.into_iter().map(usize::from).enumerate() {
        tables.repeats[key] = u8::from(classes.all()[class].form == Form::Repeats);
        spreads[class].apply(key as u8, &mut tables.key_bits[key]);
    }
    match format.cell_len() {
        8 => merge::<8>(sorted, &mut tables, block),
        _ => merge::<16>(sorted, &mut tables, block),
    }
}

/// Fills `block`. It ends with the keys, so a cell that is written never reaches the key of a later one.
#[inline(never)]
fn merge<const LEN: usize>(sorted: &[u8], tables: &mut Tables, block: &mut [u8]) {
    const BATCH: usize = 256;
    let (sorted, count) = (sorted.as_chunks::<LEN>().0, block.len() / LEN);
    let (mut keys, mut repeats) = ([0; BATCH], [0; BATCH]);
    for first in (0..count).step_by(BATCH) {
        let (keys, mut found) = (&mut keys[..BATCH.min(count - first)], 0);
        keys.copy_from_slice(&block[count * (LEN - 1) + first..][..keys.len()]);
        let cells = block.as_chunks_mut::<LEN>().0;
        for (at, (cell, &key)) in cells[first..].iter_mut().zip(&*keys).enumerate() {
            let key = usize::from(key);
            let cursor = &mut tables.cursors[usize::from(tables.class_by_key[key])];
            let Some(own) = sorted.get(*cursor as usize) else {
                core::hint::cold_path();
                *cell = [0; LEN];
                continue;
            };
            *cursor += 1;
            *cell = core::array::from_fn(|byte| own[byte] | tables.key_bits[key][byte]);
            // Repeats come in no pattern, so a branch for them would often be guessed wrong.
            repeats[found % BATCH] = at as u8;
            found += usize::from(tables.repeats[key]);
        }
        for at in repeats[..found].iter().map(|&at| first + usize::from(at)) {
            let distance = u16::from_le_bytes([cells[at][0], cells[at][1]]);
            if let Some(&earlier) = cells.get(at.wrapping_sub(distance.into())) {
                cells[at] = earlier;
            }
        }
    }
}
