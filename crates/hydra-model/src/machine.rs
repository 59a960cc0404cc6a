//! A machine: the cycles that each unit of work takes.

use crate::{Cycles, Unit, Work};
use core::fmt;

/// A table of cycles per unit of work.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Machine {
    milli: [u32; Unit::ALL.len()],
}

impl Machine {
    /// The machine that charges `price(unit)` thousandths of a cycle for each unit.
    pub fn from_milli(mut price: impl FnMut(Unit) -> u32) -> Self {
        Self { milli: core::array::from_fn(|index| price(Unit::ALL[index])) }
    }

    /// The machine that is used when none is given.
    pub fn built_in() -> &'static Machine {
        static BUILT_IN: Machine = read_plain_profile(include_bytes!("built_in.toml"));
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

/// Reads `key = 1.25` lines at compile time, so that the built-in machine needs no TOML parser and no start-up work.
const fn read_plain_profile(mut text: &[u8]) -> Machine {
    let mut milli = [0; Unit::ALL.len()];
    while !text.is_empty() {
        let mut index = 0;
        while index < milli.len() {
            if let Some([b' ', b'=', b' ', number @ ..]) = strip_prefix(text, Unit::ALL[index].key().as_bytes()) {
                milli[index] = read_milli(number);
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
    Machine { milli }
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
    fn the_built_in_profile_lists_every_unit() {
        for unit in Unit::ALL {
            assert!(include_str!("built_in.toml").contains(&format!("\n{} = ", unit.key())), "{unit:?}");
        }
    }

    #[test]
    fn a_written_machine_can_become_the_built_in_one() {
        let machine = Machine::from_milli(|unit| 7 + 10_301 * unit as u32);
        assert_eq!(read_plain_profile(machine.to_string().as_bytes()), machine);
    }
}
