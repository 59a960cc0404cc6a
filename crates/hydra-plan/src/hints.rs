//! Finds the headers of well-known formats, wherever they lie, and settles which of them describes each byte.

use crate::headers::{FORMATS, resumed_shader};
use crate::magic::Magics;
use crate::region::{Content, MIN_FILTERED, Region};
use hydra_simd::Cpu;
use std::ops::Range;
use std::sync::LazyLock;

/// What an archive may put between two shaders of one block: padding, and a header or two.
const MAX_GAP: usize = 2560;
/// What a texture may put between its mipmaps.
const MIP_GAP: usize = 16;

static MAGICS: LazyLock<Magics<'_>> = LazyLock::new(|| Magics::new(FORMATS.iter().map(|&(magic, ..)| magic)));

/// What the headers in a part of a chunk say.
#[derive(Default)]
pub struct Hints {
    /// In order, and apart from each other.
    pub assets: Vec<Region>,
    /// The bounds of an archive's members, which may hold any number of assets. They are in order.
    cuts: Vec<usize>,
}

impl Hints {
    pub fn of(chunk: &[u8], span: Range<usize>) -> Self {
        let moved = |hint: Region| Region { start: span.start + hint.start, end: span.start + hint.end, ..hint };
        let (members, assets): (Vec<Region>, _) =
            find(&chunk[span.clone()]).into_iter().map(moved).partition(|hint| hint.content == Content::Other);
        let mut cuts: Vec<usize> = members.iter().flat_map(|member| [member.start, member.end]).collect();
        cuts.sort_unstable();
        cuts.dedup();
        let mut assets = join(clip(assets, &cuts));
        assets.retain(|asset| asset.len() >= MIN_FILTERED);
        Self { assets, cuts }
    }

    /// Where the asset ends, if they describe nothing but one texture, picture or sound at the start of the chunk.
    pub fn end_of_lone_asset(&self) -> Option<usize> {
        use Content::{Cells, Picture, Sound, Texture};
        let (first, last) = self.assets.first().zip(self.assets.last())?;
        let is_leading =
            first.start <= MAX_GAP && matches!(first.content, Texture(_) | Cells(_) | Sound { .. } | Picture { .. });
        let is_alone =
            self.cuts.is_empty() && self.assets.array_windows().all(|[mip, next]| next.start - mip.end <= MIP_GAP);
        (is_leading && is_alone).then_some(last.end)
    }

    pub fn has_cut(&self, at: usize) -> bool {
        self.cuts.binary_search(&at).is_ok()
    }

    /// The parts that the cuts make of `span`.
    pub fn cut(&self, span: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let later = &self.cuts[self.cuts.partition_point(|&cut| cut <= span.start)..];
        let ends = later.iter().copied().take_while(move |&cut| cut < span.end).chain([span.end]);
        ends.scan(span.start, |start, end| Some(std::mem::replace(start, end)..end))
    }
}

/// All that the headers in `chunk` claim of it.
fn find(chunk: &[u8]) -> Vec<Region> {
    let mut hints = Vec::new();
    let mut note = |header: usize, at: usize, len: usize, content| {
        let start = header.saturating_add(at).min(chunk.len());
        let hint = Region::unfiltered(start, start.saturating_add(len).min(chunk.len()), content);
        hints.extend((hint.len() > 0).then_some(hint));
    };
    resumed_shader(chunk, &mut |at, len, content| note(0, at, len, content));
    MAGICS.find(Cpu::best(), chunk, |at, format| {
        let (_, offset, read) = FORMATS[format];
        if let Some(header) = at.checked_sub(offset) {
            read(&chunk[header..], &mut |at, len, content| note(header, at, len, content));
        }
    });
    hints
}

/// `assets` in order, each ended by the next one and by the next of `cuts`.
///
/// A header may claim more than there is, as that of a streamed or cut file does.
fn clip(mut assets: Vec<Region>, cuts: &[usize]) -> Vec<Region> {
    assets.sort_by_key(|asset| asset.start);
    let mut next = usize::MAX;
    for asset in assets.iter_mut().rev() {
        let cut = cuts.get(cuts.partition_point(|&cut| cut <= asset.start)).copied().unwrap_or(usize::MAX);
        (asset.end, next) = (asset.end.min(next).min(cut), asset.start);
    }
    assets
}

/// Joins neighbours that are better taken as one: shaders, tensors of one type, and the parts of programs.
fn join(mut assets: Vec<Region>) -> Vec<Region> {
    assets.dedup_by(|later, earlier| {
        let joins = matches!(
            later.content,
            Content::Shader | Content::Weights(_) | Content::X86 | Content::Arm64 | Content::Unwind
        ) && later.content == earlier.content
            && later.start - earlier.end <= MAX_GAP
            && (later.start - earlier.start).is_multiple_of(later.content.stride());
        earlier.end = if joins { later.end } else { earlier.end };
        joins
    });
    assets
}
