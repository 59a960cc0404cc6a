//! Turns regions into blocks: joins what belongs together and cuts what is too long.

use crate::region::{Content, Region};
use hydra_filters::Filter;
use hydra_filters::texture::Layout;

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

const MAX_UNFILTERED: usize = 1 << 20;
/// The format allows more, but up to this length a chunk decodes in 512 KiB of scratch.
pub const MAX_FILTERED: usize = 496 << 10;
/// Such a block and its scratch copy fit the second-level cache.
const MAX_IN_CACHE: usize = 384 << 10;
/// Sound changes, and a block has only so many lattices.
pub const MAX_AUDIO: usize = 128 << 10;
/// The same for wider samples.
pub const MAX_PCM: usize = 144 << 10;
/// Unfiltered content gets a block of its own from this length.
const MIN_DISTINCT: usize = 48 << 10;
/// So few unfiltered bytes become the tail of the filtered region before them.
const MAX_TAIL: usize = 64;
/// Tables and padding up to this length are taken as part of the code around them.
const MAX_GAP_IN_CODE: usize = 8 << 10;

/// A filtered region can be cut at multiples of this and keep its filter.
pub fn unit(filter: &Filter) -> usize {
    match filter {
        Filter::None | Filter::X86(_) => 1,
        Filter::Records(records) => records.stride(),
        Filter::Audio(_) | Filter::Arm64(_) | Filter::A64(_) | Filter::Spirv(_) => 4,
        Filter::Floats(_) | Filter::Unwind(_) => 4,
        Filter::Pcm(pcm) => pcm.format().width() * pcm.channels(),
        Filter::Pixels(pixels) => pixels.pitch as usize,
        Filter::Texture(texture) => texture.format.cell_len(),
        Filter::Fields(fields) => fields.format.cell_len(),
    }
}

/// The length of the records that `filter` leaves of `content`.
pub fn stride(filter: &Filter, content: Content) -> usize {
    match filter {
        Filter::None | Filter::X86(_) | Filter::Arm64(_) | Filter::A64(_) | Filter::Floats(_) => content.stride(),
        Filter::Spirv(_) => 2,
        Filter::Texture(texture) if texture.layout == Layout::Cells => texture.format.cell_len(),
        Filter::Texture(texture) => {
            if texture.format.has_colour() {
                4
            } else {
                6
            }
        }
        _ => 1,
    }
}

/// Joins neighbours that the survey parted, but that chose the same filter and are in step.
pub fn join_filtered(regions: &[Region]) -> Vec<Region> {
    let mut joined: Vec<Region> = Vec::new();
    for &region in regions {
        let is_code = matches!(region.filter, Filter::X86(_) | Filter::Arm64(_) | Filter::A64(_));
        let is_gap = |gap: &Region| gap.filter == Filter::None && region.start - gap.start <= MAX_GAP_IN_CODE;
        let gaps = joined.iter().rev().take_while(|gap| is_code && is_gap(gap)).count();
        let step = match region.filter {
            Filter::Pixels(pixels) if (pixels.pitch as usize).is_multiple_of(pixels.pixel_len()) => pixels.pixel_len(),
            _ => unit(&region.filter),
        };
        let continues = |earlier: &Region| match region.filter {
            Filter::None => earlier.filter != Filter::None && region.len() <= MAX_TAIL,
            Filter::Audio(_) | Filter::Pcm(_) => false,
            // It leaves the records as they are, so the codec still gains from knowing their length.
            Filter::Floats(_)
                if earlier.len().min(region.len()) >= MIN_DISTINCT
                    && earlier.content.stride() != region.content.stride() =>
            {
                false
            }
            filter => earlier.filter == filter && (region.start - earlier.start).is_multiple_of(step),
        };
        let kept = joined.len() - gaps;
        if let Some(earlier) = joined[..kept].last_mut().filter(|earlier| continues(earlier)) {
            earlier.end = region.end;
            joined.truncate(kept);
        } else {
            joined.push(region);
        }
    }
    joined
}

