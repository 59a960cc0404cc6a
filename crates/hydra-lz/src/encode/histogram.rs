//! Counts of bytes.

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
        if bytes.len() <= 512 {
            let mut counts = [0; 256];
            bytes.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
            return Self { counts, total: bytes.len() };
        }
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
