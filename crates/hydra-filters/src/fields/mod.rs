//! The `fields` filter, for BC7, BC6H, ASTC and ETC2: cells sorted by class, and their fields predicted, in planes.
//!
//! The first byte that a cell is stored as is its *key*, which names its *class*. A class has a `layout`, which says
//! where the fields of its cells lie, and from which a `program` for the kernel is made.
//! `docs/format-fields.md` specifies all of it.

#[cfg(feature = "encoder")]
mod encode;
pub(crate) mod layout;
pub(crate) mod program;

use crate::kernels::sorting;
use crate::{FilterError, Transform, WRONG_LENGTH, require};
use core::fmt;
#[cfg(feature = "encoder")]
pub use encode::Witness;
use hydra_model::{Unit, Work};
use hydra_simd::{Cpu, Scratch};
use layout::Layout;
use program::{Choice, Program, TILE};

/// The most classes in a block, with the plain one that every block has.
pub(crate) const MAX_CLASSES: usize = 32;
/// The most bytes that list them: all that a block's parameters have after the format.
const MAX_LIST_LEN: usize = 254;

/// A block compression format whose cells have modes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// Colour and alpha, on PCs and consoles.
    Bc7,
    /// Colour of a high range.
    Bc6h,
    /// Any footprint in two dimensions.
    Astc,
    /// ETC1 too, and ETC2 with one bit of alpha.
    Etc2,
    /// 8 bytes of EAC alpha, then 8 of ETC2.
    Etc2Alpha,
}

impl Format {
    /// Every format, in the order of their ids.
    pub const ALL: [Self; 5] = [Self::Bc7, Self::Bc6h, Self::Astc, Self::Etc2, Self::Etc2Alpha];

    /// The bytes in a cell.
    pub fn cell_len(self) -> usize {
        if self == Self::Etc2 { 8 } else { 16 }
    }

    /// What users call it.
    pub fn name(self) -> &'static str {
        ["bc7", "bc6h", "astc", "etc2", "etc2-alpha"][self as usize]
    }

    /// The byte of a cell from which layouts count its bits, round to the byte before it.
    pub(crate) fn first_byte(self) -> usize {
        if self == Self::Etc2Alpha { 8 } else { 0 }
    }

    /// The byte, counted so, that is the key of a cell without fields.
    fn key_byte(self) -> usize {
        if matches!(self, Self::Etc2 | Self::Etc2Alpha) { 3 } else { 0 }
    }
}

/// What a class stores of its cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    /// 8 bits of a cell are its key. So many low bits of the key name the class.
    Keyed(u8),
    /// The key only names the class.
    Named,
    /// Likewise, and all cells start with these bytes.
    Prefixed([u8; 2]),
    /// How far back an equal cell lies.
    Repeats,
}

/// Cells that are stored together.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Class<'a> {
    pub form: Form,
    pub key: u8,
    pub count: usize,
    pub layout_id: u8,
    /// A [`Choice`] for each field, two in a byte.
    choices: &'a [u8],
}

impl<'a> Class<'a> {
    /// The class of the keys that no other claims.
    const PLAIN: Self = Self { form: Form::Keyed(0), key: 0, count: 0, layout_id: Layout::NO_FIELDS, choices: &[] };

    /// Takes a class from the start of `list`.
    #[inline(never)]
    fn read(format: Format, list: &mut &'a [u8]) -> Result<Self, FilterError> {
        let mut take = |len: usize| list.split_off(..len).ok_or(WRONG_LENGTH);
        let head = take(4)?;
        let form = match head[0] {
            bits @ 0..=8 => Form::Keyed(bits),
            9 => Form::Named,
            10 if format == Format::Astc => Form::Prefixed(take(2).map(|prefix| [prefix[0], prefix[1]])?),
            11 => Form::Repeats,
            _ => return Err(FilterError::Invalid("a class of the fields filter has an unknown form")),
        };
        let count = u16::from_le_bytes([head[2], head[3]]).into();
        let layout_id = if form == Form::Repeats { Layout::NO_FIELDS } else { take(1)?[0] };
        let fields = Layout::field_count(format, layout_id);
        let fields = fields.ok_or(FilterError::Invalid("a class of the fields filter has an unknown layout"))?;
        Ok(Self { form, key: head[1], count, layout_id, choices: take(fields.div_ceil(2))? })
    }

