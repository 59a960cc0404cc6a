//! A class's way from planes to cells, as steps on registers that each hold one byte of many cells.

use super::class::{Choice, Class, Form};
use super::format::Format;
use super::layout::{Field, Layout, MAX_FIELDS};
use core::ops::Range;

/// The cells in a register.
pub const TILE: usize = 128;
/// A power of two, so that an index needs no check.
pub const REGISTERS: usize = 64;
pub type Registers = [[u8; TILE]; REGISTERS];

/// The registers of the planes, of the key, of the cell's bytes, of the fields, and the one that stays zero.
///
/// A decoder leaves the key's zero too, and adds its bits as it merges the classes.
pub const PLANES: usize = 0;
pub const KEY: usize = 16;
pub const CELL: usize = KEY + 1;
pub const FIELDS: usize = CELL + 16;
pub const ZERO: usize = FIELDS + MAX_FIELDS;

/// Each bit of a cell is moved at most twice.
const MAX_MOVES: usize = 2 * 128;

impl Choice {
    /// The registers of the two fields that predict `field` by their sum, and of the one that is taken from it.
    pub fn terms(self, field: usize, channels: usize) -> [u8; 3] {
        let (back, channel) = (usize::from(self.0 & 3) % 3 * channels, field % channels);
        let (has_endpoint, has_colour) = (back > 0 && back <= field, self.0 & Self::COLOUR != 0 && channel > 0);
        let term = |holds: bool, back: usize| if holds { FIELDS + field - back } else { ZERO } as u8;
        [term(has_colour, channel), term(has_endpoint, back), term(has_colour && has_endpoint, back + channel)]
    }
}

/// `to = onto | from << shift & mask`, of registers. A negative shift is to the right.
#[derive(Clone, Copy, Default)]
pub struct Move {
    pub from: u8,
    pub to: u8,
    /// [`ZERO`] in the first move to a register, and else that register.
    pub onto: u8,
    pub shift: i8,
    pub mask: u8,
}

/// Turns a field's residual into its value. Both lie at the top of their bytes.
#[derive(Clone, Copy, Default)]
pub struct Prediction {
    pub terms: [u8; 3],
    pub mask: u8,
    pub choice: Choice,
}

/// The moves from a class's key to its cell, and then empty ones.
#[derive(Clone, Copy, Default)]
pub struct KeySpread([Move; 8]);

impl KeySpread {
    /// Sets the bits of `cell` that are set in `key`.
    pub fn apply(&self, key: u8, cell: &mut [u8; 16]) {
        for step in self.0.iter().take_while(|step| step.mask != 0) {
            cell[(usize::from(step.to) - CELL) % 16] |= key.rotate_left(step.shift as u32) & step.mask;
        }
    }
}

/// Moves to the fields and the other bits, predictions, and moves from the fields.
pub struct Program {
    moves: [Move; MAX_MOVES],
    gathers: usize,
    len: usize,
    /// A bit for each register that has been moved to.
    written: u64,
    predictions: [Prediction; MAX_FIELDS],
    fields: usize,
    /// Makes a place in a layout one in the registers.
    first_bit: usize,
}

impl Program {
    /// The program of `class`, which is valid and not of repeats.
    #[inline(never)]
    pub fn of(format: Format, class: &Class<'_>) -> Self {
        let layout = Layout::of(format, class.layout_id);
        let mut program = Self {
            moves: [Move::default(); MAX_MOVES],
            gathers: 0,
            len: 0,
            written: 0,
            predictions: [Prediction::default(); MAX_FIELDS],
            fields: layout.fields().len(),
            first_bit: 8 * format.first_byte(),
        };
        for (index, (field, prediction)) in layout.fields().iter().zip(&mut program.predictions).enumerate() {
            let choice = class.choice(index);
            *prediction = Prediction { terms: choice.terms(index, layout.channels), mask: field.mask(), choice };
        }
        program.add_gathers(format, class, layout.fields());
        program.gathers = program.len;
        for (index, field) in layout.fields().iter().enumerate() {
            let mut from = bits_of(index, field).start;
            for run in field.runs() {
                program.add(from, program.in_cell(run[0].into()), run.len());
                from += run.len();
            }
        }
        program
    }

