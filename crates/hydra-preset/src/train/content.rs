//! Picking the pieces of the samples that hold most of what they have in common.

use std::collections::BinaryHeap;
use std::ops::Range;

/// A piece is worth the samples that have each of its words of this length.
const WORD: usize = 8;

/// Pieces of `joined`, which holds samples of these `lens`: the best first, and about `size` bytes in all.
pub fn pick(joined: &[u8], lens: &[usize], piece_len: usize, size: usize) -> Vec<Range<usize>> {
    let bits = joined.len().next_power_of_two().ilog2().clamp(10, 23);
    let slot =
        |word: &[u8; WORD]| (u64::from_le_bytes(*word).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - bits)) as usize;
    let slots = |range: Range<usize>| joined[range].array_windows().map(slot);
    let mut words = Words { slots: vec![Word::default(); 1 << bits], visit: 0 };
    let mut start = 0;
    for &len in lens {
        words.each_once(slots(start..start + len), |worth| *worth += 1);
        start += len;
    }
    // What only one sample has is no promise for other files, but is still better than nothing.
    words.slots.iter_mut().for_each(|word| word.worth = (8 * word.worth).saturating_sub(7));

    let piece_at = |start: usize| start..joined.len().min(start + piece_len);
    let worth_at = |words: &mut Words, start: usize| {
        let mut sum = 0;
        words.each_once(slots(piece_at(start)), |worth| sum += u64::from(*worth));
        sum
    };
    let starts = (0..joined.len()).step_by(piece_len / 4);
    let mut queue: BinaryHeap<_> = starts.map(|start| (worth_at(&mut words, start), start)).collect();
    let (mut pieces, mut picked) = (Vec::new(), 0);
    while let Some((hoped @ 1.., start)) = queue.pop().filter(|_| picked < size) {
        // A piece only loses worth as others are picked, so it need not be weighed again until it leads.
        let worth = worth_at(&mut words, start);
        if worth < hoped - hoped / 64 {
            queue.push((worth, start));
            continue;
        }
        let is_new = |slot: usize| words.slots[slot].worth > 0;
        let first = slots(piece_at(start)).position(is_new).unwrap_or(0);
        let last = slots(piece_at(start)).rposition(is_new).unwrap_or(0);
        let piece = start + first..start + last + WORD;
        words.each_once(slots(piece.clone()), |worth| *worth = 0);
        picked += piece.len();
        pieces.push(piece);
    }
    pieces
}

#[derive(Clone, Copy, Default)]
struct Word {
    worth: u32,
    last_visit: u32,
}

struct Words {
    slots: Vec<Word>,
    visit: u32,
}

impl Words {
    /// Shows the worth in each of `slots` to `each`, once however often it comes.
    fn each_once(&mut self, slots: impl Iterator<Item = usize>, mut each: impl FnMut(&mut u32)) {
        self.visit = self.visit.wrapping_add(1);
        for slot in slots {
            let word = &mut self.slots[slot];
            if std::mem::replace(&mut word.last_visit, self.visit) != self.visit {
                each(&mut word.worth);
            }
        }
    }
}
