//! Expanding tokens and the lengths that do not fit them into plain arrays of lengths.

use super::count::count_matching;
use super::stream::{Arena, Streams};
use crate::format::{CONTINUED, LITERAL_BITS, LITERAL_SHIFT, LONG_LITERALS, LONG_MATCH, MATCH_BITS, MIN_MATCH};
use crate::input::Input;
use crate::{Error, require};
use hydra_simd::{Cpu, Lanes, Row, Simd, Vector, Vectors, compiled_for, row_at, rows, rows_mut, with_simd};

/// The lengths of a section's tokens.
#[derive(Clone, Copy)]
pub struct Lengths<'s> {
    /// Each token's literal length, up to [`CONTINUED`].
    pub literals: &'s [u8],
    /// Each token's match length, up to [`CONTINUED`].
    pub matches: &'s [u8],
    /// What the continued lengths lack.
    pub excess: Excess<'s>,
}

/// The amounts by which lengths exceed [`CONTINUED`], in order.
#[derive(Clone, Copy)]
pub struct Excess<'s>(Input<'s>);

impl Excess<'_> {
    /// The whole length that `byte` begins.
    #[inline(always)]
    pub fn complete(&mut self, byte: u8) -> Result<usize, Error> {
        Ok(usize::from(byte) + if byte == CONTINUED { self.0.varint()? } else { 0 })
    }
}

/// Where a token keeps one of its lengths.
#[derive(Clone, Copy)]
struct Field {
    bits: u8,
    shift: u32,
    /// The length that zero stands for.
    least: u8,
    /// The shortest length that does not fit.
    long: usize,
}

const FIELDS: [Field; 2] = [
    Field { bits: LITERAL_BITS, shift: LITERAL_SHIFT, least: 0, long: LONG_LITERALS },
    Field { bits: MATCH_BITS, shift: 0, least: MIN_MATCH as u8, long: LONG_MATCH },
];

impl<'s> Lengths<'s> {
    /// Reads the lengths that do not fit the `count` tokens, and joins them with those that do.
    pub fn read<'p: 's>(
        cpu: Cpu,
        input: &mut Input<'p>,
        streams: &mut Streams<'_>,
        arena: &mut Arena<'s>,
        tokens: &[u8],
        count: usize,
    ) -> Result<Self, Error> {
        let (mut joined, mut continued) = ([arena.reserve(count), arena.reserve(count)], 0);
        for (field, out) in FIELDS.iter().zip(&mut joined) {
            let stored = count_matching(cpu, tokens, count, field.bits, field.bits);
            let long = streams.read(input, stored, &mut arena.lend())?;
            let shortest = long[..stored].iter().fold(u8::MAX, |shortest, &len| shortest.min(len));
            require(usize::from(shortest) >= field.long, "a length that fits its token is stored outside it")?;
            continued += count_matching(cpu, long, stored, u8::MAX, CONTINUED);
            with_simd!(cpu, |simd| join(simd, field, rows(tokens, count), long, rows_mut(out, count)));
        }
        let excess = Excess(*input);
        for _ in 0..continued {
            input.varint()?;
        }
        let [literals, matches] = joined;
        Ok(Self { literals: &literals[..count], matches: &matches[..count], excess })
    }

    /// How many tokens there are.
    #[inline(always)]
    pub fn count(&self) -> usize {
        self.literals.len()
    }

    /// Each token's whole literal length and match length.
    #[inline(always)]
    pub fn iter(&self) -> impl Iterator<Item = Result<(usize, usize), Error>> + use<'s> {
        let mut excess = self.excess;
        let pairs = self.literals.iter().zip(self.matches);
        pairs.map(move |(&literals, &matched)| Ok((excess.complete(literals)?, excess.complete(matched)?)))
    }
}

/// Writes the length in each token's `field`, or the next of `long` where its bits are all ones.
#[inline(never)]
fn join(simd: impl Simd, field: &Field, tokens: &[Row], long: &[u8], out: &mut [Row]) {
    compiled_for!(simd, {
        let (&Field { bits, shift, least, .. }, vectors, mut taken) = (field, simd.vectors(), 0);
        for (tokens, out) in tokens.iter().zip(out) {
            let mut short = *tokens;
            for half in short.as_chunks_mut().0 {
                let lens = vectors.load(half).and(vectors.each(bits)).shr::<2>(shift % 8);
                lens.add::<1>(vectors.each(least)).store(half);
            }
            let drawn;
            (*out, drawn) = simd.insert_matching(short, tokens, bits, bits, row_at(long, taken));
            taken += drawn;
        }
    });
}
