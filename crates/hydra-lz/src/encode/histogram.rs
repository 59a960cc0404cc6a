//! Counts of bytes, and quick estimates of what coding them costs.

use super::price::{BIT, Price, Rates, log2, of_bits};
use hydra_model::Unit;
use hydra_search::Coding;
use hydra_simd::Cpu;

/// How often each byte value occurs.
#[derive(Clone)]
pub struct Histogram {
    /// The occurrences of each value.
    pub counts: [u32; 256],
    /// Their sum.
    pub total: usize,
}

impl Histogram {
    /// No bytes.
    pub const EMPTY: Self = Self { counts: [0; 256], total: 0 };

    /// The histogram of `bytes`.
    pub fn of(bytes: &[u8]) -> Self {
        // Separate tables keep a run of one value from waiting on its own counter.
        let mut tables = [[0u32; 256]; 4];
        let (fours, rest) = bytes.as_chunks::<4>();
        for four in fours {
            for (table, &byte) in tables.iter_mut().zip(four) {
                table[usize::from(byte)] += 1;
            }
        }
        for &byte in rest {
            tables[0][usize::from(byte)] += 1;
        }
        let [a, b, c, d] = &tables;
        Self { counts: std::array::from_fn(|value| a[value] + b[value] + c[value] + d[value]), total: bytes.len() }
    }

    /// Counts one more `byte`.
    #[inline(always)]
    pub fn push(&mut self, byte: u8) {
        self.counts[usize::from(byte)] += 1;
        self.total += 1;
    }

    /// Counts the bytes of `other` too.
    #[inline(always)]
    pub fn absorb(&mut self, other: &Self) {
        for (count, other) in self.counts.iter_mut().zip(&other.counts) {
            *count += other;
        }
        self.total += other.total;
    }

    /// The most frequent value, and its count.
    pub fn commonest(&self) -> (u8, usize) {
        let most = self.counts.iter().fold(0, |most, &count| most.max(count));
        (self.counts.iter().position(|&count| count == most).unwrap_or(0) as u8, most as usize)
    }
}

/// Estimates prices from histograms, without building codes.
#[derive(Clone)]
pub struct Pricer {
    /// The instructions to use, which change no result.
    pub cpu: Cpu,
    /// The price of work.
    pub rates: Rates,
    /// How much trouble goes into Huffman codes.
    pub coding: Coding,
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

    /// About the price of a byte in a long stream like `sample`.
    pub fn price_per_byte(&self, sample: &Histogram) -> Price {
        let work = self.rates.of(Unit::MergedByte, 3) + self.rates.of(Unit::UnpackedByte, 1);
        let bits = self.entropy(sample, &Histogram::EMPTY).0.checked_div(sample.total as Price);
        bits.map_or(Price::MAX, |bits| bits + work).min(Rates::bytes(1))
    }

    /// Whether to build a code for `histogram`, which is not empty, when it costs `price` without one.
    pub fn worth_coding(&self, histogram: &Histogram, price: Price) -> bool {
        self.coded(histogram, &Histogram::EMPTY) < price * if self.coding == Coding::Hasty { 5 } else { 7 } / 6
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
            let bits = of_bits((all - log2(count as f32 + UNSEEN)).max(0.25));
            bits + merge * bits.clamp(BIT, 4 * BIT) / BIT + self.rates.of(Unit::UnpackedByte, 1)
        })
    }

    /// About the price of the bytes of both histograms, of which there are some, with an entropy coder.
    fn coded(&self, first: &Histogram, second: &Histogram) -> Price {
        let (total, (bits, used)) = (first.total + second.total, self.entropy(first, second));
        if used == 1 {
            return Rates::bytes(1) + self.rates.of(Unit::StagedByte, total);
        }
        // Whole-bit lengths lose a little. A code with many symbols in use has larger groups, and so a shallower tree.
        let stored = bits + total as Price * BIT / 40 + (24 + used * 5 / 4 + 2 * used.min(48)) as Price * BIT;
        let merges = (bits / BIT) as usize;
        let merges = merges.min(total * 4).min((total * 9).saturating_sub(merges) * 3 / 2).max(total);
        let table =
            [(Unit::HuffmanTable, 1), (Unit::HuffmanRun, used / 4 + 2), (Unit::HuffmanGroup, used.min(12 + used / 16))];
        let work = table.into_iter().chain([(Unit::MergedByte, merges), (Unit::UnpackedByte, total)]);
        stored + work.map(|(unit, count)| self.rates.of(unit, count)).sum::<Price>()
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

    /// Joins neighbouring `pieces` while that lowers their price. Each result has the number of pieces in it.
    pub fn join_neighbours(&self, pieces: impl Iterator<Item = Histogram>) -> Vec<(usize, Histogram)> {
        struct Part {
            first: usize,
            pieces: usize,
            price: Price,
            /// The price with the next part, and what that saves.
            joined: (Price, i64),
        }
        let mut histograms: Vec<Histogram> = pieces.collect();
        let part = |(first, histogram)| Part { first, pieces: 1, price: self.price(histogram), joined: (0, i64::MIN) };
        let mut parts: Vec<Part> = histograms.iter().enumerate().map(part).collect();
        let weigh = |parts: &mut [Part], histograms: &[Histogram], index: usize| match parts.get_mut(index..) {
            Some([part, next, ..]) => {
                let price = self.price_of_both(&histograms[part.first], &histograms[next.first]);
                part.joined = (price, (part.price + next.price + Rates::bytes(1)) as i64 - price as i64);
            }
            Some([last]) => last.joined = (0, i64::MIN),
            _ => {}
        };
        (0..parts.len()).for_each(|index| weigh(&mut parts, &histograms, index));
        while let Some(best) =
            (0..parts.len()).max_by_key(|&index| parts[index].joined.1).filter(|&best| parts[best].joined.1 >= 0)
        {
            let next = parts.remove(best + 1);
            let (before, after) = histograms.split_at_mut(next.first);
            before[parts[best].first].absorb(&after[0]);
            (parts[best].pieces, parts[best].price) = (parts[best].pieces + next.pieces, parts[best].joined.0);
            weigh(&mut parts, &histograms, best);
            weigh(&mut parts, &histograms, best.wrapping_sub(1));
        }
        parts.iter().map(|part| (part.pieces, histograms[part.first].clone())).collect()
    }
}
