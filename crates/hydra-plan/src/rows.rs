//! Finds the long period of a table: the rows of a picture, or the frames of an animation.

use crate::likeness::{SPOT, advantage, spot_gaps};
use crate::maths::gcd;
use crate::path::best_path;
use crate::phase::{Pattern, SURE_COLOURS};
use crate::region::{Content, Region};
use hydra_filters::pixels::MIN_PITCH;
use hydra_search::Level;

/// The most pitches that one search tries.
const MAX_TRIED: usize = 4096;
/// The spots in a search, and in a window.
const SPOTS: usize = 4;
/// The bytes from each of those spots to the next.
const SPREAD: usize = 230;
const WINDOW: usize = 1024;
/// The fewest rows that are worth predicting from each other.
const MIN_ROWS: usize = 6;
/// The most pitches that compete in a stretch, and the searches that make up a stretch.
const MAX_PITCHES: usize = 32;
/// What a pitch must gain, in 256ths, to be more than chance.
const CHANCE: i32 = 20;

/// Appends the parts of `region` that have one pitch each.
#[inline(always)]
pub fn split(chunk: &[u8], region: Region, level: &Level, out: &mut Vec<Region>) {
    let Content::Table { stride, .. } = region.content else { return out.push(region) };
    let is_texture = || matches!(stride, 8 | 16) && Pattern::Colours.find(chunk, &region, stride).1 >= SURE_COLOURS;
    if region.len() < level.least_region.max(3 * WINDOW) || is_texture() {
        return out.push(region);
    }
    let (first, step) = (out.len(), gcd(stride, 4));
    let stretches = region.len().div_ceil(MAX_PITCHES * level.row_search);
    for index in 0..stretches {
        let [start, end] = [index, index + 1]
            .map(|at| if at == stretches { region.end } else { region.start + region.len() / stretches * at });
        let searches = (end - start).div_ceil(level.row_search);
        // Pitch 0 stands for none.
        let mut pitches = vec![0];
        let longest = (region.len() / MIN_ROWS).min(MAX_TRIED * if stride == 3 { 3 } else { step });
        for search in 0..searches {
            let at = (start + (end - start) / (2 * searches) * (2 * search + 1)).max(region.start + longest + step);
            let found = likeliest_pitch(chunk, at.min(region.end - WINDOW), stride, longest);
            pitches.extend(found.filter(|pitch| !pitches.contains(pitch)));
        }
        pitches.sort_unstable();
        let window = level.window.max(WINDOW);
        let path = best_path(
            start..end,
            window,
            pitches.len(),
            (384 * WINDOW / window).max(192) as i32,
            #[inline(always)]
            |at, gains| {
                let near = 2 * stride.min(4);
                gains[0] = CHANCE;
                for (gain, &pitch) in gains.iter_mut().zip(&pitches).skip(1) {
                    // The first row has none above it, so look both ways.
                    let [up, down] = [at, at + pitch].map(
                        #[inline(always)]
                        |at| {
                            let fits = at >= pitch + near && at + WINDOW <= chunk.len();
                            if !fits {
                                return 0;
                            }
                            let beside = (gaps(chunk, at, pitch - near) + gaps(chunk, at, pitch + near)) / 2;
                            advantage(beside, SPOTS)(gaps(chunk, at, pitch))
                        },
                    );
                    *gain = up.max(down).max(0);
                }
            },
        );
        for (span, state) in path {
            let content = Content::Table { stride, pitch: pitches[state] };
            match out[first..].last_mut() {
                Some(last) if last.content == content => last.end = span.end,
                _ => out.push(Region::unfiltered(span.start, span.end, content)),
            }
        }
    }
}

/// How much the spots of the window at `at` differ from the bytes `back` before them.
#[inline(always)]
fn gaps(chunk: &[u8], at: usize, back: usize) -> u32 {
    const LEN: usize = (SPOTS - 1) * SPREAD + SPOT;
    spot_gaps(&chunk[at..][..LEN], &chunk[at - back..][..LEN], SPOTS, SPREAD)
}

/// The distance, up to `longest`, at which the window at `at` is most like what came before, and more so than beside it.
#[inline(always)]
fn likeliest_pitch(chunk: &[u8], at: usize, stride: usize, longest: usize) -> Option<usize> {
    // Rows of 3-byte pixels are often padded to a multiple of 4.
    let steps: &[usize] = if stride == 3 { &[3, 4] } else { &[gcd(stride, 4)] };
    let mut best: Option<(u32, usize)> = None;
    for &step in steps {
        let mut pitch = (MIN_PITCH.max(2 * stride)).next_multiple_of(step);
        let near = if stride == 3 { 3 } else { step };
        // Smooth data is alike at every short distance, so start where the gaps first fall again.
        let (mut last, mut falling) = (0, false);
        while pitch <= longest && pitch + near <= at {
            let here = gaps(chunk, at, pitch);
            falling |= here < last - last / 8;
            // A multiple of the true pitch must not win by chance, so only a neighbour wins by a hair.
            let beats =
                |(least, before): (u32, usize)| here < least - if before + step == pitch { 0 } else { least / 16 };
            if falling && best.is_none_or(beats) {
                best = Some((here, pitch));
            }
            (last, pitch) = (if falling { last } else { last.max(here) }, pitch + step);
        }
    }
    best.map(|(_, pitch)| pitch)
}
