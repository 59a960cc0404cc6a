//! The thorough model of literals: each of `N` hashed contexts gives evidence, and a weighted sum decides.
//!
//! A nibble is four decisions in a tree of 15 nodes. A slot holds a context's evidence for a 0 at each node, in 2048ths
//! of a nat, so one vector sums all nodes at once. All contexts learn from the error of the sum, which lets a context
//! that has never been seen say nothing. Word 0 of a slot counts its uses, and a slot learns ever more slowly.

use super::Model;
use super::clues::Clues;
use super::contexts::Context;
use crate::coder::{Coder, SYMBOLS, Slot, slot, word};
use crate::odds::PACES;
use hydra_simd::{Lanes, VECTOR, Vector, Vectors};

/// A weight of 1.
pub const FIRST_WEIGHT: Slot = slot!(|lane| 8192);
const LEVELS: usize = 4;
/// The bits in a count of uses are fewer than this.
const AGES: usize = 16;

/// The word of the node that `nibble` passes at `level`. Each half of the tree lies in a half of the vector.
const fn node(nibble: usize, level: usize) -> usize {
    if level == 0 { 8 } else { (nibble & 8) + ((8 + nibble % 8) >> (LEVELS - level)) }
}

/// The level of the node in word `lane`.
const fn level(lane: usize) -> usize {
    (usize::BITS - (lane % 8).leading_zeros()) as usize
}

const fn turns_to_1(nibble: usize, level: usize) -> bool {
    nibble >> (LEVELS - 1 - level) & 1 == 1
}

