//! J in fixed point, for the many small choices inside a block.

use crate::work::DETOURS;
use hydra_model::{Pricing, Unit, Work};

/// A part of J, in 65,536ths of a stored byte.
pub type Price = u64;

/// The price of a stored bit.
pub const BIT: Price = 1 << 13;
const BYTE: Price = 8 * BIT;
/// Far above any price that could win, and low enough that a block's total cannot overflow.
const MAX_RATE: Price = 1 << 32;

/// The price of each unit of work.
#[derive(Clone)]
pub struct Rates([Price; Unit::ALL.len()]);

impl Rates {
    /// The rates of a machine at a lambda. A stored byte, the yardstick of prices, includes its checksum.
    pub fn new(pricing: Pricing<'_>) -> Self {
        let steps = |cost: hydra_model::Cost| u128::from(cost.in_steps(1 << 20));
        let byte = steps(pricing.cost(1, &Work::NONE));
        let rate = |unit| steps(pricing.lambda.cost(0, pricing.machine.price(unit))) * u128::from(BYTE) / byte;
        Self(std::array::from_fn(|index| rate(Unit::ALL[index]).min(MAX_RATE.into()) as Price))
    }

    /// The rates for a parser, which cannot know which detours will be surprises or which misses lone. Most and half are.
    pub fn expecting_surprises(&self) -> Self {
        let mut rates = self.clone();
        DETOURS.iter().for_each(|&unit| rates.0[unit as usize] += self.of(Unit::LzSurprise, 3) / 4);
        rates.0[Unit::LzDistantMatch as usize] += self.of(Unit::LzLoneMiss, 1) / 2;
        rates
    }

    /// The price of storing `count` bytes.
    #[inline(always)]
    pub fn bytes(count: usize) -> Price {
        count as Price * BYTE
    }

    /// The price of `count` of `unit`.
    #[inline(always)]
    pub fn of(&self, unit: Unit, count: usize) -> Price {
        self.0[unit as usize] * count as Price
    }

    /// The price of storing `len` bytes that take `work` to decode.
    pub fn total(&self, len: usize, work: &Work) -> Price {
        Self::bytes(len) + Unit::ALL.iter().map(|&unit| self.of(unit, work[unit] as usize)).sum::<Price>()
    }
}

/// `log2(value)` within 0.00002, from additions and multiplications alone, which every host rounds alike.
#[inline(always)]
pub fn log2(value: f32) -> f32 {
    let bits = value.to_bits();
    let exponent = ((bits >> 23) as i32 - 127) as f32;
    let x = f32::from_bits(bits & 0x007F_FFFF | 0x3F80_0000) - 1.0;
    exponent + x * (1.441_917 + x * (-0.709_096 + x * (0.415_606 + x * (-0.193_576 + x * 0.045_149))))
}

/// The price of so many `bits`.
#[inline(always)]
pub fn of_bits(bits: f32) -> Price {
    (bits * BIT as f32) as Price
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_logarithm_is_close() {
        for value in (1..100_000).map(|value| value as f32) {
            assert!((super::log2(value) - value.log2()).abs() < 2e-5, "{value}");
        }
    }
}
