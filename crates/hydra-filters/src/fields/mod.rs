//! The `fields` filter, for BC7, BC6H, ASTC and ETC2: cells sorted by class, and their fields predicted, in planes.
//!
//! The first byte that a cell is stored as is its *key*, which names its *class*. A class has a `layout`, which says
//! where the fields of its cells lie, and from which a `program` for the kernel is made.
//! `docs/format-fields.md` specifies all of it.

pub(crate) mod class;
#[cfg(feature = "encoder")]
mod encode;
pub(crate) mod format;
pub(crate) mod layout;
pub(crate) mod program;

use crate::kernels::sorting;
use crate::{FilterError, Transform, WRONG_LENGTH};
use class::{Classes, Form, MAX_LIST_LEN};
use core::fmt;
#[cfg(feature = "encoder")]
pub use encode::Witness;
pub use format::Format;
use hydra_model::{Unit, Work};
use hydra_simd::{Cpu, Scratch};
use program::{Program, TILE};

/// A texture's format, and the classes of one block's cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fields {
    /// What a cell holds.
    pub format: Format,
    list_len: u8,
    list: [u8; MAX_LIST_LEN],
}

impl Fields {
    /// The filter with only the plain class. It can be applied to any bytes, unlike one that was fitted to others.
    pub fn unfitted(format: Format) -> Self {
        Self { format, list_len: 0, list: [0; MAX_LIST_LEN] }
    }

    /// The filter with the classes that suit `raw`, to which alone it can be applied.
    #[cfg(feature = "encoder")]
    pub fn fit(&self, raw: &[u8]) -> Self {
        Self::with_list(self.format, &encode::list_for(self.format, raw)).expect("a roster is valid")
    }

    /// The cells and the planes of each class in a block of `len` bytes, in the order in which they are stored.
    #[cfg(feature = "encoder")]
    pub fn class_planes(&self, len: usize) -> Vec<(usize, usize)> {
        let classes = self.classes(len / self.format.cell_len());
        classes.all().iter().map(|class| (class.count, class.planes(self.format))).collect()
    }

    #[inline(never)]
    fn with_list(format: Format, list: &[u8]) -> Result<Self, FilterError> {
        let mut fields = Self { list_len: list.len() as u8, ..Self::unfitted(format) };
        fields.list.get_mut(..list.len()).ok_or(WRONG_LENGTH)?.copy_from_slice(list);
        Classes::read(format, list, 0)?.all().iter().try_for_each(|class| class.check(format))?;
        Ok(fields)
    }

    fn classes(&self, cells: usize) -> Classes<'_> {
        Classes::read(self.format, &self.list[..self.list_len.into()], cells).unwrap_or_else(|_| Classes::only_plain())
    }
}

impl Transform for Fields {
    fn parse(params: &[u8]) -> Result<Self, FilterError> {
        let (&format, list) = params.split_first().ok_or(WRONG_LENGTH)?;
        let format = Format::ALL.get(usize::from(format));
        Self::with_list(*format.ok_or(FilterError::Invalid("the fields filter has an unknown format"))?, list)
    }

    #[cfg(feature = "encoder")]
    fn params(&self) -> Vec<u8> {
        [&[self.format as u8], &self.list[..self.list_len.into()]].concat()
    }

    #[cfg(feature = "encoder")]
    fn apply(&self, raw: &[u8], _start: usize, out: &mut [u8]) {
        encode::apply(self.format, &self.classes(raw.len() / self.format.cell_len()), raw, out);
    }

    fn undo(&self, cpu: Cpu, block: &mut [u8], _start: usize, scratch: &mut Scratch<'_>) {
        let count = block.len() / self.format.cell_len();
        let cells = &mut block[..count * self.format.cell_len()];
        if count > 0 {
            sorting::restore(cpu, self.format, &self.classes(count), cells, scratch.take(cells.len()));
        }
    }

    fn work(&self, len: usize) -> Work {
        let cells = len / self.format.cell_len();
        let mut work = Work::of(&[(Unit::FieldsCell, cells)]);
        for class in self.classes(cells).all() {
            if class.form == Form::Repeats {
                work.add(Unit::FieldsRepeat, class.count);
            } else {
                work.add(Unit::FieldsClass, 1);
                work.add(Unit::FieldsStep, Program::of(self.format, class).steps() * class.count.div_ceil(TILE));
            }
        }
        work
    }
}

impl fmt::Display for Fields {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "({})", self.format.name())
    }
}