/// Joins unfiltered neighbours, unless both are long and their content differs.
pub fn join_unfiltered(regions: &[Region]) -> Vec<Region> {
    let is_plain = |region: &Region| region.filter == Filter::None;
    let is_short = |region: &Region| region.len() < MIN_DISTINCT;
    let join = |regions: &[Region], together: &dyn Fn(&Region, &Region) -> bool| -> Vec<Region> {
        regions.chunk_by(|a, b| is_plain(a) && is_plain(b) && together(a, b)).map(merge).collect()
    };
    let regions = join(regions, &|a, b| is_short(a) && is_short(b));
    // What is still short goes with the region after it, or at the end with the one before.
    let regions = join(&regions, &|a, _| is_short(a));
    join(&regions, &|a, b| is_short(b) || coarse(a.content) == coarse(b.content))
}

/// As much of `content` as matters to a codec.
fn coarse(content: Content) -> Content {
    match content {
        Content::Text | Content::Noise | Content::Run => content,
        _ => Content::Table { stride: content.stride(), pitch: 0 },
    }
}

/// One region for all of `parts`, with the content that covers most of them, if one covers half.
fn merge(parts: &[Region]) -> Region {
    let (mut whole, mut lead) = (parts[0], 0);
    // Boyer and Moore's majority vote, weighted by length.
    for part in parts {
        if coarse(part.content) == coarse(whole.content) {
            lead += part.len();
        } else {
            whole.content = if part.len() > lead { part.content } else { whole.content };
            lead = lead.abs_diff(part.len());
        }
        whole.end = part.end;
    }
    whole
}

/// The length of the fewest equal parts of `len` that are at most `longest`, rounded up to a multiple of `unit`.
pub fn even_len(len: usize, longest: usize, unit: usize) -> usize {
    len.div_ceil(len.div_ceil(longest)).next_multiple_of(unit)
}

/// `regions`, with those that are `filtered`, or else those that are not, cut into equal parts that suit a block.
pub fn cut(regions: &[Region], filtered: bool) -> Vec<Region> {
    let mut parts = Vec::new();
    for region in regions.iter().filter(|region| region.len() > 0) {
        let longest = match region.filter {
            filter if filtered == (filter == Filter::None) => region.len(),
            Filter::None => MAX_UNFILTERED,
            Filter::X86(_) | Filter::Arm64(_) | Filter::A64(_) | Filter::Spirv(_) => MAX_FILTERED,
            Filter::Texture(texture) if texture.layout == Layout::Cells => MAX_FILTERED,
            Filter::Fields(_) | Filter::Floats(_) | Filter::Unwind(_) => MAX_FILTERED,
            Filter::Audio(_) => MAX_AUDIO,
            Filter::Pcm(_) => MAX_PCM,
            _ => MAX_IN_CACHE,
        };
        let len = even_len(region.len(), longest, unit(&region.filter));
        let part = |start| Region { start, end: region.end.min(start + len), ..*region };
        parts.extend((region.start..region.end).step_by(len).map(part));
    }
    parts
}

/// The block that `region` becomes.
pub fn segment(chunk: &[u8], &Region { start, end, content, filter }: &Region) -> Segment {
    let filter = filter.fitted(&chunk[start..end]);
    Segment { start, end, filter, stride: stride(&filter, content) }
}

/// The bytes to which `plan` gives a filter, and `other` one of another kind or on other records, or none.
pub fn disputed(plan: &[Segment], other: &[Segment]) -> usize {
    let kind = |&Segment { start, ref filter, .. }: &Segment| {
        let format = if let Filter::Texture(texture) = filter { Some(texture.format) } else { None };
        (filter.id(), format, unit(filter), start % unit(filter))
    };
    let shared = |ours: &Segment| -> usize {
        let unlike = other.iter().filter(|theirs| kind(theirs) != kind(ours));
        unlike.map(|theirs| ours.end.min(theirs.end).saturating_sub(ours.start.max(theirs.start))).sum()
    };
    plan.iter().filter(|ours| ours.filter != Filter::None).map(shared).sum()
}
