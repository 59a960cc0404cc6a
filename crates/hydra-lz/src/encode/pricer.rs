//! Quick estimates of what coding bytes costs.

use super::histogram::Histogram;
use super::price::{BIT, Price, Rates, log2, of_bits};
use hydra_model::Unit;
use hydra_search::{Coding, Level};
use hydra_simd::Cpu;

/// An estimate lets a stream change its coder no more often than this.
const ESTIMATE_GRANULE: usize = 1024;
/// A sample is a smaller copy of the whole, so its parts are smaller too, down to this.
const SAMPLE_GRANULE: usize = 512;
/// However common a value is, it takes an eighth of a byte of marks, and that takes a bit.
const LEAST_BITS: f32 = 0.125;

/// Estimates prices from histograms, without building codes.
#[derive(Clone)]
pub struct Pricer {
    /// The instructions to use, which change no result.
    pub cpu: Cpu,
    /// The price of work.
    pub rates: Rates,
    /// How much trouble goes into Huffman codes.
    pub coding: Coding,
    /// The bytes are a sample of so many times as many, which would share their tables.
    pub share: usize,
}

impl Pricer {
    /// About the price of a stream with this histogram, in the coder that suits it.
    pub fn price(&self, histogram: &Histogram) -> Price {
        self.price_of_both(histogram, &Histogram::EMPTY)
    }

    /// About the price of one stream that holds the bytes of both histograms.
    pub fn price_of_both(&self, first: &Histogram, second: &Histogram) -> Price {
        let total = first.total + second.total;
        if total == 0 { 0 } else { Rates::bytes(1) + self.coded(first, second).min(Rates::bytes(total)) }
    }

    /// About the price of each value in a long stream like the small `sample`, in `steps` to a bit.
    #[inline(always)]
    pub fn literal_prices(&self, sample: &Histogram, steps: u32) -> [u32; 256] {
        const UNSEEN: f32 = 0.5;
        let used = sample.counts.iter().filter(|&&count| count > 0).count();
        let all = log2(sample.total as f32 + used as f32 * UNSEEN + 1.0);
        let work = (self.rates.of(Unit::MergedByte, 3) + self.rates.of(Unit::UnpackedByte, 1)) as f32 / BIT as f32;
        // Dear coding is done without, and then every value takes a byte.
        let (mut prices, most) = ([0; 256], 10.0 - work.min(2.0));
        for (price, &count) in prices.iter_mut().zip(&sample.counts) {
            let bits = (all - log2((count as i32 as f32).max(UNSEEN))).max(LEAST_BITS) + work;
            // The sum leaves the rounded number in the lowest bits, which vectors do more quickly than a cast.
            *price = (bits.min(most) * steps as f32 + (1 << 23) as f32).to_bits() % (1 << 23);
        }
        prices
    }

    /// What the bytes of `histogram` would take at the least, however many they share a table with.
    pub fn least(&self, histogram: &Histogram) -> Price {
        let (bits, used) = self.entropy(histogram, &Histogram::EMPTY);
        (bits + flattery(used, histogram.total)).min(Rates::bytes(histogram.total))
    }

    /// Whether to build a code for `histogram`, which is not empty, when it costs `price` without one.
    pub fn worth_coding(&self, histogram: &Histogram, price: Price) -> bool {
        self.coded(histogram, &Histogram::EMPTY) < price * if self.coding == Coding::Hasty { 62 } else { 74 } / 64
    }

    /// About the price of each value in a stream like `histogram`.
    pub fn symbol_prices(&self, histogram: &Histogram) -> [Price; 256] {
        if histogram.total == 0 || self.coded(histogram, &Histogram::EMPTY) >= Rates::bytes(histogram.total) {
            return [Rates::bytes(1); 256];
        }
        // A value that has not occurred yet may well do so in the next parse.
        const UNSEEN: f32 = 0.4;
        let all = log2(histogram.total as f32 + 32.0 * UNSEEN);
        let merge = self.rates.of(Unit::MergedByte, 1);
        histogram.counts.map(|count| {
            let bits = of_bits((all - log2(count as f32 + UNSEEN)).max(LEAST_BITS));
            bits + merge * bits.clamp(BIT, 4 * BIT) / BIT + self.rates.of(Unit::UnpackedByte, 1)
        })
    }

    /// About the price of the bytes of both histograms, of which there are some, with an entropy coder.
    fn coded(&self, first: &Histogram, second: &Histogram) -> Price {
        let (total, (bits, used)) = (first.total + second.total, self.entropy(first, second));
        if used == 1 {
            return Rates::bytes(1) + self.rates.of(Unit::StagedByte, total);
        }
        // Whole-bit lengths lose a little.
        let stored = bits + total as Price * BIT / 40;
        // A code with many symbols in use has larger groups, and so a shallower tree.
        let merges = (bits / BIT) as usize;
        let merges = merges.min(total * 4).min((total * 9).saturating_sub(merges) * 3 / 2).max(total);
        let table =
            [(Unit::HuffmanTable, 1), (Unit::HuffmanRun, used / 4 + 2), (Unit::HuffmanGroup, used.min(12 + used / 16))];
        let table = (24 + used * 5 / 4 + 2 * used.min(48)) as Price * BIT
            + table.into_iter().map(|(unit, count)| self.rates.of(unit, count)).sum::<Price>();
        let table = if self.share > 1 {
            (table + flattery(used, total) * (self.share - 1) as Price) / self.share as Price
        } else {
            table
        };
        stored + table + self.rates.of(Unit::MergedByte, merges) + self.rates.of(Unit::UnpackedByte, total)
    }

