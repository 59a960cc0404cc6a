//! Literals that were dealt into lanes by their place in a record, put back in order.

use super::copy::OUT_OF_LITERALS;
use super::stream::Streams;
use super::tokens::Lengths;
use crate::format::{MAX_LANES, MAX_PERIOD};
use crate::input::Input;
use crate::simd::{ROW, STEP, Simd, count_matching, row_at, rows_mut};
use crate::{Error, require};

/// The lane of each place in a record.
pub struct LaneMap {
    lanes: usize,
    period: usize,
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
        Ok(Self { lanes, period, cycle })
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
        simd.run(
            #[inline(always)]
            || {
                self.label(lengths, count, out)?;
                let mut lanes = [&[][..]; MAX_LANES];
                let lanes = &mut lanes[..self.lanes];
                for (label, lane) in lanes.iter_mut().enumerate() {
                    *lane = streams.read(input, count_matching(simd, out, count, u8::MAX, label as u8))?;
                }
                gather(simd, lanes, count, out);
                Ok(())
            },
        )?;
        Ok(out)
    }

    /// Writes the lane of each of the `count` literals.
    #[inline(always)]
    fn label(&self, lengths: &Lengths<'_>, count: usize, labels: &mut [u8]) -> Result<(), Error> {
        // A remainder is the top of a product with the fraction that division by the period leaves.
        let (period, reciprocal) = (self.period as u64, u64::MAX / self.period as u64 + 1);
        let mut write = |at: usize, len: usize, position: u64| {
            let mut done = 0;
            loop {
                let fraction = reciprocal.wrapping_mul(position.wrapping_add(done as u64));
                let place = usize::from(((u128::from(fraction) * u128::from(period)) >> 64) as u8);
                labels[at + done..][..STEP].copy_from_slice(&self.cycle[place..][..STEP]);
                done += STEP;
                if done >= len {
                    break;
                }
            }
        };
        let (mut at, mut position) = (0, 0);
        for pair in lengths.iter() {
            let (literals, matched) = pair?;
            require(at + literals <= count, OUT_OF_LITERALS)?;
            write(at, literals, position);
            at += literals;
            position += (literals + matched) as u64;
        }
        write(at, count - at, position);
        Ok(())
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
