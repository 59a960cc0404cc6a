//! What a caller says that data without a header is.

use crate::region::{Content, MAX_CHANNELS, MAX_STRIDE, Region, SampleType};
use hydra_filters::texture::Format;
use hydra_filters::{Width, fields};
use std::ops::Range;
use std::str::FromStr;

const MAX_WIDTH: usize = 1 << 16;

/// A kind of content. It parses from a name and, after a colon, the number that some names take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Declared(Content);

/// What a name stands for.
#[derive(Clone, Copy)]
enum Meaning {
    Plain(Content),
    /// It may be given a width, which no filter needs.
    Cells(Content),
    Pixels(Width, u8),
    Vertices,
    Sound(SampleType),
}

const NAMES: &[(&str, Meaning)] = &[
    ("bc1", Meaning::Cells(Content::Texture(Format::Bc1))),
    ("bc2", Meaning::Cells(Content::Texture(Format::Bc3))),
    ("bc3", Meaning::Cells(Content::Texture(Format::Bc3))),
    ("bc4", Meaning::Cells(Content::Texture(Format::Bc4))),
    ("bc5", Meaning::Cells(Content::Texture(Format::Bc5))),
    ("bc6h", Meaning::Cells(Content::Cells(fields::Format::Bc6h))),
    ("bc7", Meaning::Cells(Content::Cells(fields::Format::Bc7))),
    ("astc", Meaning::Cells(Content::Cells(fields::Format::Astc))),
    ("etc2", Meaning::Cells(Content::Cells(fields::Format::Etc2))),
    ("etc2-alpha", Meaning::Cells(Content::Cells(fields::Format::Etc2Alpha))),
    ("r8", Meaning::Pixels(Width::One, 1)),
    ("r16", Meaning::Pixels(Width::Two, 1)),
    ("rgb8", Meaning::Pixels(Width::One, 3)),
    ("rgba8", Meaning::Pixels(Width::One, 4)),
    ("vertices", Meaning::Vertices),
    ("indices16", Meaning::Plain(Content::Table { stride: 6, pitch: 0 })),
    ("indices32", Meaning::Plain(Content::Table { stride: 12, pitch: 0 })),
    ("pcm8", Meaning::Sound(SampleType::U8)),
    ("pcm16", Meaning::Sound(SampleType::S16)),
    ("pcm24", Meaning::Sound(SampleType::S24)),
    ("pcm32", Meaning::Sound(SampleType::S32)),
    ("pcm-float", Meaning::Sound(SampleType::F32)),
    ("fp32", Meaning::Plain(Content::Weights(Width::Four))),
    ("fp16", Meaning::Plain(Content::Weights(Width::Two))),
    ("bf16", Meaning::Plain(Content::Weights(Width::Two))),
    ("spirv", Meaning::Plain(Content::Shader)),
    ("x86", Meaning::Plain(Content::X86)),
    ("arm64", Meaning::Plain(Content::Arm64)),
];

impl Declared {
    /// `span` as this content. Records count from the chunk's start if `is_first`.
    pub(crate) fn claim(self, span: Range<usize>, is_first: bool) -> Option<Region> {
        let start = span.start.next_multiple_of(if is_first { self.0.stride() } else { 1 });
        (start < span.end).then(|| Region::unfiltered(start, span.end, self.0))
    }
}

impl FromStr for Declared {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (name, given) = text.split_once(':').map_or((text, None), |(name, number)| (name, Some(number)));
        let Some(&(name, meaning)) = NAMES.iter().find(|(known, _)| known.eq_ignore_ascii_case(name.trim())) else {
            let known = NAMES.iter().map(|row| row.0).collect::<Vec<_>>().join(", ");
            return Err(format!("unknown content {name:?}: the choices are {known}"));
        };
        let number = |what: &str, most: usize, example: usize, default: Option<usize>| {
            let number = given.map_or(default, |number| number.trim().parse().ok());
            let wrong = || format!("the content {name} takes {what}, from 1 to {most}, as in {name}:{example}");
            number.filter(|number| (1..=most).contains(number)).ok_or_else(wrong)
        };
        Ok(Self(match meaning {
            Meaning::Plain(_) if given.is_some() => return Err(format!("the content {name} takes no number")),
            Meaning::Plain(content) => content,
            Meaning::Cells(content) => number("its width in texels", MAX_WIDTH, 1024, Some(1)).map(|_| content)?,
            Meaning::Pixels(width, channels) => {
                let pixels = number("its width in pixels", MAX_WIDTH, 1024, None)?;
                Content::Picture { width, channels, pitch: pixels * usize::from(channels) * width.bytes() }
            }
            Meaning::Vertices => {
                Content::Table { stride: number("its stride in bytes", MAX_STRIDE, 32, None)?, pitch: 0 }
            }
            Meaning::Sound(sample) => {
                Content::Sound { sample, channels: number("its channels", MAX_CHANNELS, 2, Some(1))? as u8 }
            }
        }))
    }
}
