//! The `records` filter: each column of a table on its own, as differences, in byte planes.

use crate::kernels::columns::{self, Columns};
use crate::kernels::planes::{self, MAX_ORDER};
use crate::kernels::predict;
use crate::word::Width;
#[cfg(feature = "encoder")]
use crate::word::with_width;
use crate::{FilterError, Transform, WRONG_LENGTH, require};
use core::fmt;
use hydra_model::{Unit, Work};
use hydra_simd::{Cpu, Scratch};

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

    fn undo_table(&self, cpu: Cpu, table: &mut [u8], scratch: &mut Scratch<'_>) {
        let (count, order) = (usize::from(self.columns), usize::from(self.order));
        let (words, rows) = (scratch.take(table.len()), table.len() / self.stride());
        let column_len = rows * self.width.bytes();
        let across_rows = self.stride() >= WIDE;
        if across_rows {
            planes::join(cpu, self.width, table, 0, 0, words);
        } else {
            for (column, words) in words.chunks_exact_mut(column_len).enumerate() {
                planes::join(cpu, self.width, table, column * rows, order, words);
            }
        }
        columns::interleave(cpu, self.width, Columns { bytes: words, count, distance: column_len }, table);
        if across_rows && order > 0 {
            let stride = self.stride();
            // Each of the first rows has fewer rows above it than the order.
            for row in (1..=order).take_while(|&row| row < rows) {
                let end = if row < order { (row + 1) * stride } else { table.len() };
                predict::add(cpu, self.width, table, row * stride..end, stride as isize, row);
            }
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

    #[cfg(feature = "encoder")]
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
        with_width!(self.width, W => Cpu::best().run(#[inline(always)] || {
            columns::gather::<W>(table, count, &mut words, distance);
            for column in words.chunks_exact_mut(distance) {
                planes::differences::<W>(column, self.order.into());
            }
            planes::split::<W>(&words, out, crate::word::zigzag::<W>);
        }));
    }

    fn undo(&self, cpu: Cpu, block: &mut [u8], _start: usize, scratch: &mut Scratch<'_>) {
        let len = block.len() / self.stride() * self.stride();
        if len > 0 {
            self.undo_table(cpu, &mut block[..len], scratch);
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
