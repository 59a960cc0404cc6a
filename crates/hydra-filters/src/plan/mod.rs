//! Cuts a chunk into blocks where its content changes, and picks each block's filter.
//!
//! 1. [`hints`] reads well-known headers, and [`survey`] tells regions apart by statistics everywhere else.
//! 2. [`choose`] tries a [`shortlist`] of filters on each region and keeps the one of least cost.
//! 3. [`repeats`] gives a copy of earlier data the filter of its original, so that it still matches.
//! 4. [`blocks`] joins what belongs together and cuts what is too long.

mod blocks;
mod boundary;
mod choose;
mod effort;
mod hints;
mod likeness;
mod path;
mod phase;
mod repeats;
mod rows;
mod shortlist;
mod survey;

use crate::texture::Format;
use crate::word::Width;
use crate::{Filter, FilterSet};
use choose::Judge;
use effort::Effort;
use hydra_cpu::Cpu;
use hydra_model::Pricing;

/// No filter can earn its header and tables on fewer bytes than this.
const MIN_FILTERED: usize = 512;

/// What a plan is made for.
#[derive(Clone, Copy, Debug)]
pub struct Request<'a> {
    /// The effort, from 1 to 9.
    pub level: u8,
    /// What decode time is worth.
    pub pricing: Pricing<'a>,
    /// The filters to choose from.
    pub allowed: FilterSet,
}

/// One block of a plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Segment {
    /// Where the block starts in its chunk.
    pub start: usize,
    /// Where the block ends, after `start`.
    pub end: usize,
    /// The block's filter.
    pub filter: Filter,
    /// The length of the records in the filtered bytes, or 1.
    pub stride: usize,
}

/// What a stretch of bytes seems to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Content {
    Text,
    Noise,
    /// One byte over and over.
    Run,
    /// Nothing that is told apart.
    Other,
    X86,
    Arm64,
    /// Bytes that resemble those `stride` before them and, unless `pitch` is 0, those `pitch` before them.
    Table {
        stride: usize,
        pitch: usize,
    },
    /// As a header says, starting with a cell.
    Texture(Format),
    /// As a header says, starting with the first channel.
    Sound {
        width: Width,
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
    /// The length of the records in the unfiltered bytes.
    fn stride(self) -> usize {
        match self {
            Self::Text | Self::Noise | Self::Run | Self::Other | Self::X86 => 1,
            Self::Arm64 => 4,
            Self::Table { stride, .. } => stride,
            Self::Texture(format) => format.cell_len(),
            Self::Sound { width, channels } | Self::Picture { width, channels, .. } => {
                width.bytes() * usize::from(channels)
            }
        }
    }
}

/// A stretch of a chunk with one content and one filter.
#[derive(Clone, Copy, Debug)]
struct Region {
    start: usize,
    end: usize,
    content: Content,
    filter: Filter,
}

impl Region {
    fn unfiltered(start: usize, end: usize, content: Content) -> Self {
        Self { start, end, content, filter: Filter::None }
    }

    fn len(&self) -> usize {
        self.end - self.start
    }
}

/// One thread's reusable memory for planning. No plan depends on those before it.
#[derive(Default)]
pub struct Planner {
    judge: Judge,
}

impl Planner {
    /// The blocks of `chunk`: in order, contiguous and none of them empty.
    pub fn plan(&mut self, chunk: &[u8], request: &Request<'_>) -> Vec<Segment> {
        let (effort, filtering) = (Effort::of(request.level), request.allowed != FilterSet::NONE);
        if chunk.len() < MIN_FILTERED {
            return blocks::cut(chunk, &[Region::unfiltered(0, chunk.len(), Content::Other)]);
        }
        let mut regions = Vec::new();
        for hint in hints::cover(chunk) {
            match hint.content {
                Content::Other => survey::survey(Cpu::best(), chunk, hint, effort, filtering, &mut regions),
                _ => regions.push(hint),
            }
        }
        if filtering {
            regions = regions.iter().flat_map(|region| self.judge.choose(chunk, region, effort, request)).collect();
            regions = blocks::join_filtered(&regions);
            if regions.len() > 1 && regions.iter().any(|region| region.filter != Filter::None) {
                regions = repeats::follow(chunk, regions, effort, |bytes| self.judge.is_costly(bytes, request));
            }
        }
        blocks::cut(chunk, &blocks::join_unfiltered(&regions))
    }
}

fn gcd(a: usize, b: usize) -> usize {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// `256 * log2(value)`, to within a tenth of a bit.
fn log2_256ths(value: u32) -> i32 {
    let whole = value.ilog2();
    ((whole << 8) + ((u64::from(value) << 8 >> whole) as u32 & 255)) as i32
}
