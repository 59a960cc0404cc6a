//! Lambda, and the cost J that joins cycles to bytes. All in integers, so that every host chooses alike.

use crate::cycles::MILLI;
use crate::{Cycles, Machine, Unit, Work};
use core::ops::{Add, AddAssign};

/// The cycles that `sstb` bytes buy.
pub const CYCLES_PER_SSTB: u64 = 25_600;

const COST_PER_BYTE: u128 = (CYCLES_PER_SSTB * MILLI) as u128;

/// What a cycle is worth in bytes: `sstb / 25600`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Lambda {
    sstb: u32,
}

impl Lambda {
    /// The lambda at which 25,600 cycles are worth `sstb` bytes.
    pub const fn from_sstb(sstb: u32) -> Self {
        Self { sstb }
    }

    /// The bytes that 25,600 cycles are worth.
    pub const fn sstb(self) -> u32 {
        self.sstb
    }

    /// `J = bytes + lambda * cycles`.
    pub fn cost(self, bytes: usize, cycles: Cycles) -> Cost {
        Cost(bytes as u128 * COST_PER_BYTE + u128::from(self.sstb) * u128::from(cycles.milli()))
    }
}

/// The cost J of a choice.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cost(u128);

impl Cost {
    /// Above the cost of every choice.
    pub const MAX: Cost = Cost(u128::MAX >> 16);

    /// In `1 / steps_per_byte` of a byte, rounded down and saturating.
    pub fn in_steps(self, steps_per_byte: u32) -> u64 {
        u64::try_from(self.0.saturating_mul(steps_per_byte.into()) / COST_PER_BYTE).unwrap_or(u64::MAX)
    }
}

impl Add for Cost {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl AddAssign for Cost {
    fn add_assign(&mut self, other: Self) {
        self.0 += other.0;
    }
}

/// A machine and a lambda: all that is needed to turn size and work into a cost.
#[derive(Clone, Copy, Debug)]
pub struct Pricing<'a> {
    /// Turns work into cycles.
    pub machine: &'a Machine,
    /// Turns cycles into bytes.
    pub lambda: Lambda,
}

impl Pricing<'_> {
    /// The cost of storing `bytes`, checksumming them and doing `work`.
    pub fn cost(&self, bytes: usize, work: &Work) -> Cost {
        let checksum = self.machine.price(Unit::ChecksumByte).milli().saturating_mul(bytes as u64);
        self.lambda.cost(bytes, self.machine.cycles(work) + Cycles::from_milli(checksum))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_default_trades_a_byte_for_a_hundred_cycles() {
        let lambda = Lambda::from_sstb(256);
        assert_eq!(lambda.cost(1, Cycles::default()), lambda.cost(0, Cycles::from_milli(100_000)));
        assert_eq!(lambda.cost(3, Cycles::from_milli(50_000)).in_steps(8), 28);
    }

    #[test]
    fn extreme_values_do_not_overflow() {
        assert!(Lambda::from_sstb(u32::MAX).cost(usize::MAX, Cycles::from_milli(u64::MAX)) < Cost::MAX);
    }
}
