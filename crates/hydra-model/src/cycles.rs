//! Time on the virtual machine.

use core::iter::Sum;
use core::ops::Add;

/// The clock rate of the virtual machine.
pub const MACHINE_HZ: u64 = 3_000_000_000;

pub(crate) const MILLI: u64 = 1000;

/// A time, kept in thousandths of a cycle so that sums are exact.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cycles(u64);

impl Cycles {
    /// From thousandths of a cycle.
    pub const fn from_milli(milli: u64) -> Self {
        Self(milli)
    }

    /// In thousandths of a cycle.
    pub const fn milli(self) -> u64 {
        self.0
    }

    /// In whole cycles, rounded up.
    pub const fn whole(self) -> u64 {
        self.0.div_ceil(MILLI)
    }
}

impl Add for Cycles {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl Sum for Cycles {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self(0), Add::add)
    }
}