    /// The bytes of each cell that are stored besides its key.
    pub fn planes(&self, format: Format) -> usize {
        match self.form {
            Form::Keyed(_) => format.cell_len() - 1,
            Form::Named => format.cell_len(),
            Form::Prefixed(_) => format.cell_len() - 2,
            Form::Repeats => 2,
        }
    }

    /// From one of its keys to the next.
    pub fn key_step(&self) -> usize {
        if let Form::Keyed(bits) = self.form { 1 << bits } else { 256 }
    }

    fn choice(&self, field: usize) -> Choice {
        Choice(self.choices[field / 2] >> (field % 2 * 4) & 15)
    }

    fn check(&self, format: Format) -> Result<(), FilterError> {
        require(usize::from(self.key) < self.key_step(), "a key of the fields filter has more bits than its class")?;
        // These fields leave only 7 bits.
        let lacks_key = matches!((format, self.form, self.layout_id), (Format::Etc2, Form::Keyed(_), 1));
        require(!lacks_key, "a class of the fields filter leaves no bits for its key")?;
        let fields = Layout::field_count(format, self.layout_id).unwrap_or(0);
        require(fields.is_multiple_of(2) || self.choice(fields).0 == 0, "the fields filter sets a reserved bit")?;
        let nibbles = (0..fields).map(|field| self.choice(field).nibbles()).sum::<usize>();
        require(nibbles <= 2 * self.planes(format), "the fields of a class do not fit its planes")
    }
}

/// The classes of a block.
pub(crate) struct Classes<'a> {
    list: [Class<'a>; MAX_CLASSES],
    len: usize,
}

impl<'a> Classes<'a> {
    /// The plain class has the `cells` that the others leave.
    #[inline(never)]
    fn read(format: Format, mut list: &'a [u8], cells: usize) -> Result<Self, FilterError> {
        let mut classes = Self { list: [Class { count: cells, ..Class::PLAIN }; MAX_CLASSES], len: 1 };
        while !list.is_empty() {
            require(classes.len < MAX_CLASSES, "the fields filter has too many classes")?;
            let class = Class::read(format, &mut list)?;
            classes.list[0].count = classes.list[0].count.saturating_sub(class.count);
            classes.list[classes.len] = class;
            classes.len += 1;
        }
        Ok(classes)
    }

    pub fn all(&self) -> &[Class<'a>] {
        &self.list[..self.len]
    }

    /// Whether they have `cells` in all, and no more planes than those have room for besides their keys.
    pub fn fit_in(&self, format: Format, cells: usize) -> bool {
        let sum = |each: &dyn Fn(&Class<'_>) -> usize| self.all().iter().map(|class| class.count * each(class)).sum();
        cells == sum(&|_| 1) && cells * (format.cell_len() - 1) >= sum(&|class| class.planes(format))
    }

    /// The class of each key.
    #[inline(never)]
    pub fn by_key(&self) -> [u8; 256] {
        let mut by_key = [0; 256];
        for (index, class) in self.all().iter().enumerate().skip(1) {
            by_key[class.key.into()..].iter_mut().step_by(class.key_step()).for_each(|entry| *entry = index as u8);
        }
        by_key
    }
}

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
        let plain = || Classes { list: [Class::PLAIN; MAX_CLASSES], len: 1 };
        Classes::read(self.format, &self.list[..self.list_len.into()], cells).unwrap_or_else(|_| plain())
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
        encode::apply(self, raw, out);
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
