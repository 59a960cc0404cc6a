//! Tells the trees roughly what a match saves, so that they search deeply only where matches pay.

use super::price::{BIT, of_chances};
use hydra_search::find::Judge;

/// The bits of a token, besides those of its offset.
const TOKEN_BITS: i64 = 6;

/// Prices literals by how often each byte occurs nearby.
#[derive(Default)]
pub struct ByCounts {
    literal: i64,
}

impl Judge for ByCounts {
    fn enter(&mut self, stretch: &[u8]) {
        let (mut counts, len) = ([0u32; 256], stretch.len().max(1) as u32);
        stretch.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
        let prices = counts.iter().map(|&count| count * of_chances(count * 0xFFFF / len));
        self.literal = i64::from(prices.sum::<u32>() / len);
    }

    #[inline(always)]
    fn gain(&self, len: usize, offset: usize) -> i64 {
        let bits = TOKEN_BITS + i64::from((offset | 1).ilog2());
        (len as i64 * self.literal - bits * i64::from(BIT)) * 32 / i64::from(BIT)
    }
}
