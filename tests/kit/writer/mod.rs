//! Writes any splitlz section that `docs/format-splitlz.md` allows, with no regard for its size.

mod coders;
mod random;

use crate::forge::varint;
pub use coders::{Coder, Coders, pack_bits};

/// Some literals, then a match.
#[derive(Clone, Copy, Debug)]
pub struct Token {
    /// The literal length.
    pub literals: usize,
    /// The match length, at least 2.
    pub len: usize,
    /// `R`: how many bytes the offset takes.
    pub reach: u8,
    /// `v`: the value of those bytes.
    pub value: usize,
}

/// A section before its streams are coded.
#[derive(Clone, Debug)]
pub struct Section {
    /// From 1 to 8.
    pub lanes: u8,
    /// The lane of each place in the period. With one lane it is `[0]`.
    pub map: Vec<u8>,
    /// Whether the literals are differences.
    pub difference: bool,
    /// From 1 to 256.
    pub scale: usize,
    /// The tokens.
    pub tokens: Vec<Token>,
    /// The literals as stored, in the order of the output.
    pub literals: Vec<u8>,
}

impl Section {
    /// A section of one lane, with no differences and no scale.
    pub fn plain(tokens: &[Token], literals: &[u8]) -> Self {
        Self { lanes: 1, map: vec![0], difference: false, scale: 1, tokens: tokens.into(), literals: literals.into() }
    }

    /// The bytes that it decodes to.
    pub fn output_len(&self) -> usize {
        self.literals.len() + self.tokens.iter().map(|token| token.len).sum::<usize>()
    }

    /// The section as a payload holds it.
    pub fn write(&self, coders: &mut Coders) -> Vec<u8> {
        let Self { lanes, map, difference, scale, tokens, literals } = self;
        let mut out = vec![(lanes - 1) | u8::from(*difference) << 3 | u8::from(*scale > 1) << 4];
        out.extend([tokens.len(), literals.len()].iter().flat_map(|&count| varint(count as u64)));
        out.extend((*scale > 1).then(|| (scale - 1) as u8));

        let (mut bytes, mut long, mut excesses) = (Vec::new(), [Vec::new(), Vec::new()], Vec::new());
        for token in tokens {
            bytes.push(token.reach * 64 + (token.literals.min(3) * 16 + token.len.min(17) - 2) as u8);
            for (stream, (len, least)) in long.iter_mut().zip([(token.literals, 3), (token.len, 17)]) {
                stream.extend((len >= least).then_some(len.min(255) as u8));
                excesses.extend(len.checked_sub(255).into_iter().flat_map(|excess| varint(excess as u64)));
            }
        }
        out.extend([&bytes, &long[0], &long[1]].into_iter().flat_map(|stream| coders.write(stream)));
        out.extend(excesses);

        if *lanes > 1 {
            out.push((map.len() - 1) as u8);
            out.extend(map.chunks(2).map(|pair| pair[0] | pair.get(1).unwrap_or(&0) << 4));
        }
        for lane in 0..*lanes {
            let own = self.places().zip(literals).filter(|(place, _)| map[place % map.len()] == lane);
            out.extend(coders.write(&own.map(|(_, &literal)| literal).collect::<Vec<_>>()));
        }

        for (reach, shift) in [(1, 0), (2, 8), (2, 0), (3, 16), (3, 8), (3, 0)] {
            let own = tokens.iter().filter(|token| token.reach == reach);
            out.extend(coders.write(&own.map(|token| (token.value >> shift) as u8).collect::<Vec<_>>()));
        }
        out
    }

    /// Where each literal lands, without end.
    fn places(&self) -> impl Iterator<Item = usize> {
        let runs = self.tokens.iter().map(|token| (token.literals, token.len)).chain([(self.literals.len(), 0)]);
        let ranges = runs.scan(0, |at, (literals, len)| {
            let start = std::mem::replace(at, *at + literals + len);
            Some(start..start + literals)
        });
        ranges.flatten()
    }
}
