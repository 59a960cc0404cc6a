//! Clustering the columns of records into lanes.

use super::histogram::Histogram;
use super::price::Price;
use super::pricer::Pricer;
use crate::format::MAX_LANES;
use hydra_model::Unit;

/// Clustering looks at every pair, so it keeps only so many clusters while it takes in the columns.
const CLUSTERS: usize = 10;

/// Columns that would share a lane.
struct Cluster {
    histogram: Histogram,
    price: Price,
    /// What joining it with each of the others adds to their price.
    penalties: [i64; CLUSTERS + 1],
}

/// Clusters `columns`, which hold `total` literals, into lanes. Returns their price, their number and the map.
pub fn assign_lanes(columns: &[Histogram], total: usize, pricer: &Pricer) -> (Price, usize, Vec<u8>) {
    let per_lane = pricer.rates.of(Unit::LzLaneByte, total);
    let (mut lanes, mut map) = (Vec::with_capacity(CLUSTERS + 1), Vec::with_capacity(columns.len()));
    for (place, column) in columns.iter().enumerate() {
        let (newest, finishing) = (lanes.len(), place + 1 == columns.len());
        map.push(newest as u8);
        lanes.push(Cluster { histogram: column.clone(), price: pricer.price(column), penalties: [0; _] });
        weigh(&mut lanes, newest, pricer);
        while let Some((penalty, high, low)) = closest(&lanes) {
            if !(lanes.len() > CLUSTERS || finishing && (lanes.len() > MAX_LANES || penalty <= per_lane as i64)) {
                break;
            }
            let (absorbed, moved) = (lanes.swap_remove(high), lanes.len());
            lanes.iter_mut().for_each(|lane| lane.penalties[high] = lane.penalties[moved]);
            lanes[low].histogram.absorb(&absorbed.histogram);
            lanes[low].price = pricer.price(&lanes[low].histogram);
            for lane in &mut map {
                *lane = match usize::from(*lane) {
                    lane if lane == high => low,
                    lane if lane == moved => high,
                    lane => lane,
                } as u8;
            }
            // One more column changes a cluster too little to weigh it anew.
            if finishing || high != newest {
                weigh(&mut lanes, low, pricer);
            }
        }
    }
    (lanes.iter().map(|lane| lane.price + per_lane).sum(), lanes.len(), map)
}

/// Works out the penalties between the cluster that has `changed` and the others.
fn weigh(lanes: &mut [Cluster], changed: usize, pricer: &Pricer) {
    for other in (0..lanes.len()).filter(|&other| other != changed) {
        let joined = pricer.price_of_both(&lanes[changed].histogram, &lanes[other].histogram);
        let penalty = joined as i64 - (lanes[changed].price + lanes[other].price) as i64;
        (lanes[changed].penalties[other], lanes[other].penalties[changed]) = (penalty, penalty);
    }
}

/// The least penalty, and its two clusters, the later one first.
fn closest(lanes: &[Cluster]) -> Option<(i64, usize, usize)> {
    let pairs = (0..lanes.len()).flat_map(|high| (0..high).map(move |low| (high, low)));
    pairs.map(|(high, low)| (lanes[high].penalties[low], high, low)).min()
}