    /// The entropy of the bytes of both histograms, and how many values occur.
    fn entropy(&self, first: &Histogram, second: &Histogram) -> (Price, usize) {
        const LANES: usize = 16;
        let total = first.total + second.total;
        self.cpu.run(
            #[inline(always)]
            || {
                let all = log2(total as f32);
                let (mut bits, mut used) = ([0f32; LANES], [0u32; LANES]);
                for (first, second) in
                    first.counts.as_chunks::<LANES>().0.iter().zip(second.counts.as_chunks::<LANES>().0)
                {
                    for lane in 0..LANES {
                        let count = (first[lane] + second[lane]) as i32;
                        bits[lane] += count as f32 * (all - log2(count as f32));
                        used[lane] += u32::from(count > 0);
                    }
                }
                (of_bits(bits.iter().sum()), used.iter().sum::<u32>() as usize)
            },
        )
    }

    /// About the price of the stream of `bytes`, which may change its coder on the way.
    pub fn price_stream(&self, bytes: &[u8], level: &Level) -> Price {
        let granule = (level.granule.max(ESTIMATE_GRANULE) / self.share).max(SAMPLE_GRANULE);
        self.join_neighbours(bytes.chunks(granule).map(Histogram::of)).iter().map(|(_, part)| self.price(part)).sum()
    }

    /// Joins neighbouring `pieces` while that lowers their price. Each result has the number of pieces in it.
    pub fn join_neighbours(&self, pieces: impl Iterator<Item = Histogram>) -> Vec<(usize, Histogram)> {
        struct Part {
            pieces: usize,
            /// The part before it. The one after it is `pieces` further on.
            before: usize,
            price: Price,
            /// The price together with the next part.
            joined: Price,
        }
        let mut histograms: Vec<Histogram> = pieces.collect();
        if histograms.len() < 2 {
            return histograms.into_iter().map(|histogram| (1, histogram)).collect();
        }
        let part = |(index, histogram): (usize, _)| Part {
            pieces: 1,
            before: index.wrapping_sub(1),
            price: self.price(histogram),
            joined: 0,
        };
        let mut parts: Vec<Part> = histograms.iter().enumerate().map(part).collect();
        // What joining each part with the next saves, plus one, or 0 if it does not.
        let mut savings = vec![0u32; parts.len()];
        let weigh = |parts: &mut [Part], histograms: &[Histogram], index: usize| {
            let next = index + parts[index].pieces;
            let Some(apart) = parts.get(next).map(|next| parts[index].price + next.price + Rates::bytes(1)) else {
                return 0;
            };
            parts[index].joined = self.price_of_both(&histograms[index], &histograms[next]);
            apart.checked_sub(parts[index].joined).map_or(0, |saving| saving.min(1 << 30) as u32 + 1)
        };
        (0..parts.len()).for_each(|index| savings[index] = weigh(&mut parts, &histograms, index));
        while let Some(best) = self.cpu.run(
            #[inline(always)]
            || place_of_most(&savings),
        ) {
            let next = best + parts[best].pieces;
            let (before, after) = histograms.split_at_mut(next);
            before[best].absorb(&after[0]);
            (parts[best].pieces, parts[best].price) = (parts[best].pieces + parts[next].pieces, parts[best].joined);
            let (previous, following) = (parts[best].before, best + parts[best].pieces);
            if let Some(following) = parts.get_mut(following) {
                following.before = best;
            }
            (savings[best], savings[next]) = (weigh(&mut parts, &histograms, best), 0);
            if best > 0 {
                savings[previous] = weigh(&mut parts, &histograms, previous);
            }
        }
        let firsts = std::iter::successors(Some(0), |&index| {
            Some(index + parts[index].pieces).filter(|&next| next < parts.len())
        });
        firsts.map(|index| (parts[index].pieces, histograms[index].clone())).collect()
    }
}

/// Where the greatest of `values` is, unless all are 0.
#[inline(always)]
fn place_of_most(values: &[u32]) -> Option<usize> {
    let most = values.iter().fold(0, |most, &value| most.max(value));
    values.iter().position(|&value| value == most).filter(|_| most > 0)
}

/// By about how much the entropy of a sample of `total` bytes with `used` values falls short of that of its source.
fn flattery(used: usize, total: usize) -> Price {
    // Miller's correction, and more where most values occur only once.
    let novelty = used as f32 / total.max(1) as f32;
    of_bits(used as f32 * (0.75 + 2.0 * novelty * novelty * novelty))
}
