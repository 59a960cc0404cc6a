//! The length of records, as the offsets of a parse show it.

use super::price::log2;
use super::sequence::Sequence;
use crate::format::MAX_PERIOD;
use hydra_search::Level;
use hydra_simd::Cpu;

const SAMPLES: usize = 256;

/// For each number, the inverse of its odd part in wrapping multiplication.
static INVERSES: [u32; MAX_PERIOD + 1] = {
    let (mut inverses, mut unit) = ([0; MAX_PERIOD + 1], 1);
    while unit <= MAX_PERIOD {
        let odd = (unit >> unit.trailing_zeros()) as u32;
        let mut inverse = odd;
        // Each of Newton's steps doubles the bits that are right.
        while odd.wrapping_mul(inverse) != 1 {
            inverse = inverse.wrapping_mul(2u32.wrapping_sub(odd.wrapping_mul(inverse)));
        }
        inverses[unit] = inverse;
        unit += 1;
    }
    inverses
};

/// The number that divides so many offsets that counting in it seems to save most, or 1.
pub fn common_divisor(sequences: &[Sequence], stride: usize, level: &Level, cpu: Cpu) -> usize {
    if !level.styles {
        return 1;
    }
    let pairs = sequences.array_windows().step_by(sequences.len().div_ceil(SAMPLES).max(1));
    let samples: Vec<u32> =
        pairs.filter(|[before, next]| before.offset != next.offset).map(|[_, next]| next.offset).collect();
    let units =
        if level.any_scale && samples.len() > 32 { 2..=MAX_PERIOD } else { stride.max(2)..=stride.min(MAX_PERIOD) };
    cpu.run(
        #[inline(always)]
        || {
            let mut best = (0.1 * samples.len() as f32, 1);
            for unit in units {
                let (inverse, twos, most) = (INVERSES[unit], unit.trailing_zeros(), u32::MAX / unit as u32);
                let mut multiples = 0u32;
                for offset in &samples {
                    multiples += u32::from(offset.wrapping_mul(inverse).rotate_right(twos) <= most);
                }
                // A multiple saves its lowest bits, less what it costs to tell multiples from the rest.
                let share = (multiples as f32 + 0.5) / (samples.len() as f32 + 1.0);
                let saving = multiples as f32 * log2(unit as f32 * share);
                if saving > best.0 {
                    best = (saving, unit);
                }
            }
            best.1
        },
    )
}
