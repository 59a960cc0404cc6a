//! Runs the steps of a [`Program`] on a tile of cells.

use super::planes::running_sum;
use super::with_native_vectors;
use crate::fields::layout::MAX_FIELDS;
use crate::fields::program::{FIELDS, Move, Prediction, Program, REGISTERS, Registers, TILE};
use hydra_simd::{Cpu, Lanes, VECTOR, Vector, Vectors, compiled_for};

const VECTORS: usize = TILE / VECTOR;

/// Registers that start on a cache line.
#[repr(align(64))]
pub(crate) struct Aligned(pub Registers);

impl Aligned {
    pub const ZEROS: Self = Self([[0; TILE]; REGISTERS]);
}

/// Turns planes into the bytes of cells. `sums` carries each field's running sum from tile to tile.
pub(crate) fn run(cpu: Cpu, program: &Program, registers: &mut Registers, sums: &mut [u8; MAX_FIELDS]) {
    let (gathers, deposits) = program.moves();
    run_moves(cpu, gathers, registers);
    if with_native_vectors!(cpu, |simd| predict(simd, program.predictions(), registers, sums)) == 0 {
        predict_bytes(program.predictions(), registers, sums);
    }
    run_moves(cpu, deposits, registers);
}

#[inline(never)]
pub(crate) fn run_moves(cpu: Cpu, moves: &[Move], registers: &mut Registers) {
    if with_native_vectors!(cpu, |simd| move_bits(simd, moves, registers)) > 0 {
        return;
    }
    for &Move { from, to, onto, shift, mask } in moves {
        let (from, mut bytes) = (&registers[usize::from(from) % REGISTERS], registers[usize::from(onto) % REGISTERS]);
        for (word, from) in bytes.as_chunks_mut().0.iter_mut().zip(from.as_chunks().0) {
            let bits = u64::from_le_bytes(*from).rotate_left(shift as u32) & u64::from_le_bytes([mask; 8]);
            *word = (u64::from_le_bytes(*word) | bits).to_le_bytes();
        }
        registers[usize::from(to) % REGISTERS] = bytes;
    }
}

#[inline(never)]
fn predict_bytes(predictions: &[Prediction], registers: &mut Registers, sums: &mut [u8; MAX_FIELDS]) {
    for ((field, &Prediction { terms, mask, choice }), sum) in (FIELDS..REGISTERS).zip(predictions).zip(sums) {
        let (mut values, sign) = (registers[field], mask & mask.wrapping_neg());
        if !choice.is_whole() {
            values.iter_mut().for_each(|code| *code = (*code >> 1 ^ u8::from(*code & sign != 0).wrapping_neg()) & mask);
        }
        if choice.is_summed() {
            for value in &mut values {
                *sum = sum.wrapping_add(*value);
                *value = *sum;
            }
        }
        let [colour, endpoint, corner] = terms.map(|term| &registers[usize::from(term) % REGISTERS]);
        for (at, value) in values.iter_mut().enumerate() {
            *value = value.wrapping_add(colour[at].wrapping_add(endpoint[at]).wrapping_sub(corner[at]) & mask);
        }
        registers[field] = values;
    }
}

#[inline(always)]
fn load<S: Vectors>(simd: S, registers: &Registers, register: u8, part: usize) -> S::Vector {
    simd.load(&registers[usize::from(register) % REGISTERS].as_chunks().0[part])
}

#[inline(always)]
fn store(vector: impl Vector, registers: &mut Registers, register: u8, part: usize) {
    vector.store(&mut registers[usize::from(register) % REGISTERS].as_chunks_mut().0[part]);
}

/// The mask takes away whatever a shift of 16-bit words brings in from the other byte. Returns the cells done.
#[inline(always)]
fn move_bits<S: Vectors>(simd: S, moves: &[Move], registers: &mut Registers) -> usize {
    compiled_for!(simd, {
        for &Move { from, to, onto, shift, mask } in moves {
            let (mut bits, distance) = ([simd.each(0); VECTORS], u32::from(shift.unsigned_abs() % 8));
            for (part, bits) in bits.iter_mut().enumerate() {
                *bits = load(simd, registers, from, part);
            }
            if shift < 0 {
                for bits in &mut bits {
                    *bits = bits.shr::<2>(distance);
                }
            } else {
                for bits in &mut bits {
                    *bits = bits.shl::<2>(distance);
                }
            }
            for (part, bits) in bits.iter_mut().enumerate() {
                *bits = bits.and(simd.each(mask)).or(load(simd, registers, onto, part));
            }
            for (part, bits) in bits.into_iter().enumerate() {
                store(bits, registers, to, part);
            }
        }
    });
    TILE
}

#[inline(always)]
fn predict<S: Vectors>(
    simd: S,
    predictions: &[Prediction],
    registers: &mut Registers,
    sums: &mut [u8; MAX_FIELDS],
) -> usize {
    compiled_for!(simd, {
        for ((field, &Prediction { terms, mask, choice }), sum) in (FIELDS as u8..).zip(predictions).zip(sums) {
            let (sign, mask) = (simd.each(mask & mask.wrapping_neg()), simd.each(mask));
            if !choice.is_whole() {
                for part in 0..VECTORS {
                    let code = load(simd, registers, field, part);
                    let halved = code.shr::<2>(1).and(simd.each(0x7F));
                    store(halved.xor(code.and(sign).equal(sign)).and(mask), registers, field, part);
                }
            }
            if choice.is_summed() {
                let mut carry = simd.each(*sum);
                for part in 0..VECTORS {
                    store(
                        running_sum::<1, S>(simd, load(simd, registers, field, part), &mut carry),
                        registers,
                        field,
                        part,
                    );
                }
                *sum = carry.bytes()[0];
            }
            for part in 0..VECTORS {
                let added = load(simd, registers, terms[0], part).add::<1>(load(simd, registers, terms[1], part));
                let guess = added.sub::<1>(load(simd, registers, terms[2], part)).and(mask);
                store(load(simd, registers, field, part).add::<1>(guess), registers, field, part);
            }
        }
    });
    TILE
}
