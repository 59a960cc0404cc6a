//! Scores that compare codecs. They are for reports: the encoder uses none of them. A MB is 1,000,000 bytes.

use crate::{CYCLES_PER_SSTB, MACHINE_HZ};

/// The disk speed in MB/s that one sstb stands for.
const DISK_SPEED_PER_SSTB: f64 = MACHINE_HZ as f64 / CYCLES_PER_SSTB as f64 / 1e6;

/// What a codec achieves on some data.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    /// Raw bytes per compressed byte.
    pub ratio: f64,
    /// Raw MB decoded in a second.
    pub speed: f64,
}

impl Point {
    /// How many times faster than the raw data this loads from a disk of `disk_speed` MB/s.
    pub fn speedup(self, disk_speed: f64) -> f64 {
        1.0 / (1.0 / self.ratio + disk_speed / self.speed)
    }

    /// The area under the speedup over the logarithm of the disk speed, from `low` to `high` MB/s, which may be infinite.
    pub fn weissman(self, low: f64, high: f64) -> f64 {
        self.ratio * ((self.ratio + self.speed / low) / (self.ratio + self.speed / high)).log10()
    }

    /// The sstb at which this and `other` have the same cost. It is not positive if one of them always wins.
    pub fn tie(self, other: Point) -> f64 {
        let disk_speed = (1.0 / other.ratio - 1.0 / self.ratio) / (1.0 / self.speed - 1.0 / other.speed);
        disk_speed / DISK_SPEED_PER_SSTB
    }
}

/// The indices of the points that have the least cost at some sstb, from the smallest output to the fastest.
pub fn frontier(points: &[Point]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..points.len()).collect();
    order.sort_by(|&a, &b| {
        points[b].ratio.total_cmp(&points[a].ratio).then(points[b].speed.total_cmp(&points[a].speed))
    });
    let mut hull: Vec<usize> = Vec::new();
    for next in order {
        if hull.last().is_some_and(|&last| points[next].speed <= points[last].speed) {
            continue;
        }
        while let [.., before, last] = hull[..]
            && points[before].tie(points[last]) >= points[last].tie(points[next])
        {
            hull.pop();
        }
        hull.push(next);
    }
    hull
}

/// The sstb in the middle of each codec's range, given the `ties` between neighbours. Empty for fewer than two ties.
pub fn natural_sstbs(ties: &[f64]) -> Vec<f64> {
    let (&[first, second, ..], &[.., last_but_one, last]) = (ties, ties) else { return Vec::new() };
    let inner = ties.windows(2).map(|pair| (pair[0] * pair[1]).sqrt());
    [first * (first / second).sqrt()].into_iter().chain(inner).chain([last * (last / last_but_one).sqrt()]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    const DENSE: Point = Point { ratio: 4.106, speed: 994.036 };
    const FAST: Point = Point { ratio: 3.581, speed: 1995.919 };

    #[test]
    fn the_check_values_hold() {
        assert_eq!(format!("{:.4}", DENSE.weissman(1.0, 256.0)), "8.6091");
        assert_eq!(format!("{:.4}", DENSE.weissman(1.0, f64::INFINITY)), "9.7960");
        assert_eq!(format!("{:.1}", DENSE.tie(FAST)), "603.4");
    }

    #[test]
    fn tied_codecs_load_equally_fast() {
        let disk_speed = FAST.tie(DENSE) * DISK_SPEED_PER_SSTB;
        assert!((DENSE.speedup(disk_speed) - FAST.speedup(disk_speed)).abs() < 1e-9);
    }

    #[test]
    fn the_frontier_leaves_out_codecs_that_never_win() {
        let beaten = Point { ratio: 3.0, speed: 900.0 };
        let in_a_hollow = Point { ratio: 3.6, speed: 1000.0 };
        let copy = Point { ratio: 1.0, speed: 20_000.0 };
        assert_eq!(frontier(&[copy, beaten, FAST, in_a_hollow, DENSE, DENSE]), [4, 2, 0]);
    }

    #[test]
    fn natural_settings_lie_evenly_round_the_ties() {
        assert_eq!(natural_sstbs(&[100.0, 400.0]), [50.0, 200.0, 800.0]);
        assert!(natural_sstbs(&[100.0]).is_empty());
    }
}