/// Defines a static array by its element at each index.
macro_rules! table {
    ($(#[$doc:meta])* $name:ident: [$element:ty; $len:expr] = |$index:ident| $value:expr, or $blank:expr) => {
        $(#[$doc])*
        static $name: [$element; $len] = {
            let (mut table, mut $index) = ([$blank; $len], 0);
            while $index < $len {
                table[$index] = $value;
                $index += 1;
            }
            table
        };
    };
}

table! {
    /// For each level: the shuffle that brings each nibble its node, and 32767 for the nibbles that turn to a 1 there.
    TURNS: [[Slot; 2]; LEVELS] = |level| [
        slot!(|nibble| node(nibble, level) % 8 * 0x202 + 0x100),
        slot!(|nibble| if turns_to_1(nibble, level) { 32767 } else { 0 }),
    ], or [[0; VECTOR]; 2]
}

table! {
    /// For each nibble: all ones at the nodes that it passes, and 32767 at the levels where it turns to a 0.
    PATHS: [[Slot; 2]; SYMBOLS] = |nibble| [
        slot!(|lane| if node(nibble, level(lane)) == lane { 0xFFFF } else { 0 }),
        slot!(|lane| if turns_to_1(nibble, level(lane)) { 0 } else { 32767 }),
    ], or [[0; VECTOR]; 2]
}

table! {
    /// For each pace and age, the rate at which each node learns. A deeper one has had fewer of the slot's uses.
    RATES: [Slot; PACES * AGES] = |index| slot!(|lane| {
        let uses = 3usize << (index % AGES) >> (2 + level(lane));
        [8, 80, 240, 500][index / AGES] + ((1 << 22) / (uses + 1)).isqrt()
    }), or [0; VECTOR]
}

const WEIGHT_RATES: [u32; PACES] = [768, 1024, 1024, 512];

pub struct Mix<'a, const N: usize> {
    /// For the high nibble and the low, in 8192ths.
    weights: &'a mut [[Slot; N]; 2],
    evidence: &'a mut [Slot],
    contexts: [Context; N],
    shift: u32,
    rates: &'static [Slot; AGES],
    weight_rate: u32,
}

impl<'a, const N: usize> Mix<'a, N> {
    /// `slots` are the weights and then a power of two of others.
    #[inline(always)]
    pub fn new(slots: &'a mut [Slot], contexts: [Context; N], pace: usize) -> Self {
        let (weights, evidence) = slots.split_at_mut(2 * N);
        let weights = weights.as_chunks_mut().0.first_chunk_mut().expect("the weights come first");
        let (shift, rates) = (u64::BITS - evidence.len().ilog2(), &RATES.as_chunks().0[pace]);
        Self { weights, evidence, contexts, shift, rates, weight_rate: WEIGHT_RATES[pace] }
    }

    #[inline(always)]
    fn slot(&self, index: usize, side: u64, deep: u64) -> usize {
        let hash = side.wrapping_mul(0x9E37_79B9_7F4A_7C15).wrapping_add(deep.wrapping_mul(0x2545_F491_4F6C_DD1D));
        (hash.wrapping_add(0xD6E8_FEB8_6659_FD93u64.wrapping_mul(index as u64)) >> self.shift) as usize
    }

    #[inline(always)]
    fn nibble<V: Vectors>(
        &mut self,
        simd: V,
        coder: &mut impl Coder,
        half: usize,
        slots: [usize; N],
        nibble: usize,
    ) -> usize {
        const ONE_USE: Slot = slot!(|lane| lane == 0);
        let (weights, mut sum) = (&mut self.weights[half], simd.each(0));
        for (&slot, weight) in slots.iter().zip(&*weights) {
            // An odd weight is not -32768, which processors would multiply differently.
            sum = sum.saturating_add(simd.load(&self.evidence[slot]).mul_q15(simd.load(weight).or(simd.splat::<2>(1))));
        }
        let zeros = chance(simd, sum);
        let nibble = coder.symbol(simd, [cumulative(simd, zeros); 2], nibble) % SYMBOLS;
        let [passed, goal] = &PATHS[nibble];
        let error = simd.load(goal).sub::<2>(zeros).and(simd.load(passed));
        let blame = error.mul_q15(simd.splat::<2>(self.weight_rate));
        for (&slot, weight) in slots.iter().zip(weights) {
            let slot = &mut self.evidence[slot];
            let (evidence, age) = (simd.load(slot), (2 * word(slot, 0) + 1).ilog2() as usize);
            simd.load(weight).saturating_add(evidence.mul_q15(blame)).store(weight);
            evidence
                .saturating_add(error.mul_q15(simd.load(&self.rates[age % AGES])).or(simd.load(&ONE_USE)))
                .store(slot);
        }
        nibble
    }
}

/// The chance of a 0, in 32768ths, for a `sum` of evidence in 512ths of a nat. A power stands in for the logistic curve.
#[inline(always)]
fn chance<V: Vectors>(simd: V, sum: V::Vector) -> V::Vector {
    let (negative, most) = (simd.each(0).greater_words(sum), simd.splat::<2>(32767));
    let mut doubt = sum.xor(negative).saturating_add(simd.splat::<2>(32767 - 8191)).xor(most).shl::<2>(2);
    for _ in 0..3 {
        doubt = doubt.mul_q15(doubt);
    }
    doubt.shr::<2>(1).xor(negative.and(most).xor(most))
}

/// The chance of each nibble or a lower one, from the leaves up.
#[inline(always)]
fn cumulative<V: Vectors>(simd: V, zeros: V::Vector) -> V::Vector {
    let mut odds = zeros.shuffle(simd.load(&TURNS[3][0])).or(simd.load(&TURNS[3][1]));
    for level in [2, 1, 0] {
        let nodes = if level == 0 { zeros.pick::<1, 1>(zeros) } else { zeros };
        let (zero, is_one) = (nodes.shuffle(simd.load(&TURNS[level][0])), simd.load(&TURNS[level][1]));
        odds = odds.mul_q15(zero.xor(is_one)).add::<2>(zero.and(is_one));
    }
    odds
}

impl<const N: usize> Model for Mix<'_, N> {
    #[inline(always)]
    fn code<V: Vectors>(&mut self, simd: V, coder: &mut impl Coder, clues: Clues, literal: u8) -> u8 {
        let mut slots = [0; N];
        for (index, (slot, Context { mask, .. })) in slots.iter_mut().zip(&self.contexts).enumerate() {
            *slot = self.slot(index, clues.side & mask.side, clues.deep & mask.deep);
        }
        let high = self.nibble(simd, coder, 0, slots, usize::from(literal >> 4));
        for (index, (slot, context)) in slots.iter_mut().zip(&self.contexts).enumerate() {
            *slot = match context.low_side {
                Some(mask) => self.slot(N + index, clues.side & mask, 0),
                None => *slot ^ (high + 1),
            };
        }
        (high << 4 | self.nibble(simd, coder, 1, slots, usize::from(literal & 15))) as u8
    }
}
