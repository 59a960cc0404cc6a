//! The classes that a block sorts its cells into, as its parameters list them.

use super::format::Format;
use super::layout::Layout;
use crate::{FilterError, WRONG_LENGTH, require};

/// The most classes in a block, with the plain one that every block has.
pub(crate) const MAX_CLASSES: usize = 32;
/// The most bytes that list them: all that a block's parameters have after the format.
pub(crate) const MAX_LIST_LEN: usize = 254;

/// How one field is predicted and stored.
#[derive(Clone, Copy, Debug, Default)]
pub struct Choice(pub u8);

impl Choice {
    /// The field is taken relative to its endpoint's first channel.
    pub const COLOUR: u8 = 4;
    /// Its residual has a byte, and not a nibble.
    pub const WHOLE: u8 = 8;

    /// Whether it is taken relative to the same field in the class's cell before.
    pub fn is_summed(self) -> bool {
        self.0 & 3 == 3
    }

    pub fn is_whole(self) -> bool {
        self.0 & Self::WHOLE != 0
    }

    pub fn nibbles(self) -> usize {
        1 + usize::from(self.is_whole())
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
    pub choices: &'a [u8],
}

impl<'a> Class<'a> {
    /// The class of the keys that no other claims.
    pub const PLAIN: Self = Self { form: Form::Keyed(0), key: 0, count: 0, layout_id: Layout::NO_FIELDS, choices: &[] };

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

    pub fn choice(&self, field: usize) -> Choice {
        Choice(self.choices[field / 2] >> (field % 2 * 4) & 15)
    }

    pub fn check(&self, format: Format) -> Result<(), FilterError> {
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
    pub fn read(format: Format, mut list: &'a [u8], cells: usize) -> Result<Self, FilterError> {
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

    pub fn only_plain() -> Self {
        Self { list: [Class::PLAIN; MAX_CLASSES], len: 1 }
    }

    #[cfg(feature = "encoder")]
    pub fn of(classes: &[Class<'a>]) -> Self {
        let mut all = Self { list: [Class::PLAIN; _], len: classes.len() };
        all.list[..classes.len()].copy_from_slice(classes);
        all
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
