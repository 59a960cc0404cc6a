//! A machine: the cycles that each unit of work takes.

use crate::{Cycles, Unit, Work};

/// A table of cycles per unit of work.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Machine {
    milli: [u32; Unit::ALL.len()],
}

impl Machine {
    /// The machine that charges `price(unit)` thousandths of a cycle for each unit.
    pub fn from_milli(mut price: impl FnMut(Unit) -> u32) -> Self {
        Self { milli: std::array::from_fn(|index| price(Unit::ALL[index])) }
    }

    /// The machine that is used when none is given.
    pub fn built_in() -> &'static Machine {
        static BUILT_IN: std::sync::LazyLock<Machine> = std::sync::LazyLock::new(|| {
            Machine::from_milli(|unit| {
                let line = include_str!("built_in.toml").lines().find_map(|l| l.strip_prefix(unit.key())?.strip_prefix(" = "));
                line.and_then(|l| l.split(' ').next()?.parse::<f64>().ok()).map_or(0, |c| (c * 1000.0).round() as u32)
            })
        });
        &BUILT_IN
    }

    /// The cycles for one `unit`.
    pub fn price(&self, unit: Unit) -> Cycles {
        Cycles::from_milli(self.milli[unit as usize].into())
    }

    /// The cycles for all of `work`.
    pub fn cycles(&self, work: &Work) -> Cycles {
        Unit::ALL.iter().map(|&unit| Cycles::from_milli(work[unit].saturating_mul(self.price(unit).milli()))).sum()
    }
}
