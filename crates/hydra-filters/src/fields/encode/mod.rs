//! The encoder's side: choosing a block's classes, and storing its cells by them.

mod choices;
mod evidence;
mod modes;
mod repeats;
mod roster;

use super::layout::MAX_FIELDS;
use super::program::{CELL, FIELDS, KEY, PLANES, Prediction, Program, Registers, TILE};
use super::{Class, Classes, Fields, Form, Format};
use crate::kernels::columns::{self, Columns};
use crate::kernels::steps::{Aligned, run_moves};
use crate::word::Width;
pub use evidence::Witness;
use hydra_simd::Cpu;
use roster::Roster;

/// A class's count has 16 bits.
const MAX_CELLS: usize = u16::MAX as usize;

impl Fields {
    /// The filter with the classes that suit `raw`, to which alone it can be applied.
    pub fn fit(&self, raw: &[u8]) -> Self {
        let (format, plain) = (self.format, Self::unfitted(self.format));
        if raw.len() / format.cell_len() > MAX_CELLS {
            return plain;
        }
        let distances = repeats::distances(format, raw);
        let (roster, members) = Roster::choose(format, raw, &distances);
        let (mut list, mut registers) = (Vec::new(), Aligned::ZEROS);
        for (class, members) in roster.classes().iter().zip(&members).skip(1) {
            let choices = choices::choose(format, class, raw, members, &mut registers.0);
            Class { count: members.len(), choices: &choices, ..*class }.write(&mut list);
        }
        Self::with_list(format, &list).expect("a roster is valid")
    }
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
/// If `fields` has classes, and was not fitted to `raw`.
pub(super) fn apply(fields: &Fields, raw: &[u8], out: &mut [u8]) {
    let (format, count) = (fields.format, raw.len() / fields.format.cell_len());
    let (classes, end) = (fields.classes(count), count * format.cell_len());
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

/// Fills the registers of the cell and of the fields with a tile of `members`. The program is a reversed one.
fn load_fields(format: Format, program: &Program, raw: &[u8], members: &[u32], tile: &mut Registers) {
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
fn residuals(tile: &Registers, index: usize, prediction: &Prediction, last: &mut u8) -> [u8; TILE] {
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

impl<'a> Classes<'a> {
    fn of(classes: &[Class<'a>]) -> Self {
        let mut all = Self { list: [Class::PLAIN; _], len: classes.len() };
        all.list[..classes.len()].copy_from_slice(classes);
        all
    }
}
