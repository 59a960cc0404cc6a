//! The parts of a dictionary, and the entries of its tables.

/// The longest dictionary.
pub const MAX_DICTIONARY_LEN: usize = 15 << 20;
/// What starts a dictionary that has codes of its own.
pub const MAGIC: [u8; 4] = [0x8f, b'H', b'Y', b'C'];
/// The bits that select a table's entry, and so the longest code.
pub const CODE_BITS: u32 = 7;
pub const TABLE_LEN: usize = 1 << CODE_BITS;
/// The length of a match whose stored length is 0.
pub const MIN_MATCH: usize = 2;
/// The most bits that the length and the place of a match take together.
pub const MAX_MATCH_BITS: usize = 57;
/// The bits that hold how many heads a batch has, less one.
pub const BATCH_BITS: u32 = 10;
pub const MAX_BATCH: usize = 1 << BATCH_BITS;
/// The table for the head after a match, and for a block's first.
pub const AFTER_MATCH: u8 = 0;
pub const KINDS: usize = Kind::ALL.len();

/// The codes for text of any kind, as a dictionary without content. The example `built_in` makes it.
static BUILT_IN: &[u8] = include_bytes!("built_in.dict");

/// What the number that places a match's source counts from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Kind {
    /// Back from the match.
    #[default]
    Back,
    /// Back from the end of the dictionary.
    Content,
    /// On from the end of the last source.
    After,
    /// On from the end of the source before that.
    AfterEarlier,
    /// There is no number: the source is as far back as the last one was.
    InStep,
}

impl Kind {
    pub const ALL: [Kind; 5] = [Kind::Back, Kind::Content, Kind::After, Kind::AfterEarlier, Kind::InStep];
}

/// What a decoder remembers of the matches so far. Places count from the start of the dictionary's content.
#[derive(Clone, Copy, Debug, Default)]
pub struct Trail {
    /// Where the last two sources end, the latest first.
    pub ends: [u32; 2],
    /// How far back the last source was.
    pub distance: u32,
}

impl Trail {
    /// The trail at the start of a block, which is `here`.
    pub fn new(here: u32) -> Self {
        Self { ends: [here; 2], distance: 1 }
    }

    /// The trail after a match of `len` bytes from `source` to `here`.
    #[inline(always)]
    pub fn after(self, source: u32, here: u32, len: u32) -> Self {
        Self { ends: [source + len, self.ends[0]], distance: here - source }
    }
}

/// An entry of a table of heads. A head is a literal, or the kind of a match.
#[derive(Clone, Copy)]
pub struct Head(pub [u8; 2]);

impl Head {
    /// The bits that it takes. Those beyond [`CODE_BITS`] are added to its value.
    #[inline(always)]
    pub fn len(self) -> u32 {
        u32::from(self.0[0] % 16)
    }

    /// The table for the next head, which also tells a match from a literal.
    #[inline(always)]
    pub fn next(self) -> u8 {
        self.0[0] / 16
    }

    #[inline(always)]
    pub fn value(self) -> u8 {
        self.0[1]
    }
}

/// An entry of a table of numbers.
#[derive(Clone, Copy)]
pub struct Number(pub [u8; 2]);

impl Number {
    /// The length of the code.
    #[inline(always)]
    pub fn code_len(self) -> u32 {
        u32::from(self.0[0] % 8)
    }

    /// How many of the number's low bits follow the code.
    #[inline(always)]
    pub fn width(self) -> u32 {
        u32::from(self.0[0] / 8)
    }

    /// The number's other bits.
    #[inline(always)]
    pub fn high(self) -> u8 {
        self.0[1]
    }
}

pub type Table = [[u8; 2]; TABLE_LEN];

/// A dictionary, where it lies.
#[derive(Clone, Copy)]
pub struct Dictionary<'a> {
    /// For each kind of match, the tables of its length and of its place.
    pub numbers: &'a [[u8; 2]; KINDS],
    pub tables: &'a [Table],
    /// What matches can copy from.
    pub content: &'a [u8],
}

impl<'a> Dictionary<'a> {
    const EMPTY: Self = Self { numbers: &[[0; 2]; _], tables: &[], content: &[] };

    /// Any bytes are a dictionary. Those without codes are all content, and get the built-in ones.
    #[inline(always)]
    pub fn of(bytes: &'a [u8]) -> Self {
        let with_built_in = || Self { content: bytes, ..Self::trained(BUILT_IN).unwrap_or(Self::EMPTY) };
        Self::trained(bytes).unwrap_or_else(with_built_in)
    }

    #[inline(always)]
    fn trained(bytes: &'a [u8]) -> Option<Self> {
        let (&count, rest) = bytes.strip_prefix(&MAGIC)?.split_first()?;
        let (numbers, rest) = rest.split_at_checked(2 * KINDS)?;
        let (tables, content) = rest.split_at_checked(usize::from(count) * size_of::<Table>())?;
        Some(Self {
            numbers: numbers.as_chunks().0.first_chunk()?,
            tables: tables.as_chunks().0.as_chunks().0,
            content,
        })
    }
}
