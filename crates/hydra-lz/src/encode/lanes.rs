//! Clustering the columns of records into lanes.

use super::histogram::Histogram;
use super::price::Price;
use super::pricer::Pricer;
use crate::format::MAX_LANES;
use hydra_model::Unit;

/// Clusters `columns`, which hold `total` literals, into lanes. Returns their price, their number and the map.
pub fn assign_lanes(columns: &[Histogram], total: usize, pricer: &Pricer) -> (Price, usize, Vec<u8>) {
    /// Clustering looks at every pair, so it keeps only so many clusters while it takes in the columns.
    const CLUSTERS: usize = 10;
    let per_lane = pricer.rates.of(Unit::LzLaneByte, total);
    let mut lanes: Vec<(Histogram, Price)> = Vec::new();
    // What joining two clusters adds to their price, for the higher index first.
    let mut penalties = [[0i64; CLUSTERS + 1]; CLUSTERS + 1];
    let mut weigh = |lanes: &[(Histogram, Price)], changed: &[usize]| {
        for &this in changed.iter().filter(|&&this| this < lanes.len()) {
            for other in (0..lanes.len()).filter(|&other| other != this) {
                let joined = pricer.price_of_both(&lanes[this].0, &lanes[other].0);
                penalties[this.max(other)][this.min(other)] = joined as i64 - (lanes[this].1 + lanes[other].1) as i64;
            }
        }
        let pairs = (0..lanes.len()).flat_map(|high| (0..high).map(move |low| (high, low)));
        pairs.map(|(high, low)| (penalties[high][low], high, low)).min()
    };
    let mut map: Vec<u8> = Vec::new();
    for (place, column) in columns.iter().enumerate() {
        map.push(lanes.len() as u8);
        lanes.push((column.clone(), pricer.price(column)));
        let mut closest = weigh(&lanes, &[lanes.len() - 1]);
        while let Some((penalty, high, low)) = closest {
            let finishing = place + 1 == columns.len();
            if !(lanes.len() > CLUSTERS || finishing && (lanes.len() > MAX_LANES || penalty <= per_lane as i64)) {
                break;
            }
            let (absorbed, _) = lanes.swap_remove(high);
            lanes[low].0.absorb(&absorbed);
            lanes[low].1 = pricer.price(&lanes[low].0);
            for lane in &mut map {
                *lane = match usize::from(*lane) {
                    joined if joined == high => low,
                    moved if moved == lanes.len() => high,
                    other => other,
                } as u8;
            }
            // One more column changes a cluster too little to weigh it anew.
            let took_newest = !finishing && high == lanes.len();
            closest = if took_newest { None } else { weigh(&lanes, &[low, high]) };
        }
    }
    (lanes.iter().map(|(_, price)| price + per_lane).sum(), lanes.len(), map)
}
