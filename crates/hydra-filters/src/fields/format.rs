//! The formats of cells.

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
    pub(crate) fn key_byte(self) -> usize {
        if matches!(self, Self::Etc2 | Self::Etc2Alpha) { 3 } else { 0 }
    }
}
