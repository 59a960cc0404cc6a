//! The middle parser: the best match at a position, unless one that starts a little later saves more.

use super::gain::{Gains, STRETCH, grow_back, haste};
use crate::encode::find::{Rows, common_len, word};
use crate::encode::histogram::Pricer;
use crate::encode::sequence::Sequence;
use hydra_search::{Block, Level};

/// The lazy parser of a level.
#[derive(Clone, Copy)]
pub struct Lazy<'a>(pub &'a Level);

#[derive(Clone, Copy, Default)]
struct Choice {
    gain: i64,
    start: usize,
    len: usize,
    offset: usize,
}

impl Lazy<'_> {
    /// Appends the sequences of `block`.
    #[inline(always)]
    pub fn parse(self, rows: &mut Rows, block: &Block<'_>, pricer: &Pricer, sequences: &mut Vec<Sequence>) {
        let (bytes, mut gains) = (&block.chunk[..block.end], Gains::new(pricer));
        let last = Rows::end(bytes);
        let (mut at, mut anchor, mut recent) = (block.start, block.start, [1; 3]);
        while at < last {
            let stretch_end = last.min(at + STRETCH);
            gains.enter(&bytes[at..stretch_end], 5);
            while at < stretch_end {
                let mut best = self.best_at(rows, bytes, at, &recent, &gains, Choice::default());
                if best.len == 0 {
                    at += 1 + haste(at - anchor, self.0.patience);
                    rows.skip(at.min(last));
                    continue;
                }
                while at < best.start + self.0.steps
                    && at + 1 < last
                    && best.len < self.0.enough
                    && at + 2 < best.start + best.len
                {
                    at += 1;
                    // The bytes after the earlier match may well match too, so a later one has to save a margin more.
                    let margin = i64::from(super::BIT_SCORE) * 2 * (at - best.start) as i64;
                    let later =
                        self.best_at(rows, bytes, at, &recent, &gains, Choice { gain: best.gain + margin, ..best });
                    if later.start == at {
                        best = later;
                    }
                }
                sequences.push(grow_back(bytes, anchor, best.start, best.len, best.offset));
                if best.offset != recent[0] {
                    recent = [best.offset, recent[0], if best.offset == recent[1] { recent[2] } else { recent[1] }];
                }
                (at, anchor) = (best.start + best.len, best.start + best.len);
            }
        }
    }

    /// The match at `at` that saves most, if it saves more than `best`.
    #[inline(always)]
    fn best_at(
        self,
        rows: &mut Rows,
        bytes: &[u8],
        at: usize,
        recent: &[usize; 3],
        gains: &Gains<'_>,
        mut best: Choice,
    ) -> Choice {
        let ahead = word(bytes, at);
        for (age, &offset) in recent.iter().enumerate() {
            if offset <= at && (word(bytes, at - offset) ^ ahead) << 40 == 0 {
                let len = common_len(bytes, at - offset, at);
                let gain = gains.of(len, offset, true) - i64::from(age > 0) * i64::from(3 * super::BIT_SCORE);
                if gain > best.gain {
                    best = Choice { gain, start: at, len, offset };
                }
            }
        }
        rows.search(
            bytes,
            at,
            self.0.depth,
            #[inline(always)]
            |offset| {
                // Only a match that reaches the end of the best one can beat it.
                let reach = (best.start + best.len).clamp(at + 4, bytes.len());
                if bytes[reach - 4..reach] == bytes[reach - 4 - offset..reach - offset] {
                    let len = common_len(bytes, at - offset, at);
                    let gain = gains.of(len, offset, false);
                    if gain > best.gain && len >= 3 {
                        best = Choice { gain, start: at, len, offset };
                    }
                }
            },
        );
        best
    }
}
