//! The middle parser: the best match at a position, unless one that starts a little later saves more.

use crate::encode::gain::{Gains, LEAD, STRETCH, grow_back, haste, may_be_chance};
use crate::encode::score::BIT_SCORE;
use crate::encode::sequence::Sequence;
use hydra_search::find::{Finder, RepeatsAhead, common_len, word};
use hydra_search::{Block, Level, Parser};

/// A match that seems to save this much pays in any case.
const SURE_GAIN: i64 = 32 * BIT_SCORE as i64;

/// The lazy parser of one block.
pub struct Lazy<'a, 'b, F> {
    pub level: &'a Level,
    pub finder: F,
    pub repeats: RepeatsAhead<'a>,
    pub gains: &'a mut Gains<'b>,
}

#[derive(Clone, Copy, Default)]
struct Choice {
    gain: i64,
    start: usize,
    len: usize,
    offset: usize,
}

impl<F: Finder> Lazy<'_, '_, F> {
    /// Appends the sequences of `block`, and to `sure` those of them that pay even if the prices are far out.
    #[inline(always)]
    pub fn parse(mut self, block: &Block<'_>, sequences: &mut Vec<Sequence>, sure: &mut Vec<Sequence>) {
        let (bytes, &Level { patience, steps, enough, .. }) = (&block.chunk[..block.end], self.level);
        let last = bytes.len().saturating_sub(F::MARGIN);
        let (mut at, mut anchor, mut recent) = (block.start, block.start, [1; 3]);
        while at < last {
            let stretch_end = last.min(at + STRETCH);
            self.gains.enter(&bytes[at..stretch_end], 7);
            // The optimal parser learns such prices by itself.
            if self.level.parser == Parser::Lazy {
                let lately = sequences.partition_point(|sequence| sequence.end() + STRETCH < at);
                self.gains.recall(bytes, &sequences[lately..]);
            }
            if let Some(offset) =
                self.gains.expect_echo(&bytes[at..stretch_end]).filter(|offset| !recent.contains(offset))
            {
                recent[2] = offset;
            }
            while at < stretch_end {
                let mut best = self.best_at(bytes, at, &recent, Choice::default());
                let steps = |best: &Choice| if may_be_chance(best.len, best.offset) { LEAD - 1 } else { steps };
                while at < best.start + steps(&best)
                    && at + 1 < last
                    && best.len < enough
                    && at + 2 < best.start + best.len
                {
                    at += 1;
                    // The bytes after the earlier match may well match too, so a later one has to save a margin more.
                    let margin = i64::from(BIT_SCORE) * 2 * (at - best.start) as i64;
                    let later = self.best_at(bytes, at, &recent, Choice { gain: best.gain + margin, ..best });
                    if later.start == at {
                        best = later;
                    }
                }
                if best.len > 0 {
                    let sequence = grow_back(bytes, anchor, best.start, best.len, best.offset);
                    let gain = self.gains.exactly(bytes, anchor, sequence, recent.contains(&best.offset));
                    if gain > 0 {
                        if gain > SURE_GAIN {
                            sure.push(sequence);
                        }
                        sequences.push(sequence);
                        if best.offset != recent[0] {
                            recent = [best.offset, recent[0], recent[1 + usize::from(best.offset == recent[1])]];
                        }
                        (at, anchor) = (sequence.end(), sequence.end());
                        continue;
                    }
                }
                at += 1 + best.len / 2 + haste(at - anchor, patience);
                self.finder.skip(at);
            }
        }
    }

    /// The match at `at` that saves most, if it saves more than `best`.
    #[inline(always)]
    fn best_at(&mut self, bytes: &[u8], at: usize, recent: &[usize; 3], mut best: Choice) -> Choice {
        let (ahead, gains) = (word(bytes, at), &*self.gains);
        for (age, &offset) in recent.iter().enumerate() {
            if offset <= at && (word(bytes, at - offset) ^ ahead) << 40 == 0 {
                let len = common_len(bytes, at - offset, at);
                let gain = gains.of(len, offset, true) - i64::from(age > 0) * i64::from(3 * BIT_SCORE);
                if gain > best.gain {
                    best = Choice { gain, start: at, len, offset };
                }
            }
        }
        if let Some((len, offset)) = self.repeats.at(at, bytes.len()) {
            let gain = gains.of(len, offset, false);
            if gain > best.gain {
                best = Choice { gain, start: at, len, offset };
            }
        }
        self.finder.search(
            bytes,
            at,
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
