//! Second thoughts on a quick parse.
//!
//! Its rules of thumb know nothing of lanes, differences or how tables change, so they may take many short matches where
//! literals would do better. An estimate of both ways tells.

use super::pricer::Pricer;
use super::section::SectionWriter;
use super::sequence::{Sequence, covered};
use super::task::Task;
use hydra_search::Block;
use std::ops::Range;

/// The decision is made for pieces of about this many bytes.
const PIECE: usize = 64 << 10;
/// The fewest bytes that it is made on.
const LEAST_SAMPLE: usize = 4 << 10;

/// Whether `len` bytes might be cheaper with only the `sure` ones of `all` their matches.
///
/// The others change too little if they are few, and are the very stuff of the data if they leave few literals.
pub fn is_in_doubt(len: usize, all: &[Sequence], sure: &[Sequence]) -> bool {
    let (open, unsure) = (len.saturating_sub(covered(sure)), covered(all) - covered(sure));
    unsure > open / 64 && unsure < open - open / 4
}

/// Leaves of `all` only the `sure` ones, in each piece of the block where a sample shows that to be cheaper.
pub fn thin_out(task: Task<'_>, all: &mut Vec<Sequence>, sure: &[Sequence], writer: &mut SectionWriter) {
    let &Block { start, end, .. } = task.block;
    let piece_len = (end - start).div_ceil((end - start).div_ceil(PIECE));
    let (mut read, mut kept) = (0, 0);
    for piece in (start..end).step_by(piece_len).map(|from| from..end.min(from + piece_len)) {
        let (count, sure) = (starting_in(&all[read..], &piece).len(), starting_in(sure, &piece));
        let present = &all[read..read + count];
        if is_in_doubt(piece.len(), present, sure) && is_cheaper_thin(task, piece, [present, sure], writer) {
            all[kept..kept + sure.len()].copy_from_slice(sure);
            kept += sure.len();
        } else {
            all.copy_within(read..read + count, kept);
            kept += count;
        }
        read += count;
    }
    all.truncate(kept);
}

pub fn starting_in<'a>(sequences: &'a [Sequence], span: &Range<usize>) -> &'a [Sequence] {
    let [first, end] =
        [span.start, span.end].map(|at| sequences.partition_point(|sequence| (sequence.start as usize) < at));
    &sequences[first..end]
}

fn is_cheaper_thin(task: Task<'_>, piece: Range<usize>, parses: [&[Sequence]; 2], writer: &mut SectionWriter) -> bool {
    let len = (piece.len() / task.level.doubt_share).max(LEAST_SAMPLE).min(piece.len());
    let from = piece.start + (piece.len() - len) / 2;
    let [all, sure] = parses.map(|parse| starting_in(parse, &(from..from + len)));
    let (Some(first), Some(last)) = (all.first(), all.last()) else { return false };
    let block = &Block { start: first.start as usize, end: last.end(), ..*task.block };
    let pricer = &Pricer { share: task.pricer.share * (piece.len() / len).min(4), ..task.pricer.clone() };
    let [all, sure] = [all, sure].map(|parse| Task { block, pricer, ..task }.estimate(parse, writer, None));
    sure < all
}
