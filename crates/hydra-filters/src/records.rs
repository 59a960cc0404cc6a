//! The `records` filter: each column of a table on its own, as differences, in byte planes.

use crate::kernels::columns::{self, Columns};
use crate::kernels::planes::{self, MAX_ORDER};
use crate::word::{Width, get, put, with_width};
use crate::{FilterError, Scratch, Transform, WRONG_LENGTH, require};
use hydra_model::{Unit, Work};
use std::fmt;

/// From this many bytes a record, sums are faster across rows than along each column.
const WIDE: usize = 128;

/// The shape of a table, and how its columns are predicted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Records {
    /// The bytes in a word.
    pub width: Width,
    /// The words in a record.
    pub columns: u16,
    /// How many times differences are taken down each column.
    pub order: u8,
}

impl Records {
    /// The bytes in a record.
    pub fn stride(&self) -> usize {
        usize::from(self.columns) * self.width.bytes()
    }

    fn undo_table<const W: usize>(&self, table: &mut [u8], scratch: &mut Scratch) {
        let (cpu, count, order) = (scratch.cpu, usize::from(self.columns), usize::from(self.order));
        let (words, rows) = (scratch.take(table.len()), table.len() / self.stride());
        let planes = planes::planes_of::<W>(table);
        let across_rows = self.stride() >= WIDE;
        if across_rows {
            planes::join(cpu, planes, 0, words);
        } else {
            for (column, words) in words.chunks_exact_mut(rows * W).enumerate() {
                planes::join(cpu, planes.map(|plane| &plane[column * rows..][..rows]), order, words);
            }
        }
        columns::interleave::<W>(cpu, Columns { bytes: words, count, distance: rows * W }, table);
        if across_rows && order > 0 {
            cpu.run(
                #[inline(always)]
                || add_predictions::<W>(table.as_chunks_mut().0, count, order),
            );
        }
    }
}

/// Adds to each row of `count` words what the rows above it predict.
#[inline(always)]
fn add_predictions<const W: usize>(table: &mut [[u8; W]], count: usize, order: usize) {
    for row in 1..table.len() / count {
        let (done, rest) = table.split_at_mut(row * count);
        let [a, b, c] = [1, 2, MAX_ORDER].map(|back| &done[row.saturating_sub(back) * count..][..count]);
        let words = rest[..count].iter_mut().zip(a).zip(b).zip(c).map(|(((x, a), b), c)| (x, get(a), get(b), get(c)));
        let add = |word: &mut [u8; W], prediction: u32| put(word, get(word).wrapping_add(prediction));
        match order.min(row) {
            1 => words.for_each(|(word, a, _, _)| add(word, a)),
            2 => words.for_each(|(word, a, b, _)| add(word, a.wrapping_mul(2).wrapping_sub(b))),
            _ => words.for_each(|(word, a, b, c)| add(word, a.wrapping_sub(b).wrapping_mul(3).wrapping_add(c))),
        }
    }
}

impl Transform for Records {
    fn parse(params: &[u8]) -> Result<Self, FilterError> {
        let &[form, low, high] = params else { return Err(WRONG_LENGTH) };
        let filter = Self { width: Width::parse(form)?, columns: u16::from_le_bytes([low, high]), order: form >> 2 };
        require(usize::from(filter.order) <= MAX_ORDER, "the records filter's order is above 3")?;
        require(filter.columns > 0, "the records filter has no columns")?;
        let splits_bytes = filter.width == Width::One && filter.columns > 1;
        require(filter.order > 0 || splits_bytes, "the records filter of order 0 needs several one-byte columns")?;
        Ok(filter)
    }

    fn params(&self) -> Vec<u8> {
        [&[self.width as u8 | self.order << 2][..], &self.columns.to_le_bytes()].concat()
    }

    #[cfg(feature = "encoder")]
    fn apply(&self, raw: &[u8], _start: usize, out: &mut [u8]) {
        let (table, tail) = raw.split_at(raw.len() / self.stride() * self.stride());
        out[table.len()..].copy_from_slice(tail);
        if table.is_empty() {
            return;
        }
        let (count, mut words) = (usize::from(self.columns), vec![0; table.len()]);
        let distance = table.len() / count;
        with_width!(self.width, W => hydra_cpu::Cpu::best().run(#[inline(always)] || {
            columns::gather::<W>(table, count, &mut words, distance);
            for column in words.chunks_exact_mut(distance) {
                planes::differences::<W>(column, self.order.into());
            }
            planes::split::<W>(&words, out, crate::word::zigzag::<W>);
        }));
    }

    fn undo(&self, block: &mut [u8], _start: usize, scratch: &mut Scratch) {
        let len = block.len() / self.stride() * self.stride();
        if len > 0 {
            with_width!(self.width, W => self.undo_table::<W>(&mut block[..len], scratch));
        }
    }

    fn work(&self, len: usize) -> Work {
        let sums = if self.stride() >= WIDE { self.order.min(1) } else { self.order };
        Work::of(&[(Unit::RecordsByte, len), (Unit::SumByte, len * usize::from(sums))])
    }
}

impl fmt::Display for Records {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "({}x{}bit,order{})", self.columns, 8 * self.width.bytes(), self.order)
    }
}
