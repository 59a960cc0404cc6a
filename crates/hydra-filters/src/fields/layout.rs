//! Where the endpoints lie in each mode of each format.

use super::format::Format;

/// The most fields in a cell: three pairs of colours in mode 0 of BC7.
pub const MAX_FIELDS: usize = 18;

/// A number of 1 to 8 bits in a cell.
#[derive(Clone, Copy, Default)]
pub struct Field {
    /// The place of each bit, from the lowest.
    places: [u8; 8],
    width: u8,
}

impl Field {
    fn run(start: usize, width: usize) -> Self {
        Self {
            places: (0x0706_0504_0302_0100 + 0x0101_0101_0101_0101 * start as u64).to_le_bytes(),
            width: width as u8,
        }
    }

    /// This with its bits from `kept` up in other `places`, as far as its width goes.
    fn scattered(mut self, kept: usize, places: &[u8]) -> Self {
        self.places[kept..].iter_mut().zip(places).for_each(|(place, &other)| *place = other);
        self
    }

    pub fn width(&self) -> usize {
        self.width.into()
    }

    /// Its places, in runs that each lie in one byte.
    pub fn runs(&self) -> impl Iterator<Item = &[u8]> {
        self.places[..self.width()].chunk_by(|&low, &high| high == low + 1 && high % 8 != 0)
    }

    /// Its bits, where they lie at the top of a byte.
    pub fn mask(&self) -> u8 {
        (0xFF00u16 >> self.width) as u8
    }
}

/// The fields of a cell: endpoint after endpoint, each with all its channels, green first.
pub struct Layout {
    fields: [Field; MAX_FIELDS],
    len: usize,
    pub channels: usize,
}

/// Where green, red, blue and alpha come in the formats' own order.
const GREEN_FIRST: [usize; 4] = [1, 0, 2, 3];

/// For each mode: the first endpoint's place, the endpoints, and the bits of a colour and of alpha.
const BC7: [[u8; 4]; 8] =
    [[5, 6, 4, 0], [8, 4, 6, 0], [9, 6, 5, 0], [10, 4, 7, 0], [8, 2, 5, 6], [8, 2, 7, 8], [7, 2, 7, 7], [14, 4, 5, 5]];

/// The bits that the first endpoint has in one run, and the bits of the others, in each mode.
const BC6H_WIDTHS: [[u8; 2]; 14] = [
    [10, 5],
    [7, 6],
    [10, 4],
    [10, 4],
    [10, 4],
    [9, 5],
    [8, 5],
    [8, 5],
    [8, 5],
    [6, 6],
    [10, 10],
    [10, 9],
    [10, 8],
    [10, 4],
];
/// The places of bits 4 and 5 of the third green, the third blue and the fourth green, then of all the fourth blue's.
const BC6H_STRAYS: [[u8; 12]; 10] = [
    [2, 0, 3, 0, 40, 0, 50, 60, 70, 76, 4, 0],
    [24, 2, 14, 22, 3, 4, 12, 13, 23, 32, 34, 33],
    [0, 0, 0, 0, 0, 0, 50, 60, 70, 76, 0, 0],
    [0, 0, 0, 0, 0, 0, 69, 60, 70, 76, 0, 0],
    [0, 0, 0, 0, 0, 0, 50, 69, 70, 76, 0, 0],
    [24, 0, 14, 0, 40, 0, 50, 60, 70, 76, 34, 0],
    [24, 0, 14, 0, 13, 0, 50, 60, 23, 33, 34, 0],
    [24, 0, 14, 0, 40, 0, 13, 60, 70, 76, 34, 0],
    [24, 0, 14, 0, 40, 0, 50, 13, 70, 76, 34, 0],
    [24, 21, 14, 22, 11, 31, 12, 13, 23, 32, 34, 33],
];
const BC6H_STARTS: [u8; 12] = [15, 5, 25, 45, 35, 55, 41, 65, 61, 51, 71, 0];

/// The places of the three colours of the planar mode. Green has 7 bits and the others 6.
const ETC2_PLANAR: [[u8; 7]; 9] = [
    [9, 10, 11, 12, 13, 14, 0],
    [1, 2, 3, 4, 5, 6, 0],
    [31, 16, 17, 19, 20, 8, 0],
    [33, 34, 35, 36, 37, 38, 39],
    [24, 26, 27, 28, 29, 30, 0],
    [43, 44, 45, 46, 47, 32, 0],
    [62, 63, 48, 49, 50, 51, 52],
    [53, 54, 55, 40, 41, 42, 0],
    [56, 57, 58, 59, 60, 61, 0],
];

/// ASTC's ranges by rising size: the plain bits of a number, and the 15ths of a bit that its trit or quint adds.
const ASTC_RANGES: [[u8; 2]; 21] = {
    const TRIT: u8 = 24;
    const QUINT: u8 = 35;
    let mut ranges = [[1, 0]; 21];
    let mut range = 1;
    while range < 21 {
        let third = (range / 3) as u8;
        ranges[range] = match range % 3 {
            0 => [third - 1, QUINT],
            1 => [third, TRIT],
            _ => [third + 2, 0],
        };
        range += 1;
    }
    ranges
};

