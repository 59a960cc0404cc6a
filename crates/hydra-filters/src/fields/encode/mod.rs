//! The encoder's side: choosing a block's classes, and storing its cells by them.

mod choices;
mod evidence;
mod modes;
mod repeats;
mod roster;
mod tile;

use super::class::{Class, Classes, Form};
use super::format::Format;
use super::layout::MAX_FIELDS;
use super::program::{FIELDS, KEY, PLANES, Program, Registers, TILE};
use crate::kernels::steps::{Aligned, run_moves};
pub use evidence::Witness;
use hydra_simd::Cpu;
use roster::Roster;
use tile::{load_fields, residuals};

/// A class's count has 16 bits.
const MAX_CELLS: usize = u16::MAX as usize;

/// The list of the classes that suit `raw`.
pub(super) fn list_for(format: Format, raw: &[u8]) -> Vec<u8> {
    if raw.len() / format.cell_len() > MAX_CELLS {
        return Vec::new();
    }
    let distances = repeats::distances(format, raw);
    let (roster, members) = Roster::choose(format, raw, &distances);
    let (mut list, mut registers) = (Vec::new(), Aligned::ZEROS);
    for (class, members) in roster.classes().iter().zip(&members).skip(1) {
        let choices = choices::choose(format, class, raw, members, &mut registers.0);
        Class { count: members.len(), choices: &choices, ..*class }.write(&mut list);
    }
    list
}

impl Class<'_> {
    fn write(&self, list: &mut Vec<u8>) {
        let (form, prefix) = match &self.form {
            Form::Keyed(bits) => (*bits, &[][..]),
            Form::Named => (9, &[][..]),
            Form::Prefixed(prefix) => (10, &prefix[..]),
            Form::Repeats => (11, &[][..]),
        };
        list.extend([form, self.key]);
        list.extend((self.count as u16).to_le_bytes());
        list.extend(prefix);
        list.extend((self.form != Form::Repeats).then_some(self.layout_id));
        list.extend(self.choices);
    }
}

/// # Panics
/// If there are classes besides the plain one, and they were not fitted to `raw`.
pub(super) fn apply(format: Format, classes: &Classes<'_>, raw: &[u8], out: &mut [u8]) {
    let count = raw.len() / format.cell_len();
    let end = count * format.cell_len();
    let has_repeats = classes.all().iter().any(|class| class.form == Form::Repeats);
    let distances = if has_repeats { repeats::distances(format, raw) } else { vec![0; count] };
    let members = Roster::of(format, classes.all()).members(raw, &distances).unwrap_or_default();
    let counts = classes.all().iter().map(|class| class.count);
    assert!(members.iter().map(Vec::len).eq(counts), "the filter was fitted to other bytes");
    out[end..].copy_from_slice(&raw[end..]);
    let (mut planes, keys) = out[..end].split_at_mut(end - count);
    let mut registers = Aligned::ZEROS;
    for (class, members) in classes.all().iter().zip(&members).filter(|(class, _)| class.count > 0) {
        let own;
        (own, planes) = planes.split_at_mut(class.count * class.planes(format));
        if !matches!(class.form, Form::Keyed(_)) {
            members.iter().for_each(|&cell| keys[cell as usize] = class.key);
        }
        match class.form {
            Form::Repeats => repeats::store(members.iter().map(|&cell| distances[cell as usize]), own),
            _ => store_class(format, class, raw, members, own, keys, &mut registers.0),
        }
    }
    planes.fill(0);
}

/// Writes the planes of the cells `members` of `raw`, and their keys if those are part of them.
fn store_class(
    format: Format,
    class: &Class<'_>,
    raw: &[u8],
    members: &[u32],
    planes: &mut [u8],
    keys: &mut [u8],
    tile: &mut Registers,
) {
    let (program, mut lasts) = (Program::of(format, class).reversed(), [0; MAX_FIELDS]);
    for (first, members) in (0..).step_by(TILE).zip(members.chunks(TILE)) {
        load_fields(format, &program, raw, members, tile);
        for (index, prediction) in program.predictions().iter().enumerate().rev() {
            tile[FIELDS + index] = residuals(tile, index, prediction, &mut lasts[index]);
        }
        run_moves(Cpu::best(), program.moves().1, tile);
        for (plane, register) in planes.chunks_exact_mut(class.count).zip(&tile[PLANES..]) {
            plane[first..][..members.len()].copy_from_slice(&register[..members.len()]);
        }
        if let Form::Keyed(_) = class.form {
            members.iter().zip(tile[KEY]).for_each(|(&cell, key)| keys[cell as usize] = key);
        }
    }
}
