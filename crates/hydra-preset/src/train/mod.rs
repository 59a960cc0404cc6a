//! Training a dictionary: pick content, parse the samples with it, keep what they use, and fit the codes to them.

mod clusters;
mod content;
mod counts;
mod table;
mod usage;

use crate::encode::Prepared;
use crate::encode::parse::{Item, Parser};
use counts::{Counts, Shape};
use hydra_search::{Block, Level};
use usage::Usage;

/// The shortest dictionary that can be trained.
pub const MIN_TRAINED_LEN: usize = 2 << 10;

/// A dictionary helps at the start of a file, so no more than this is taken of one.
const MOST_OF_SAMPLE: usize = 128 << 10;
/// The samples are thinned out to so many bytes for picking the content, and to so many for parsing.
const MOST_PICKED_FROM: usize = 32 << 20;
const MOST_PARSED: usize = 8 << 20;
const PIECE_LEN: usize = 384;
const LEVEL: u8 = 6;

/// A dictionary of at most `size` bytes, which is at least [`MIN_TRAINED_LEN`], for files like `samples`.
///
/// `go_on` is told the share of the work that is done, in thousandths, and stops it by returning false.
pub fn train(samples: &[&[u8]], size: usize, go_on: &mut dyn FnMut(u32) -> bool) -> Option<Vec<u8>> {
    let samples: Vec<_> = samples.iter().map(|sample| &sample[..sample.len().min(MOST_OF_SAMPLE)]).collect();
    let (samples, pages) = (thinned(&samples, MOST_PICKED_FROM), size >> 12);
    let shape =
        Shape { head_tables: (2 + pages).min(16), len_tables: pages.clamp(1, 5), place_tables: (3 + pages).min(4) };
    let (joined, room) = (samples.concat(), size - shape.len());
    let lens: Vec<_> = samples.iter().map(|sample| sample.len()).collect();
    let pieces = content::pick(&joined, &lens, PIECE_LEN, room + room / 3);
    let mut content: Vec<u8> = pieces.iter().rev().flat_map(|piece| &joined[piece.clone()]).copied().collect();

    let mut parser = Parser::default();
    // Parses at most `most` bytes of samples with the codes for `counts`, which takes the work from `start` to `end`.
    let mut parse = |counts: &Counts, content: &[u8], most, [start, end]: [usize; 2], each: &mut dyn FnMut(&[Item])| {
        let (dictionary, parsed) = (Prepared::new(&counts.dictionary(shape, content)), thinned(&samples, most));
        let mut counts = Counts::new();
        for (index, &chunk) in parsed.iter().enumerate() {
            go_on((start as u64 + (end - start) as u64 * index as u64 / parsed.len() as u64) as u32).then_some(())?;
            let items =
                parser.parse(&Block { chunk, start: 0, end: chunk.len(), stride: 1 }, &dictionary, Level::of(LEVEL));
            counts.add(items);
            each(items);
        }
        Some(counts)
    };
    let counts = parse(&Counts::guessed(content.len()), &content, MOST_PARSED / 32, [100, 120], &mut |_| {})?;
    let mut usage = Usage::of(content.len());
    let counts = parse(&counts, &content, MOST_PARSED, [120, 600], &mut |items| usage.add(items))?;
    if content.len() > room {
        content = usage.best_of(&content, pieces.iter().rev().map(|piece| piece.len()), room);
    }
    let counts = parse(&counts, &content, MOST_PARSED / 8, [600, 700], &mut |_| {})?;
    let counts = parse(&counts, &content, MOST_PARSED / 2, [700, 1000], &mut |_| {})?;
    Some(counts.dictionary(shape, &content))
}

/// Samples from all over the list, of about `most` bytes at most, and none of them empty.
fn thinned<'a>(samples: &[&'a [u8]], most: usize) -> Vec<&'a [u8]> {
    let total: u64 = samples.iter().map(|sample| sample.len() as u64).sum();
    let mut credit = 0;
    let mut is_due = |len: usize| {
        let is_due = credit >= 0;
        credit += len as i128 * (most as i128 - if is_due { i128::from(total) } else { 0 });
        is_due
    };
    samples.iter().copied().filter(|sample| !sample.is_empty() && is_due(sample.len())).collect()
}
