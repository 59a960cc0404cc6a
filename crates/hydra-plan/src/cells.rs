//! Finds textures whose cells have modes, and checks the headers that claim one.
//!
//! Such cells look much like noise to the survey. Here a texture is a stretch over which the evidence of its cells
//! adds up: from a header's start, or both ways from a probe in which some format and phase stand out.

use crate::phase::{Pattern, SURE_COLOURS};
use crate::region::{Content, Region};
use hydra_filters::fields::{Format, Witness};
use hydra_search::Level;
use std::ops::Range;

/// The bytes in a probe, and the evidence that makes it the start of a search.
const PROBE: usize = 2048;
const PROBE_EVIDENCE: i32 = 160;
/// The shortest texture without a header, and its least evidence.
const MIN_LEN: usize = 4096;
const SURE: i32 = 600;
/// Most records of a table are no evidence either way, so a long one can gather some by chance.
const BYTES_PER_EVIDENCE: usize = 32;
/// How far the evidence may fall before a search ends: in a probe, in a texture, and in one that a header claims.
const PROBE_FALL: i32 = 24;
const FALL: i32 = 200;
const CLAIMED_FALL: i32 = 1000;
/// So few bytes at the end of a claim are not held against it: the smallest mipmaps are like nothing else.
const TOLERATED: usize = 1024;

/// In a shorter sample, most modes would have too few cells for a class.
pub const LEAST_SAMPLE: usize = 16 << 10;

/// The count of `cells` at which their evidence is greatest, and that evidence.
fn extend<'a>(format: Format, cells: impl Iterator<Item = &'a [u8]>, most_fall: i32) -> (usize, i32) {
    let (mut witness, mut sum, mut best) = (Witness::new(format), 0, (0, 0));
    for (count, cell) in (1..).zip(cells) {
        sum += witness.weigh(cell);
        if sum >= best.1 {
            best = (count, sum);
        } else if sum < best.1 - most_fall {
            break;
        }
    }
    best
}

/// The likeliest format of `bytes`, and the offset of its first cell. Most guesses fail within a few cells.
fn probe(bytes: &[u8]) -> Option<(Format, usize)> {
    const FIRST_LOOK: usize = 12;
    let guesses = Format::ALL.into_iter().flat_map(|format| (0..format.cell_len()).map(move |phase| (format, phase)));
    let evidence = |(format, phase): (Format, usize)| {
        let cells = bytes[phase..].chunks_exact(format.cell_len());
        let is_promising = extend(format, cells.clone().take(FIRST_LOOK), PROBE_FALL / 2).1 >= FIRST_LOOK as i32;
        if is_promising { extend(format, cells, PROBE_FALL).1 } else { 0 }
    };
    // A run of one ASTC mode can pass for BC6H, but hardly the other way round.
    let rank = |&(evidence, (format, _)): &(i32, (Format, usize))| evidence << u8::from(format == Format::Astc);
    let (best, (format, phase)) = guesses.map(|guess| (evidence(guess), guess)).max_by_key(rank)?;
    // Every other cell of ETC2 passes for ETC2 with alpha.
    let has_no_alpha = format == Format::Etc2Alpha && 4 * evidence((format, phase ^ 8)) >= best;
    (best >= PROBE_EVIDENCE).then_some((if has_no_alpha { Format::Etc2 } else { format }, phase))
}

/// The cells in `within` that the probe at `at` is part of, and their evidence.
fn stretch_at(chunk: &[u8], at: usize, within: &Region) -> Option<(Region, i32)> {
    let (format, phase) = probe(chunk[..within.end].get(at..at + PROBE)?)?;
    let (len, at) = (format.cell_len(), at + phase);
    let (after, later) = extend(format, chunk[at..within.end].chunks_exact(len), FALL);
    let (before, earlier) = extend(format, chunk[within.start..at].rchunks_exact(len), FALL);
    Some((Region::unfiltered(at - before * len, at + after * len, Content::Cells(format)), earlier + later))
}

fn is_texture(chunk: &[u8], stretch: &Region, evidence: i32) -> bool {
    let is_bc1_or_bc3 = || Pattern::Colours.find(chunk, stretch, 16).1 >= SURE_COLOURS / 2;
    stretch.len() >= MIN_LEN && evidence >= SURE.max((stretch.len() / BYTES_PER_EVIDENCE) as i32) && !is_bc1_or_bc3()
}

/// As much of `claim` as its cells bear out to be of `format`.
pub fn confirm(chunk: &[u8], claim: &Region, format: Format, level: &Level) -> Option<Region> {
    let cells = chunk[claim.start..claim.end].chunks_exact(format.cell_len());
    let (count, evidence) = level.cells.then(|| extend(format, cells, CLAIMED_FALL))?;
    let end = claim.start + count * format.cell_len();
    (evidence >= PROBE_EVIDENCE).then_some(if claim.end - end <= TOLERATED { *claim } else { Region { end, ..*claim } })
}

/// The textures in `span`, in order.
pub fn find(chunk: &[u8], span: Range<usize>, level: &Level) -> Vec<Region> {
    let (mut textures, mut rest) = (Vec::new(), Region::unfiltered(span.start, span.end, Content::Other));
    let step = level.row_search.min(64 << 10);
    let (mut at, mut searched) = (rest.start + step.min(rest.len()) / 2, 0);
    while level.cells && rest.len() >= MIN_LEN.max(level.least_region) && at < rest.end {
        // No bytes are searched twice, so that time stays linear.
        let found = stretch_at(chunk, at, &Region { start: searched.max(rest.start), ..rest });
        searched = found.map_or(searched, |(stretch, _)| stretch.end);
        let Some((texture, _)) = found.filter(|(stretch, evidence)| is_texture(chunk, stretch, *evidence)) else {
            at = searched.max(at + step);
            continue;
        };
        textures.push(texture);
        rest.start = texture.end;
        at = rest.start + step.min(rest.len()) / 4;
    }
    textures
}
