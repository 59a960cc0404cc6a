//! Moves a cut from the edge of a window to the byte where the content changes.

use crate::likeness::{SPOT, gap};
use crate::maths::{gcd, log2_256ths};
use crate::region::{Content, Region};

/// The bytes on each side that a profile is learnt from.
const TRAINING: usize = 1024;
const MAX_EXACT_WINDOW: usize = 2048;
const MAX_COLUMNS: usize = 64;
/// A byte falls in one of 8 classes by its value, and in one of 4 by its gap from each of two earlier bytes.
const CLASSES: usize = 16;
const FEATURES: [std::ops::Range<usize>; 3] = [0..8, 8..12, 12..16];

/// How likely each class of byte is in each column of a region.
struct Profile {
    /// The distances of the two earlier bytes.
    backs: [usize; 2],
    /// In 256ths of a bit.
    prices: Vec<[i16; CLASSES]>,
}

impl Profile {
    fn learn(chunk: &[u8], content: Content, span: std::ops::Range<usize>, backs: [usize; 2]) -> Self {
        let stride = content.stride();
        let columns = if stride <= MAX_COLUMNS { stride } else { gcd(stride, 4) };
        let mut profile = Self { backs, prices: vec![[1; CLASSES]; columns] };
        for (at, column) in span.clone().zip(profile.columns_from(span.start)) {
            profile.classes(chunk, at).into_iter().for_each(|class| profile.prices[column][class] += 1);
        }
        for counts in &mut profile.prices {
            for feature in FEATURES {
                let whole = log2_256ths(counts[feature.clone()].iter().sum::<i16>() as u32);
                counts[feature].iter_mut().for_each(|count| *count = (whole - log2_256ths(*count as u32)) as i16);
            }
        }
        profile
    }

    fn columns_from(&self, at: usize) -> impl Iterator<Item = usize> + use<> {
        (0..self.prices.len()).cycle().skip(at % self.prices.len())
    }

    fn classes(&self, chunk: &[u8], at: usize) -> [usize; 3] {
        let [near, far] = self.backs.map(|back| {
            let gap = gap(chunk[at], chunk[at.saturating_sub(back)]);
            usize::from(gap > 0) + usize::from(gap > 3) + usize::from(gap > 15)
        });
        [usize::from(chunk[at] >> 5), FEATURES[1].start + near, FEATURES[2].start + far]
    }

    fn price(&self, chunk: &[u8], at: usize, column: usize) -> i32 {
        self.classes(chunk, at).into_iter().map(|class| i32::from(self.prices[column][class])).sum()
    }
}

/// The likeliest place within about `window` of the present cut for `before` to end and `after` to start.
pub fn refine(chunk: &[u8], before: &Region, after: &Region, window: usize) -> usize {
    let from = before.end - (2 * window).min(before.len() / 2);
    let to = after.start + (2 * window).min(after.len() / 2);
    // Both profiles look equally far back at the end of a picture, for that is where its rows stop matching.
    let pitch = if let Content::Table { pitch, .. } = before.content { pitch } else { 0 };
    let [old, new] =
        [(before, before.start.max(from.saturating_sub(TRAINING))..from), (after, to..after.end.min(to + TRAINING))]
            .map(|(region, span)| Profile::learn(chunk, region.content, span, [region.content.stride(), pitch]));
    let (mut balance, mut best) = (0, (0, from));
    // Long windows are there to save time, so they get only a look at every so many spots.
    let step = SPOT * (window / MAX_EXACT_WINDOW).max(1);
    for (start, end) in (from..to).step_by(step).map(|start| (start, to.min(start + SPOT))) {
        for ((at, old_column), new_column) in (start..end).zip(old.columns_from(start)).zip(new.columns_from(start)) {
            balance += old.price(chunk, at, old_column) - new.price(chunk, at, new_column);
            best = best.min((balance, at + 1));
        }
    }
    best.1.min(after.end - 1).max(before.start + 1)
}
