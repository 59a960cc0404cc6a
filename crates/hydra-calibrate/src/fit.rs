//! Fits non-negative costs to timings.

use hydra_model::{Machine, Unit, Work};

const UNITS: usize = Unit::ALL.len();
/// The relative error beyond which a timing pulls no harder, so that odd data and noise do not bend the fit.
const OUTLIER: f64 = 0.1;
/// Fewer of a unit than this cannot be told from noise.
const LEAST_COUNT: u64 = 16;

/// The weight that ties each cost to the fallback's. It decides only between fits that the timings like equally well,
/// of which some would make a unit free, and so invite the encoder to spend it.
const ANCHOR_WEIGHT: f64 = 0.02;

/// Some work and the cycles it took.
#[derive(Clone, Debug)]
pub struct Timing {
    pub work: Work,
    pub cycles: f64,
    /// How much its error matters.
    pub weight: f64,
}

impl Timing {
    fn slowdown(&self, machine: &Machine) -> f64 {
        self.cycles * 1000.0 / machine.cycles(&self.work).milli().max(1) as f64
    }

    /// By what share of the modeled cycles the measured ones differ.
    pub fn error(&self, machine: &Machine) -> f64 {
        (self.slowdown(machine) - 1.0).abs()
    }
}

/// Whether the timings hold enough of `unit` to price it.
pub fn exercised(timings: &[Timing], unit: Unit) -> bool {
    timings.iter().map(|timing| timing.work[unit]).sum::<u64>() >= LEAST_COUNT
}

/// The machine with the least relative error. Units that were not exercised keep their cost in `fallback`.
pub fn fit(timings: &[Timing], fallback: &Machine) -> Machine {
    let free: Vec<bool> = Unit::ALL.iter().map(|&unit| exercised(timings, unit)).collect();
    let mut costs: Vec<f64> = Unit::ALL.iter().map(|&unit| fallback.price(unit).milli() as f64 / 1000.0).collect();
    let anchors = anchors(timings, fallback);
    for pass in 0..12 {
        let mut equations = NormalEquations { gram: vec![[0.0; UNITS]; UNITS], target: [0.0; UNITS] };
        let modeled = |timing: &Timing| -> f64 {
            let sum = Unit::ALL.iter().zip(&costs).map(|(&unit, cost)| timing.work[unit] as f64 * cost).sum();
            if pass == 0 { timing.cycles } else { f64::max(sum, timing.cycles / 4.0) }
        };
        for anchor in anchors.iter().filter(|_| pass > 0) {
            // This weight pulls by the logarithm of the ratio: hard against a cost near zero, lightly against a high one.
            let ratio = modeled(anchor) / anchor.cycles;
            let slope = if (ratio - 1.0).abs() < 1e-6 { 1.0 } else { ratio.ln() / (ratio - 1.0) };
            equations.add(anchor, anchor.weight * slope / (ratio * anchor.cycles * anchor.cycles));
        }
        for timing in timings {
            let modeled = modeled(timing);
            // Dividing by both makes twice too slow as wrong as twice too fast.
            let scale = modeled * timing.cycles;
            let error = (modeled - timing.cycles).abs() / scale.sqrt();
            equations.add(timing, timing.weight / scale * OUTLIER / error.max(OUTLIER));
        }
        equations.descend(&mut costs, &free);
    }
    Machine::from_milli(|unit| (costs[unit as usize] * 1000.0).round().min(4e9) as u32)
}

/// For each unit, the timing that `fallback` would give if it were as fast overall as the measured machine.
fn anchors(timings: &[Timing], fallback: &Machine) -> Vec<Timing> {
    let mut slowdowns: Vec<f64> = timings.iter().map(|timing| timing.slowdown(fallback)).collect();
    slowdowns.sort_by(f64::total_cmp);
    let slowdown = slowdowns.get(slowdowns.len() / 2).copied().unwrap_or(1.0);
    let anchor = |&unit| {
        let cycles = fallback.price(unit).milli() as f64 / 1000.0 * slowdown;
        Timing { work: Work::of(&[(unit, 1)]), cycles, weight: ANCHOR_WEIGHT }
    };
    Unit::ALL.iter().map(anchor).filter(|anchor| anchor.cycles > 0.0).collect()
}

struct NormalEquations {
    gram: Vec<[f64; UNITS]>,
    target: [f64; UNITS],
}

