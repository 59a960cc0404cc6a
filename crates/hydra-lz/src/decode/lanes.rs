//! Literals that were dealt into lanes by their place in a record, put back in order.

use super::copy::OUT_OF_LITERALS;
use super::count::count_matching;
use super::lengths::Lengths;
use super::stream::{Arena, Streams};
use crate::format::{CONTINUED, MAX_LANES, MAX_PERIOD};
use crate::input::Input;
use crate::{Error, require};
use core::hint::cold_path;
use hydra_simd::{Cpu, Row, Simd, VECTOR, Vector, Vectors, compiled_for, row_at, rows_mut, with_simd};

/// A place in a record, as the fraction of the record before it in 64 bits. Sums wrap round with the records.
#[derive(Clone, Copy)]
struct Place(u64);

impl Place {
    /// A little after the start, and so after each place in turn, where rounding cannot take it to the one before.
    const FIRST: Place = Place(1 << 54);
}

/// The lane of each place in a record.
pub struct LaneMap {
    lanes: usize,
    period: u64,
    /// The fraction of a record that one byte takes, rounded up.
    byte: u64,
    /// The map, repeated.
    cycle: [u8; MAX_PERIOD + VECTOR],
}

impl LaneMap {
    /// Reads the lanes of `period` places, two to a byte.
    pub fn read(input: &mut Input<'_>, lanes: usize, period: usize) -> Result<Self, Error> {
        let stored = input.take(period.div_ceil(2))?;
        require(period.is_multiple_of(2) || stored[period / 2] >> 4 == 0, "padding bits are not zero")?;
        let mut cycle = [0; MAX_PERIOD + VECTOR];
        for place in 0..period + VECTOR {
            cycle[place] =
                if place < period { stored[place / 2] >> (place % 2 * 4) & 0xF } else { cycle[place - period] };
        }
        require(cycle.iter().all(|&lane| usize::from(lane) < lanes), "a lane map names a lane that the section lacks")?;
        Ok(Self { lanes, period: period as u64, byte: u64::MAX / period as u64 + 1, cycle })
    }

    /// Reads the lanes, and returns their `count` literals in order.
    pub fn read_literals<'s>(
        &self,
        cpu: Cpu,
        input: &mut Input<'_>,
        streams: &mut Streams<'_>,
        arena: &mut Arena<'s>,
        lengths: &Lengths<'_>,
        count: usize,
    ) -> Result<&'s [u8], Error> {
        let out = arena.reserve(count);
        with_simd!(cpu, |simd| self.label(simd.vectors(), lengths, &mut out[..count + VECTOR]))?;
        let (mut lanes, mut arena, mut left) = ([&[][..]; MAX_LANES], arena.lend(), count);
        let lanes = &mut lanes[..self.lanes];
        for (label, lane) in lanes.iter_mut().enumerate() {
            let len =
                if label + 1 == self.lanes { left } else { count_matching(cpu, out, count, u8::MAX, label as u8) };
            (*lane, left) = (streams.read(input, len, &mut arena)?, left - len);
        }
        with_simd!(cpu, |simd| gather(simd, lanes, rows_mut(out, count)));
        Ok(out)
    }

    #[inline(always)]
    fn after(&self, place: Place, len: usize) -> Place {
        Place(place.0.wrapping_add(self.byte.wrapping_mul(len as u64)))
    }

    /// The lanes of a vector's bytes from `place`.
    #[inline(always)]
    fn lanes_from(&self, place: Place) -> &[u8; VECTOR] {
        let index = (((place.0 >> 32) * self.period) >> 32) as u8;
        &self.cycle[index.into()..].as_chunks().0[0]
    }

    /// Writes the lane of each literal. `labels` has a vector of room after them.
    #[inline(never)]
    fn label(&self, simd: impl Vectors, lengths: &Lengths<'_>, labels: &mut [u8]) -> Result<(), Error> {
        compiled_for!(simd, {
            let (mut rest, mut place, mut excess) = (labels, Place::FIRST, lengths.excess);
            for (&literals, &matched) in lengths.literals.iter().zip(lengths.matches) {
                let (mut literal_len, mut match_len) = (usize::from(literals), usize::from(matched));
                let first = rest.first_chunk_mut().ok_or(Error::Corrupt(OUT_OF_LITERALS))?;
                simd.load(self.lanes_from(place)).store(first);
                if literal_len > VECTOR || matched == CONTINUED {
                    cold_path();
                    (literal_len, match_len) = (excess.complete(literals)?, excess.complete(matched)?);
                    let run = rest.get_mut(..literal_len + VECTOR).ok_or(Error::Corrupt(OUT_OF_LITERALS))?;
                    self.label_run(simd, place, run);
                }
                (rest, place) = (&mut rest[literal_len..], self.after(place, literal_len + match_len));
            }
            require(rest.len() >= VECTOR, OUT_OF_LITERALS)?;
            self.label_run(simd, place, rest);
            Ok(())
        })
    }

    /// Writes the lanes of the bytes from `place` into the whole vectors of `labels`.
    #[inline(always)]
    fn label_run(&self, simd: impl Vectors, mut place: Place, labels: &mut [u8]) {
        for labels in labels.as_chunks_mut().0 {
            simd.load(self.lanes_from(place)).store(labels);
            place = self.after(place, VECTOR);
        }
    }
}

/// Replaces each label by the next byte of its lane.
#[inline(never)]
fn gather(simd: impl Simd, lanes: &[&[u8]], labels: &mut [Row]) {
    compiled_for!(simd, {
        if let [first, second] = lanes {
            let (mut firsts, mut seconds) = (0, 0);
            for labels in labels {
                let mask = simd.matching(labels, u8::MAX, 1);
                *labels = simd.merge(mask, row_at(first, firsts), row_at(second, seconds));
                (firsts, seconds) = (firsts + labels.len() - simd.count(mask), seconds + simd.count(mask));
            }
            return;
        }
        let mut taken = [0; MAX_LANES];
        for labels in labels {
            let mut literals = *labels;
            for (label, (lane, taken)) in lanes.iter().zip(&mut taken).enumerate() {
                let drawn;
                (literals, drawn) = simd.insert_matching(literals, labels, u8::MAX, label as u8, row_at(lane, *taken));
                *taken += drawn;
            }
            *labels = literals;
        }
    });
}
