//! The machines that have names, and blends of them. Their profiles are read at compile time.

use crate::machine::{Costs, read_plain_profile};
use crate::{Machine, Unit};

/// A unit that another profile lacks has this one's cost, in proportion.
const REFERENCE: Machine = {
    let (costs, mut milli, mut index) = (read_plain_profile(include_bytes!("machines/x86-avx2.toml")), [0; _], 0);
    while index < Unit::ALL.len() {
        milli[index] = costs[index].expect("x86-avx2.toml has a cost for every unit");
        index += 1;
    }
    Machine { milli }
};

const fn completed(profile: &[u8]) -> Machine {
    let costs: Costs = read_plain_profile(profile);
    REFERENCE.completing(&costs)
}

const AVX512: Machine = completed(include_bytes!("machines/x86-avx512.toml"));
const SSE4: Machine = completed(include_bytes!("machines/x86-sse4.toml"));
const ARM64: Machine = completed(include_bytes!("machines/arm64.toml"));
const WASM: Machine = completed(include_bytes!("machines/wasm.toml"));
const PORTABLE: Machine = completed(include_bytes!("machines/portable.toml"));

/// Every named machine. `arm64` is an estimate, and the others are measured.
pub static MACHINES: [(&str, Machine); 6] = [
    ("x86-avx512", AVX512),
    ("x86-avx2", REFERENCE),
    ("x86-sse4", SSE4),
    ("arm64", ARM64),
    ("wasm", WASM),
    ("portable", PORTABLE),
];

/// The blend that [`Machine::built_in`] is.
pub const DEFAULT_BLEND: &str = "x86-avx2=5,arm64=3,x86-sse4=1,wasm=1";

impl Machine {
    /// The machine that is used when none is given: [`DEFAULT_BLEND`].
    pub fn built_in() -> &'static Machine {
        static BUILT_IN: Machine = Machine::blend(&[(&REFERENCE, 5), (&ARM64, 3), (&SSE4, 1), (&WASM, 1)]);
        &BUILT_IN
    }

    /// The machine of this `name`, in any case.
    pub fn named(name: &str) -> Option<&'static Machine> {
        MACHINES.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, machine)| machine)
    }

    /// The mean of machines by their weights, which must not all be 0.
    pub const fn blend(parts: &[(&Machine, u64)]) -> Machine {
        let (mut milli, mut index) = ([0; Unit::ALL.len()], 0);
        while index < milli.len() {
            let (mut sum, mut weights, mut rest) = (0, 0, parts);
            while let [(machine, weight), others @ ..] = rest {
                (sum, weights, rest) =
                    (sum + machine.milli[index] as u128 * *weight as u128, weights + *weight as u128, others);
            }
            milli[index] = ((sum + weights / 2) / weights) as u32;
            index += 1;
        }
        Machine { milli }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_blend_is_the_mean_by_weight() {
        let (cheap, dear) = (Machine::from_milli(|_| 100), Machine::from_milli(|_| u32::MAX));
        assert_eq!(Machine::blend(&[(&cheap, 3), (&Machine::from_milli(|_| 500), 1)]), Machine::from_milli(|_| 200));
        assert_eq!(Machine::blend(&[(&cheap, 0), (&dear, u64::MAX), (&dear, u64::MAX)]), dear);
    }
}
