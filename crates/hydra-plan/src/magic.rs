//! Finds the magic bytes of every format in one pass.
//!
//! Three bytes of each magic are its *print*, and the formats share the eight bits of a byte. For each place in a print,
//! two tables say which bits go with the low half of a byte and which with the high half, so a shuffle looks up a vector.

use hydra_simd::{Cpu, HALF, Lanes, ROW, Simd, VECTOR, Vectors, compiled_for, with_simd};

const PRINT: usize = 3;

/// What is needed to find some magics.
pub struct Magics<'a> {
    /// Each magic, the offset of its print, and its bit.
    list: Vec<(&'a [u8], usize, u8)>,
    tables: [[[u8; HALF]; 2]; PRINT],
}

impl<'a> Magics<'a> {
    /// A magic has at least two bytes before the zeros that it ends with.
    pub fn new(magics: impl Iterator<Item = &'a [u8]>) -> Self {
        let (mut list, mut tables, mut long) = (Vec::new(), [[[0; HALF]; 2]; PRINT], 0);
        for magic in magics {
            // Zeros are common, so a print ends before them.
            let offset = magic.iter().rposition(|&byte| byte != 0).unwrap_or(0).saturating_sub(PRINT - 1);
            // Short magics fit too much to share a bit with long ones.
            let bit = if magic.len() < PRINT { 0x40 << (list.len() % 2) } else { 1 << (long % 6) };
            long += usize::from(magic.len() >= PRINT);
            for (place, [low, high]) in tables.iter_mut().enumerate() {
                for byte in magic.get(offset + place).map_or(0..=255, |&byte| byte..=byte).map(usize::from) {
                    low[byte % 16] |= bit;
                    high[byte / 16] |= bit;
                }
            }
            list.push((magic, offset, bit));
        }
        Self { list, tables }
    }

    /// Tells `found` where a magic starts in `bytes`, and which one. It misses a short one that ends them.
    pub fn find(&self, cpu: Cpu, bytes: &[u8], mut found: impl FnMut(usize, usize)) {
        let mut check = |at: usize| {
            let halves =
                self.tables.iter().zip(&bytes[at..at + PRINT]).map(|(tables, &byte)| (tables, usize::from(byte)));
            let bits = halves.fold(0xFF, |bits, ([low, high], byte)| bits & low[byte % 16] & high[byte / 16]);
            if bits != 0 {
                for (index, &(magic, offset, _)) in self.list.iter().enumerate().filter(|(_, row)| row.2 & bits != 0) {
                    if at >= offset && bytes[at - offset..].starts_with(magic) {
                        found(at - offset, index);
                    }
                }
            }
        };
        let done = with_simd!(cpu, |simd| self.find_in_rows(simd.vectors(), bytes, &mut check));
        (done..bytes.len().saturating_sub(PRINT - 1)).for_each(check);
    }

    /// Has each place checked where a print may lie, and returns the bytes searched.
    #[inline(always)]
    fn find_in_rows<S: Vectors>(&self, simd: S, bytes: &[u8], check: &mut dyn FnMut(usize)) -> usize {
        let rows = if S::NATIVE { bytes.len().saturating_sub(PRINT - 1) / ROW } else { 0 };
        compiled_for!(simd, {
            for start in (0..rows).map(|row| row * ROW) {
                let row = &bytes[start..start + ROW + PRINT - 1];
                let mut places = !simd.marks([self.misses(simd, row), self.misses(simd, &row[VECTOR..])]);
                while places != 0 {
                    check(start + places.trailing_zeros() as usize);
                    places &= places - 1;
                }
            }
        });
        rows * ROW
    }

    /// All ones at each of the first places of `bytes` where no print starts.
    #[inline(always)]
    fn misses<S: Vectors>(&self, simd: S, bytes: &[u8]) -> S::Vector {
        let mut bits = simd.each(0xFF);
        for (place, [low, high]) in self.tables.iter().enumerate() {
            let bytes = simd.load(&bytes[place..].as_chunks().0[0]);
            bits = bits.and(simd.both(low).shuffle(bytes.and(simd.each(15))));
            bits = bits.and(simd.both(high).shuffle(bytes.shr::<2>(4).and(simd.each(15))));
        }
        bits.equal(simd.each(0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::headers::FORMATS;
    use hydra_samples::Rng;

    #[test]
    fn every_tier_finds_what_a_plain_search_does() {
        let (mut rng, mut bytes) = (Rng::new(1), Vec::new());
        for _ in 0..2000 {
            let (magic, gap) = (FORMATS[rng.below(FORMATS.len())].0, rng.rank(9));
            bytes.extend(&magic[..magic.len() - rng.below(2)]);
            bytes.extend(rng.bytes(gap));
        }
        bytes.push(0);
        let all = (0..bytes.len()).flat_map(|at| (0..FORMATS.len()).map(move |index| (at, index)));
        let expected: Vec<_> = all.filter(|&(at, index)| bytes[at..].starts_with(FORMATS[index].0)).collect();
        for cpu in Cpu::all() {
            let mut found = Vec::new();
            Magics::new(FORMATS.iter().map(|row| row.0)).find(cpu, &bytes, |at, index| found.push((at, index)));
            found.sort_unstable();
            assert_eq!(found, expected, "{cpu:?}");
        }
    }
}
