//! Finds the headers of well-known formats, wherever they lie, and settles which of them describes each byte.

use crate::headers::{FORMATS, resumed_shader};
use crate::region::{Content, MIN_FILTERED, Region};
use memchr::memmem;

/// All formats are sought in this many bytes before the next, so that they are read from memory once.
const TILE: usize = 16 << 10;
/// What an archive may put between two shaders of one block: padding, and a header or two.
const MAX_GAP: usize = 2560;

/// Regions that cover `chunk`. Those that no header describes are [`Content::Other`].
pub fn cover(chunk: &[u8]) -> Vec<Region> {
    // An archive's member only adds cuts, since it may hold any number of assets.
    let (members, assets): (Vec<Region>, _) = find(chunk).into_iter().partition(|hint| hint.content == Content::Other);
    let mut cuts: Vec<usize> = members.iter().flat_map(|member| [member.start, member.end]).collect();
    cuts.sort_unstable();
    let mut assets = join(clip(assets, &cuts));
    assets.retain(|asset| asset.len() >= MIN_FILTERED);
    assets.push(Region::unfiltered(chunk.len(), chunk.len(), Content::Other));
    let (mut regions, mut at, mut cuts) = (Vec::new(), 0, cuts.into_iter().peekable());
    for asset in assets {
        for cut in std::iter::from_fn(|| cuts.next_if(|&cut| cut < asset.start)).chain([asset.start]) {
            regions.extend((cut > at).then(|| Region::unfiltered(at, cut, Content::Other)));
            at = at.max(cut);
        }
        regions.extend((asset.len() > 0).then_some(asset));
        at = asset.end;
    }
    regions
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
    let finders: Vec<_> =
        FORMATS.iter().map(|&(magic, offset, read)| (memmem::Finder::new(magic), offset, read)).collect();
    let tiles = (0..chunk.len()).step_by(TILE);
    for (tile, (finder, offset, read)) in tiles.flat_map(|tile| finders.iter().map(move |finder| (tile, finder))) {
        let found = finder.find_iter(&chunk[tile..chunk.len().min(tile + TILE + finder.needle().len() - 1)]);
        for header in found.filter_map(|at| (tile + at).checked_sub(*offset)) {
            read(&chunk[header..], &mut |at, len, content| note(header, at, len, content));
        }
    }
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

/// Joins neighbours that are better taken as one: shaders, tensors of one type, and sections of code.
fn join(mut assets: Vec<Region>) -> Vec<Region> {
    assets.dedup_by(|later, earlier| {
        let joins = matches!(later.content, Content::Shader | Content::Weights(_) | Content::X86 | Content::Arm64)
            && later.content == earlier.content
            && later.start - earlier.end <= MAX_GAP
            && (later.start - earlier.start).is_multiple_of(later.content.stride());
        earlier.end = if joins { later.end } else { earlier.end };
        joins
    });
    assets
}
