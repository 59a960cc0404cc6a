//! Literals that were dealt into lanes by their place in a record, put back in order.

use super::copy::OUT_OF_LITERALS;
use super::stream::Streams;
use super::tokens::Lengths;
use crate::format::{CONTINUED, MAX_LANES, MAX_PERIOD};
use crate::input::Input;
use crate::simd::{ROW, STEP, Simd, count_matching, row_at, rows_mut};
use crate::{Error, require};

/// Enough for exact remainders of positions below `1 << 48`, which no section can reach.
const FRACTION_BITS: u32 = 56;

/// The lane of each place in a record.
pub struct LaneMap {
    lanes: usize,
    period: u64,
    reciprocal: u64,
    /// The map, repeated.
    cycle: [u8; MAX_PERIOD + STEP],
}

impl LaneMap {
    /// Reads the lanes of `period` places, two to a byte.
    pub fn read(input: &mut Input<'_>, lanes: usize, period: usize) -> Result<Self, Error> {
        let stored = input.take(period.div_ceil(2))?;
        require(period.is_multiple_of(2) || stored[period / 2] >> 4 == 0, "padding bits are not zero")?;
        let mut cycle = [0; MAX_PERIOD + STEP];
        for place in 0..period + STEP {
            cycle[place] =
                if place < period { stored[place / 2] >> (place % 2 * 4) & 0xF } else { cycle[place - period] };
        }
        require(cycle.iter().all(|&lane| usize::from(lane) < lanes), "a lane map names a lane that the section lacks")?;
        Ok(Self { lanes, period: period as u64, reciprocal: (1u64 << FRACTION_BITS).div_ceil(period as u64), cycle })
    }

    /// Reads the lanes, and returns their `count` literals in order.
    pub fn read_literals<'s, 'p: 's, S: Simd>(
        &self,
        simd: S,
        input: &mut Input<'p>,
        streams: &mut Streams<'s, S>,
        lengths: &Lengths<'_>,
        count: usize,
    ) -> Result<&'s [u8], Error> {
        let out = streams.reserve(count);
        let (mut next, mut at, mut position, mut excess) = (0, 0, 0, lengths.excess);
        loop {
            (next, at, position) = simd.run(
                #[inline(always)]
                || self.label_short_runs(lengths, (next, at, position), &mut out[..count + STEP]),
            );
            if next == lengths.count {
                break;
            }
            let literals = excess.complete(lengths.literals[next])?;
            require(at + literals <= count, OUT_OF_LITERALS)?;
            self.label(position, &mut out[at..at + literals + STEP]);
            position += (literals + excess.complete(lengths.matches[next])?) as u64;
            (next, at) = (next + 1, at + literals);
        }
        require(at <= count, OUT_OF_LITERALS)?;
        self.label(position, &mut out[at..count + STEP]);

        let mut lanes = [&[][..]; MAX_LANES];
        let lanes = &mut lanes[..self.lanes];
        let mut left = count;
        for (label, lane) in lanes.iter_mut().enumerate() {
            let len = simd.run(
                #[inline(always)]
                || if label + 1 == self.lanes { left } else { count_matching(simd, out, count, u8::MAX, label as u8) },
            );
            (*lane, left) = (streams.read(input, len)?, left - len);
        }
        simd.run(
            #[inline(always)]
            || gather(simd, lanes, count, out),
        );
        Ok(out)
    }

    /// The lanes of a step's bytes from `position`.
    #[inline(always)]
    fn step_at(&self, position: u64) -> &[u8] {
        // The remainder is the period times the fractional part of the quotient.
        let fraction = self.reciprocal.wrapping_mul(position) % (1 << FRACTION_BITS);
        &self.cycle[((fraction * self.period) >> FRACTION_BITS) as usize..][..STEP]
    }

    /// Writes the lanes of the bytes from `position` into the whole steps of `labels`.
    #[inline(always)]
    fn label(&self, position: u64, labels: &mut [u8]) {
        for (step, position) in labels.as_chunks_mut::<STEP>().0.iter_mut().zip((position..).step_by(STEP)) {
            step.copy_from_slice(self.step_at(position));
        }
    }

    /// Labels literals from a token, a literal and a position on, and returns those three where a length is long.
    #[inline(always)]
    fn label_short_runs(
        &self,
        lengths: &Lengths<'_>,
        from: (usize, usize, u64),
        labels: &mut [u8],
    ) -> (usize, usize, u64) {
        let (mut next, mut at, mut position) = from;
        let (literals, matches) = (&lengths.literals[..lengths.count], &lengths.matches[..lengths.count]);
        while next < literals.len() && usize::from(literals[next]) <= STEP && matches[next] != CONTINUED {
            let (literal_len, match_len) = (literals[next], matches[next]);
            let Some(step) = labels.get_mut(at..at + STEP) else { break };
            step.copy_from_slice(self.step_at(position));
            position += u64::from(literal_len) + u64::from(match_len);
            (next, at) = (next + 1, at + usize::from(literal_len));
        }
        (next, at, position)
    }
}

/// Replaces each of `count` labels by the next byte of its lane.
#[inline(always)]
fn gather(simd: impl Simd, lanes: &[&[u8]], count: usize, labels: &mut [u8]) {
    let mut taken = [0; MAX_LANES];
    for labels in rows_mut(labels, count) {
        let mut literals = [0; ROW];
        for (label, (lane, taken)) in lanes.iter().zip(&mut taken).enumerate() {
            let mask = simd.matching(labels, u8::MAX, label as u8);
            literals = simd.insert(literals, mask, row_at(lane, *taken));
            *taken += mask.count_ones() as usize;
        }
        *labels = literals;
    }
}