    fn add_gathers(&mut self, format: Format, class: &Class<'_>, fields: &[Field]) {
        let (mut free, mut rest) = (Places::first(8 * class.planes(format)), Places::first(8 * format.cell_len()));
        fields.iter().flat_map(Field::runs).for_each(|run| rest.remove(run[0].into(), run.len()));
        match class.form {
            Form::Keyed(_) => {
                let (mut filled, first) = (0, 8 * format.key_byte());
                while filled < 8 {
                    let run = rest.take_run(if fields.is_empty() { first } else { 0 }, 8 - filled);
                    self.add(8 * KEY + filled, self.in_cell(run.start), run.len());
                    filled += run.len();
                }
            }
            Form::Prefixed(_) => rest.remove(0, 16),
            Form::Named | Form::Repeats => {}
        }
        let mut end = 0;
        for (is_whole, slot) in [(true, 8), (false, 4)] {
            for (index, field) in fields.iter().enumerate().filter(|&(at, _)| class.choice(at).is_whole() == is_whole) {
                let len = field.width().min(slot);
                end += slot;
                free.remove(end - len, len);
                self.add(8 * PLANES + end - len, bits_of(index, field).start, len);
            }
        }
        for (index, field) in fields.iter().enumerate().filter(|&(at, _)| !class.choice(at).is_whole()) {
            let bits = bits_of(index, field);
            self.fill(&mut free, bits.start + 4..bits.end);
        }
        while !rest.is_empty() {
            let run = rest.take_run(0, 8);
            let to = self.in_cell(run.start);
            self.fill(&mut free, to..to + run.len());
        }
    }

    /// Fills bits of one register from the first `free` places of the planes.
    #[inline(never)]
    fn fill(&mut self, free: &mut Places, mut to: Range<usize>) {
        while !to.is_empty() {
            let run = free.take_run(0, to.len());
            self.add(8 * PLANES + run.start, to.start, run.len());
            to.start += run.len();
        }
    }

    fn in_cell(&self, place: usize) -> usize {
        8 * CELL + (place ^ self.first_bit)
    }

    /// Moves `len` bits, which lie in one register at either end. Bits are counted through all registers.
    #[inline(never)]
    fn add(&mut self, from: usize, to: usize, len: usize) {
        let (shift, mask) = ((to % 8) as i8 - (from % 8) as i8, (((1u32 << len) - 1) << (to % 8)) as u8);
        self.push(Move { from: (from / 8) as u8, to: (to / 8) as u8, onto: 0, shift, mask });
    }

    fn push(&mut self, step: Move) {
        let onto = if self.written >> step.to & 1 == 1 { step.to } else { ZERO as u8 };
        self.moves[self.len] = Move { onto, ..step };
        self.written |= 1 << step.to;
        self.len += 1;
    }

    /// The moves before the predictions, and those after them.
    pub fn moves(&self) -> (&[Move], &[Move]) {
        self.moves[..self.len].split_at(self.gathers)
    }

    pub fn key_spread(&self) -> KeySpread {
        let mut spread = KeySpread::default();
        spread
            .0
            .iter_mut()
            .zip(&self.moves)
            .filter(|(_, step)| usize::from(step.from) == KEY)
            .for_each(|(to, step)| *to = *step);
        spread
    }

    pub fn predictions(&self) -> &[Prediction] {
        &self.predictions[..self.fields]
    }

    /// Its work on a tile, in moves. Loading a plane and storing a byte of the cells take about as long as one each.
    pub fn steps(&self) -> usize {
        let sums = self.predictions().iter().filter(|prediction| prediction.choice.is_summed()).count();
        let bytes = (self.written >> CELL & 0xFFFF).count_ones() as usize;
        self.len + 2 * self.fields + 4 * sums + 3 * bytes
    }

    /// The same moves the other way round and in the other order: from cells to fields, and then to planes.
    #[cfg(feature = "encoder")]
    pub fn reversed(&self) -> Self {
        let mut reversed = Self { gathers: self.len - self.gathers, len: 0, written: 0, ..*self };
        for &Move { from, to, shift, mask, .. } in self.moves[..self.len].iter().rev() {
            let mask = if shift < 0 { mask << -shift } else { mask >> shift };
            reversed.push(Move { from: to, to: from, onto: 0, shift: -shift, mask });
        }
        reversed
    }
}

/// The bits of the registers that hold `field`.
fn bits_of(index: usize, field: &Field) -> Range<usize> {
    let end = 8 * (FIELDS + index + 1);
    end - field.width()..end
}

/// A set of places in a cell or its planes.
struct Places(u128);

impl Places {
    fn first(count: usize) -> Self {
        Self(u128::MAX >> (128 - count))
    }

    fn is_empty(&self) -> bool {
        self.0 == 0
    }

    fn remove(&mut self, start: usize, len: usize) {
        self.0 &= !(u128::from((1u32 << len) - 1) << start);
    }

    /// Takes the first run from place `from` on, of at most `most` places and within one byte. There must be one.
    #[inline(never)]
    fn take_run(&mut self, from: usize, most: usize) -> Range<usize> {
        let start = from + (self.0 >> from).trailing_zeros() as usize;
        let len = most.min(8 - start % 8).min(((self.0 >> start) as u8).trailing_ones() as usize);
        self.remove(start, len);
        start..start + len
    }
}
