//! A machine: the cycles that each unit of work takes.

use crate::{Cycles, Unit, Work};
use core::fmt;

/// The most that a unit may cost, in thousandths of a cycle.
pub(crate) const MAX_MILLI: u32 = 4_000_000_000;

/// What a profile gives for each unit, in thousandths of a cycle.
pub(crate) type Costs = [Option<u32>; Unit::ALL.len()];

/// A table of cycles per unit of work.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Machine {
    pub(crate) milli: [u32; Unit::ALL.len()],
}

impl Machine {
    /// The machine that charges `price(unit)` thousandths of a cycle for each unit.
    pub fn from_milli(mut price: impl FnMut(Unit) -> u32) -> Self {
        Self { milli: core::array::from_fn(|index| price(Unit::ALL[index])) }
    }

    /// The machine with these `costs`. Where they lack one, it has this machine's, times the median ratio of the others.
    pub(crate) const fn completing(&self, costs: &Costs) -> Self {
        const ONE: u64 = 1 << 16;
        // An insertion sort, since this also runs at compile time.
        let (mut ratios, mut count, mut index) = ([ONE; Unit::ALL.len()], 0, 0);
        while index < costs.len() {
            if let (Some(cost), own @ 1..) = (costs[index], self.milli[index] as u64) {
                let (ratio, mut at) = (cost as u64 * ONE / own, count);
                while at > 0 && ratios[at - 1] > ratio {
                    (ratios[at], at) = (ratios[at - 1], at - 1);
                }
                (ratios[at], count) = (ratio, count + 1);
            }
            index += 1;
        }
        let mut milli = self.milli;
        while index > 0 {
            index -= 1;
            let scaled = (milli[index] as u64).saturating_mul(ratios[count / 2]).saturating_add(ONE / 2) / ONE;
            milli[index] = match costs[index] {
                Some(cost) => cost,
                None if scaled < MAX_MILLI as u64 => scaled as u32,
                None => MAX_MILLI,
            };
        }
        Self { milli }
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

/// Writes the machine as a profile: TOML, with each unit's meaning as a comment.
impl fmt::Display for Machine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "[cycles]")?;
        for (unit, milli) in Unit::ALL.iter().zip(self.milli) {
            const COMMENT_COLUMN: usize = 36;
            let (key, whole) = (unit.key(), milli / 1000);
            let gap = COMMENT_COLUMN.saturating_sub(key.len() + " = 0.000".len() + whole.max(1).ilog10() as usize);
            writeln!(f, "{key} = {whole}.{:03}{:gap$} # {}", milli % 1000, "", unit.meaning())?;
        }
        Ok(())
    }
}

/// Reads `key = 1.25` lines at compile time, so that the named machines need no TOML parser and no start-up work.
pub(crate) const fn read_plain_profile(mut text: &[u8]) -> Costs {
    let mut milli = [None; Unit::ALL.len()];
    while !text.is_empty() {
        let mut index = 0;
        while index < milli.len() {
            if let Some([b' ', b'=', b' ', number @ ..]) = strip_prefix(text, Unit::ALL[index].key().as_bytes()) {
                milli[index] = Some(read_milli(number));
            }
            index += 1;
        }
        while let [byte, rest @ ..] = text {
            text = rest;
            if *byte == b'\n' {
                break;
            }
        }
    }
    milli
}

const fn strip_prefix<'a>(mut text: &'a [u8], mut prefix: &[u8]) -> Option<&'a [u8]> {
    loop {
        match (text, prefix) {
            (_, []) => return Some(text),
            ([byte, rest @ ..], [wanted, others @ ..]) if *byte == *wanted => (text, prefix) = (rest, others),
            _ => return None,
        }
    }
}

const fn read_milli(mut text: &[u8]) -> u32 {
    let (mut milli, mut place) = (0, 1000);
    while let [byte @ (b'0'..=b'9' | b'.'), rest @ ..] = text {
        match (*byte, place) {
            (b'.', _) => place = 100,
            (digit, 1000) => milli = milli * 10 + (digit - b'0') as u32 * 1000,
            (digit, _) => (milli, place) = (milli + (digit - b'0') as u32 * place, place / 10),
        }
        text = rest;
    }
    milli
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_written_machine_can_become_a_named_one() {
        let machine = Machine::from_milli(|unit| 7 + 10_301 * unit as u32);
        assert_eq!(read_plain_profile(machine.to_string().as_bytes()), machine.milli.map(Some));
    }
}
