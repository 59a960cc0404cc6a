//! Stretches of a chunk, and what they seem to hold.

use hydra_filters::texture::Format;
use hydra_filters::{Filter, Kind, Width, fields};

/// No filter can earn its header and tables on fewer bytes than this.
pub const MIN_FILTERED: usize = 512;

/// The longest record that a codec is told of.
pub const MAX_STRIDE: usize = 256;
/// The most channels of sound.
pub const MAX_CHANNELS: usize = 16;

/// How a sample of sound is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SampleType {
    U8,
    S16,
    S24,
    S32,
    F32,
    F64,
}

impl SampleType {
    pub fn bytes(self) -> usize {
        match self {
            Self::U8 => 1,
            Self::S16 => 2,
            Self::S24 => 3,
            Self::S32 | Self::F32 => 4,
            Self::F64 => 8,
        }
    }
}

/// What a stretch of bytes seems to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    Text,
    Noise,
    /// One byte over and over.
    Run,
    /// Nothing that is told apart.
    Other,
    X86,
    Arm64,
    /// SPIR-V, starting with a word.
    Shader,
    /// The records of `.eh_frame`, starting with a word.
    Unwind,
    /// As a header says, starting with a float.
    Weights(Width),
    /// Bytes that resemble those `stride` before them and, unless `pitch` is 0, those `pitch` before them.
    Table {
        stride: usize,
        pitch: usize,
    },
    /// As a header says, starting with a cell.
    Texture(Format),
    /// A texture whose cells have modes, starting with a cell.
    Cells(fields::Format),
    /// As a header says, starting with the first channel.
    Sound {
        sample: SampleType,
        channels: u8,
    },
    /// As a header says, starting with a row.
    Picture {
        width: Width,
        channels: u8,
        pitch: usize,
    },
}

impl Content {
    /// What the table of filters calls it, unless no filter could suit it.
    pub fn kind(self) -> Option<Kind> {
        match self {
            Self::Text | Self::Noise | Self::Run | Self::Other => None,
            Self::X86 => Some(Kind::X86),
            Self::Arm64 => Some(Kind::Arm64),
            Self::Shader => Some(Kind::Shader),
            Self::Unwind => Some(Kind::Unwind),
            Self::Table { .. } | Self::Weights(_) => Some(Kind::Table),
            Self::Texture(_) | Self::Cells(_) => Some(Kind::Texture),
            Self::Sound { .. } => Some(Kind::Sound),
            Self::Picture { .. } => Some(Kind::Picture),
        }
    }

    /// The length of the records in the unfiltered bytes.
    pub fn stride(self) -> usize {
        match self {
            Self::Text | Self::Noise | Self::Run | Self::Other | Self::X86 | Self::Unwind => 1,
            Self::Arm64 | Self::Shader => 4,
            Self::Weights(width) => width.bytes(),
            Self::Table { stride, .. } => stride,
            Self::Texture(format) => format.cell_len(),
            Self::Cells(format) => format.cell_len(),
            Self::Sound { sample, channels } => sample.bytes() * usize::from(channels),
            Self::Picture { width, channels, .. } => width.bytes() * usize::from(channels),
        }
    }
}

/// A stretch of a chunk with one content and one filter.
#[derive(Clone, Copy, Debug)]
pub struct Region {
    pub start: usize,
    pub end: usize,
    pub content: Content,
    pub filter: Filter,
}

impl Region {
    pub fn unfiltered(start: usize, end: usize, content: Content) -> Self {
        Self { start, end, content, filter: Filter::None }
    }

    pub fn len(&self) -> usize {
        self.end - self.start
    }
}