impl NormalEquations {
    fn add(&mut self, timing: &Timing, weight: f64) {
        let counts = || Unit::ALL.iter().map(|&unit| timing.work[unit] as f64).enumerate();
        for (row, count) in counts().filter(|&(_, count)| count > 0.0) {
            self.target[row] += weight * count * timing.cycles;
            counts().for_each(|(column, other)| self.gram[row][column] += weight * count * other);
        }
    }

    /// Non-negative least squares by coordinate descent, over the `free` costs.
    fn descend(&self, costs: &mut [f64], free: &[bool]) {
        for _sweep in 0..2000 {
            for unit in (0..UNITS).filter(|&unit| free[unit]) {
                let explained: f64 = self.gram[unit].iter().zip(&*costs).map(|(gram, cost)| gram * cost).sum();
                costs[unit] = (costs[unit] + (self.target[unit] - explained) / self.gram[unit][unit]).max(0.0);
            }
        }
    }
}

/// The median and the 90th percentile of the relative errors.
#[derive(Clone, Copy, Debug)]
pub struct Errors {
    pub median: f64,
    pub p90: f64,
}

impl Errors {
    /// `None` if there are none.
    pub fn of(mut errors: Vec<f64>) -> Option<Self> {
        errors.sort_by(f64::total_cmp);
        let last = errors.len().checked_sub(1)?;
        Some(Self { median: errors[last.div_ceil(2)], p90: errors[(last * 9).div_ceil(10)] })
    }
}

impl std::fmt::Display for Errors {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "median {:.1}%, 90th percentile {:.1}%", 100.0 * self.median, 100.0 * self.p90)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use hydra_samples::Rng;

    /// Timings of random mixes of three units at the given costs.
    fn timings(costs: [f64; 3]) -> Vec<Timing> {
        let mut rng = Rng::new(1);
        let timing = |_| {
            let counts = [rng.between(50_000, 90_000), rng.below(9000), rng.below(300)];
            let work = Work::of(&[(Unit::Lz4Byte, counts[0]), (Unit::Lz4Token, counts[1]), (Unit::Chunk, counts[2])]);
            Timing {
                work,
                cycles: counts.iter().zip(costs).map(|(&count, cost)| count as f64 * cost).sum(),
                weight: 1.0,
            }
        };
        (0..300).map(timing).collect()
    }

    fn errors(timings: &[Timing], machine: &Machine) -> Errors {
        Errors::of(timings.iter().map(|timing| timing.error(machine)).collect()).unwrap()
    }

    #[test]
    fn known_costs_are_recovered_and_the_others_kept() {
        let machine = fit(&timings([0.25, 7.0, 120.0]), &Machine::from_milli(|_| 42));
        for (unit, milli) in [(Unit::Lz4Byte, 250), (Unit::Lz4Token, 7000), (Unit::Chunk, 120_000), (Unit::RawByte, 42)]
        {
            assert!(machine.price(unit).milli().abs_diff(milli) <= milli / 50, "{unit:?}: {machine}");
        }
    }

    #[test]
    fn units_that_always_come_together_share_their_cost_as_in_the_fallback() {
        let timing =
            Timing { work: Work::of(&[(Unit::Lz4Byte, 100), (Unit::Lz4Token, 100)]), cycles: 800.0, weight: 1.0 };
        let machine = fit(&[timing], &Machine::from_milli(|unit| if unit == Unit::Lz4Byte { 1000 } else { 3000 }));
        assert_eq!([Unit::Lz4Byte, Unit::Lz4Token].map(|unit| machine.price(unit).milli()), [2000, 6000]);
    }

    #[test]
    fn no_cost_is_negative() {
        let timings = timings([1.0, 7.0, -20.0]);
        let machine = fit(&timings, &Machine::from_milli(|_| 0));
        assert_eq!(machine.price(Unit::Chunk).milli(), 0);
        assert!(errors(&timings, &machine).p90 < 0.06);
    }

    #[test]
    fn disturbed_timings_barely_move_the_fit() {
        let mut timings = timings([0.25, 7.0, 120.0]);
        timings.iter_mut().step_by(20).for_each(|timing| timing.cycles *= 5.0);
        assert!(errors(&timings, &fit(&timings, &Machine::from_milli(|_| 1000))).median < 0.02);
    }
}
