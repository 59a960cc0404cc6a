//! Cutting content down to what parses of the samples use most.

use crate::encode::parse::Item;
use std::ops::Range;

/// Cutting a piece loses about as much as so many bytes of it are worth.
const CUT: i64 = 15;

/// For each byte of some content: the matches that start there, and its share in what all matches save.
pub struct Usage(Vec<(u32, u32)>);

impl Usage {
    pub fn of(content_len: usize) -> Self {
        Self(vec![(0, 1); content_len])
    }

    pub fn add(&mut self, items: &[Item]) {
        for &item in items {
            if let Item::Match { len, source, .. } = item
                && let Some(used) = self.0.get_mut(source as usize..source as usize + usize::from(len))
            {
                // The later bytes of a long match would be cheap to find elsewhere.
                let share = 16 + 6144 / (16 + u32::from(len));
                used[0].0 += 1;
                used.iter_mut().for_each(|(_, worth)| *worth = worth.saturating_add(share));
            }
        }
    }

    /// At most `room` bytes of `content`, whose pieces have these `lens`. Those that most matches start in come last.
    pub fn best_of(&self, content: &[u8], lens: impl Iterator<Item = usize> + Clone, room: usize) -> Vec<u8> {
        let (mut too_low, mut rent) = (0i64, 1 << 32);
        while rent - too_low > 1 {
            let middle = too_low.midpoint(rent);
            let fits = self.paying(lens.clone(), middle).iter().map(Range::len).sum::<usize>() <= room;
            *(if fits { &mut rent } else { &mut too_low }) = middle;
        }
        // This is a little too much, and loses its start.
        let mut kept = self.paying(lens, too_low);
        let starts = |piece: &Range<usize>| self.0[piece.clone()].iter().map(|used| u64::from(used.0)).sum::<u64>();
        kept.sort_by_cached_key(|piece| (starts(piece) << 16) / piece.len() as u64);
        let mut best: Vec<u8> = kept.into_iter().flat_map(|piece| &content[piece]).copied().collect();
        best.split_off(best.len().saturating_sub(room))
    }

    /// The parts of the pieces that are worth more than a `rent` for each byte.
    fn paying(&self, lens: impl Iterator<Item = usize>, rent: i64) -> Vec<Range<usize>> {
        let (mut kept, mut end) = (Vec::new(), 0);
        for len in lens {
            let (mut start, mut gain, mut best) = (end, 0, (0, end));
            end += len;
            for at in end - len..end {
                gain += i64::from(self.0[at].1) - rent;
                best = best.max((gain, at + 1));
                if at + 1 == end || gain < 0.max(best.0 - CUT * rent) {
                    kept.extend((best.0 > CUT * rent).then_some(start..best.1));
                    (start, gain, best) = (at + 1, 0, (0, at + 1));
                }
            }
        }
        kept
    }
}
