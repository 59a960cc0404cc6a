//! Expanding tokens and their side streams into plain arrays of lengths and offsets.

use super::BATCH;
use super::stream::Streams;
use crate::format::{
    CONTINUED, HISTORY, LITERAL_BITS, LITERAL_SHIFT, LONG_LITERALS, LONG_MATCH, MATCH_BITS, MIN_MATCH, OFFSET_STREAMS,
    REACH_BITS, Reach,
};
use crate::input::Input;
use crate::simd::{OffsetRows, ROW, Simd, count_matching, row_at, rows, rows_mut};
use crate::{Error, require};

/// The lengths of a section's tokens.
#[derive(Clone, Copy)]
pub struct Lengths<'s> {
    /// How many tokens there are.
    pub count: usize,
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

impl<'s> Lengths<'s> {
    /// Reads the lengths that do not fit the `count` tokens, and joins them with those that do.
    pub fn read<'p: 's, S: Simd>(
        simd: S,
        input: &mut Input<'p>,
        streams: &mut Streams<'s, S>,
        tokens: &[u8],
        count: usize,
    ) -> Result<Self, Error> {
        simd.run(
            #[inline(always)]
            || {
                let mut continued = 0;
                let mut long = [&[][..]; 2];
                for (long, (bits, least)) in
                    long.iter_mut().zip([(LITERAL_BITS, LONG_LITERALS), (MATCH_BITS, LONG_MATCH)])
                {
                    let stored = count_matching(simd, tokens, count, bits, bits);
                    *long = streams.read(input, stored)?;
                    let shortest = long[..stored].iter().fold(u8::MAX, |shortest, &len| shortest.min(len));
                    require(usize::from(shortest) >= least, "a length that fits its token is stored outside it")?;
                    continued += count_matching(simd, long, stored, u8::MAX, CONTINUED);
                }
                let excess = Excess(*input);
                for _ in 0..continued {
                    input.varint()?;
                }
                let (literals, matches) = (streams.reserve(count), streams.reserve(count));
                join(simd, tokens, count, LITERAL_BITS, |bits| bits >> LITERAL_SHIFT, long[0], literals);
                join(simd, tokens, count, MATCH_BITS, |bits| bits + MIN_MATCH as u8, long[1], matches);
                Ok(Self { count, literals, matches, excess })
            },
        )
    }

    /// Each token's whole literal length and match length.
    #[inline(always)]
    pub fn iter(&self) -> impl Iterator<Item = Result<(usize, usize), Error>> + use<'s> {
        let mut excess = self.excess;
        let pairs = self.literals[..self.count].iter().zip(self.matches);
        pairs.map(move |(&literals, &matched)| Ok((excess.complete(literals)?, excess.complete(matched)?)))
    }
}

/// Writes the length in each token's `bits`, or the next of `long` where they are all ones.
#[inline(always)]
fn join(simd: impl Simd, tokens: &[u8], count: usize, bits: u8, len: impl Fn(u8) -> u8, long: &[u8], out: &mut [u8]) {
    let mut taken = 0;
    for (tokens, out) in rows(tokens, count).iter().zip(rows_mut(out, count)) {
        let mut short = *tokens;
        for token in &mut short {
            *token = len(*token & bits);
        }
        let mask = simd.matching(tokens, bits, bits);
        *out = simd.insert(short, mask, row_at(long, taken));
        taken += mask.count_ones() as usize;
    }
}

/// The offsets of a section's tokens, to be expanded in order.
pub struct Offsets<'s> {
    tokens: &'s [u8],
    count: usize,
    scale: u32,
    streams: [&'s [u8]; OFFSET_STREAMS.len()],
    /// The near, middle and far offsets expanded so far.
    taken: [usize; 3],
    history: [u32; HISTORY],
}

impl<'s> Offsets<'s> {
    /// Reads the offset bytes of the `count` tokens.
    pub fn read<'p: 's, S: Simd>(
        simd: S,
        input: &mut Input<'p>,
        streams: &mut Streams<'s, S>,
        tokens: &'s [u8],
        count: usize,
        scale: u32,
    ) -> Result<Self, Error> {
        let mut offsets = Self { tokens, count, scale, streams: [&[]; _], taken: [0; 3], history: [scale; HISTORY] };
        let mut counted = (Reach::Last, 0);
        for (stream, reach) in offsets.streams.iter_mut().zip(OFFSET_STREAMS) {
            if counted.0 != reach {
                let found = simd.run(
                    #[inline(always)]
                    || count_matching(simd, tokens, count, REACH_BITS, reach as u8),
                );
                counted = (reach, found);
            }
            *stream = streams.read(input, counted.1)?;
        }
        Ok(offsets)
    }

    /// The offsets of the next batch of tokens, which starts at token `first`. None is zero.
    pub fn expand<'b>(&mut self, simd: impl Simd, first: usize, batch: &'b mut [u32; BATCH]) -> &'b [u32] {
        let count = BATCH.min(self.count - first);
        simd.run(
            #[inline(always)]
            || self.expand_inlined(simd, &self.tokens[first..], count, batch),
        );
        &batch[..count]
    }

    #[inline(always)]
    fn expand_inlined(&mut self, simd: impl Simd, tokens: &[u8], count: usize, batch: &mut [u32; BATCH]) {
        let [near, middle_high, middle_low, far_high, far_middle, far_low] = self.streams;
        let ([mut nears, mut middles, mut fars], mut history, scale) = (self.taken, self.history, self.scale);
        for (tokens, out) in rows(tokens, count).iter().zip(batch.as_chunks_mut().0) {
            let is_near = simd.matching(tokens, REACH_BITS, Reach::Near as u8);
            let is_middle = simd.matching(tokens, REACH_BITS, Reach::Middle as u8);
            let is_far = simd.matching(tokens, REACH_BITS, Reach::Far as u8);
            let low = simd.insert([0; ROW], is_near, row_at(near, nears));
            let low = simd.insert(low, is_middle, row_at(middle_low, middles));
            let middle = simd.insert([0; ROW], is_middle, row_at(middle_high, middles));
            let stored = OffsetRows {
                low: simd.insert(low, is_far, row_at(far_low, fars)),
                middle: simd.insert(middle, is_far, row_at(far_middle, fars)),
                high: simd.insert([0; ROW], is_far, row_at(far_high, fars)),
            };
            simd.offsets(tokens, &stored, scale, &mut history, out);
            nears += is_near.count_ones() as usize;
            middles += is_middle.count_ones() as usize;
            fars += is_far.count_ones() as usize;
        }
        (self.taken, self.history) = ([nears, middles, fars], history);
    }
}