/// The bits that ASTC takes for `count` numbers of a `range`, which is also where the next one starts.
#[inline(never)]
pub fn astc_bits(count: usize, range: usize) -> usize {
    let [plain, shared] = ASTC_RANGES[range].map(usize::from);
    count * plain + (count * shared).div_ceil(15)
}

/// What the id of an ASTC layout holds.
#[derive(Clone, Copy)]
pub struct AstcShape {
    pub range: usize,
    pub channels: usize,
    pub partitions: usize,
}

impl AstcShape {
    /// The ranges that endpoints may have.
    pub const RANGES: core::ops::Range<usize> = 4..ASTC_RANGES.len();

    fn of(id: usize) -> Self {
        Self { range: id % 32, channels: id / 32 % 4 + 1, partitions: id / 128 + 1 }
    }

    #[cfg(feature = "encoder")]
    pub fn id(self) -> u8 {
        (self.range + 32 * (self.channels - 1) + 128 * (self.partitions - 1)) as u8
    }

    pub fn count(self) -> usize {
        2 * self.partitions * self.channels
    }

    pub fn start(self) -> usize {
        if self.partitions == 1 { 17 } else { 29 }
    }
}

impl Layout {
    /// The id, in every format, of the layout without fields.
    pub const NO_FIELDS: u8 = 255;

    /// The channels and the fields of layout `id`, if there is one.
    #[inline(never)]
    fn grid(format: Format, id: u8) -> Option<(usize, usize)> {
        let index = usize::from(id);
        match format {
            _ if id == Self::NO_FIELDS => Some((1, 0)),
            Format::Bc7 => BC7.get(index).map(|&[_, endpoints, _, alpha]| {
                let channels = 3 + usize::from(alpha > 0);
                (channels, channels * usize::from(endpoints))
            }),
            Format::Bc6h => (index < BC6H_WIDTHS.len()).then_some((3, if index < BC6H_STRAYS.len() { 12 } else { 6 })),
            Format::Astc => {
                let shape = AstcShape::of(index);
                let fits = || shape.start() + astc_bits(shape.count(), shape.range) <= 128;
                (AstcShape::RANGES.contains(&shape.range) && fits()).then_some((shape.channels, shape.count()))
            }
            Format::Etc2 | Format::Etc2Alpha => [(3, 3), (3, 9)].get(index).copied(),
        }
    }

    /// The fields in layout `id`, if there is one.
    pub fn field_count(format: Format, id: u8) -> Option<usize> {
        Self::grid(format, id).map(|(_, fields)| fields)
    }

    /// Layout `id`. An unknown one has no fields.
    #[inline(never)]
    pub fn of(format: Format, id: u8) -> Self {
        let ((channels, len), id) = (Self::grid(format, id).unwrap_or((1, 0)), usize::from(id));
        let mut layout = Self { fields: [Field::default(); MAX_FIELDS], len, channels };
        for (endpoint, fields) in layout.fields[..len].chunks_mut(channels).enumerate() {
            for (channel, field) in fields.iter_mut().enumerate() {
                let (index, theirs) = (endpoint * channels + channel, GREEN_FIRST[channel]);
                *field = match format {
                    Format::Bc7 => bc7_field(id, endpoint, theirs),
                    Format::Bc6h => bc6h_field(id, index),
                    Format::Astc => {
                        astc_field(AstcShape::of(id), endpoint, if channels < 3 { channel } else { theirs })
                    }
                    _ if id == 0 => Field::run(8 * theirs, 8),
                    _ => Field::run(0, if channel == 0 { 7 } else { 6 }).scattered(0, &ETC2_PLANAR[index]),
                };
            }
        }
        layout
    }

    pub fn fields(&self) -> &[Field] {
        &self.fields[..self.len]
    }
}

fn bc7_field(mode: usize, endpoint: usize, channel: usize) -> Field {
    let [start, endpoints, colour, alpha] = BC7[mode].map(usize::from);
    let width = if channel < 3 { colour } else { alpha };
    Field::run(start + channel * endpoints * colour + endpoint * width, width)
}

/// Of more than 8 bits the lowest are left out, which are noise.
fn bc6h_field(mode: usize, index: usize) -> Field {
    let width = usize::from(BC6H_WIDTHS[mode][usize::from(index >= 3)]);
    let field = Field::run(usize::from(BC6H_STARTS[index]) + width.saturating_sub(8), width.min(8));
    match index {
        6 => field.scattered(4, &BC6H_STRAYS[mode][..2]),
        8 => field.scattered(4, &BC6H_STRAYS[mode][2..4]),
        9 => field.scattered(4, &BC6H_STRAYS[mode][4..6]),
        11 => field.scattered(0, &BC6H_STRAYS[mode][6..]),
        _ => field,
    }
}

/// Only the plain bits: a trit or a quint is the least significant part of an endpoint.
fn astc_field(shape: AstcShape, endpoint: usize, channel: usize) -> Field {
    let before = (endpoint / 2 * shape.channels + channel) * 2 + endpoint % 2;
    Field::run(shape.start() + astc_bits(before, shape.range), ASTC_RANGES[shape.range][0].into())
}
