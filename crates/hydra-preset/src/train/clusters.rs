//! Letting contexts that are alike share a table.

/// The cluster of each of the `histograms`, and the histogram of each cluster, of which there are at most `most`.
///
/// Two clusters are also joined if keeping them apart saves fewer than `least_saving` bits.
pub fn join(histograms: &[Vec<u64>], most: usize, least_saving: u64) -> (Vec<u8>, Vec<Vec<u64>>) {
    let (mut clusters, mut owners) = (histograms.to_vec(), (0..histograms.len()).collect::<Vec<_>>());
    let mut own_bits: Vec<u64> = clusters.iter().map(|cluster| entropy(cluster.iter().copied())).collect();
    let loss = |clusters: &[Vec<u64>], own_bits: &[u64], first: usize, second: usize| {
        let joined = clusters[first].iter().zip(&clusters[second]).map(|(first, second)| first + second);
        (entropy(joined).saturating_sub(own_bits[first] + own_bits[second]), first.min(second), first.max(second))
    };
    let mut alive = owners.clone();
    let mut pairs: Vec<_> = (0..alive.len())
        .flat_map(|second| (0..second).map(move |first| (first, second)))
        .map(|(first, second)| loss(&clusters, &own_bits, first, second))
        .collect();
    while let Some(&(bits, kept, gone)) = pairs.iter().min()
        && (alive.len() > most || bits < least_saving)
    {
        let counts = std::mem::take(&mut clusters[gone]);
        clusters[kept].iter_mut().zip(counts).for_each(|(count, more)| *count += more);
        own_bits[kept] = entropy(clusters[kept].iter().copied());
        owners.iter_mut().filter(|owner| **owner == gone).for_each(|owner| *owner = kept);
        alive.retain(|&cluster| cluster != gone);
        pairs.retain(|&(_, first, second)| ![first, second].iter().any(|&one| one == kept || one == gone));
        pairs
            .extend(alive.iter().filter(|&&other| other != kept).map(|&other| loss(&clusters, &own_bits, kept, other)));
    }
    let numbers = owners.iter().map(|owner| alive.partition_point(|cluster| cluster < owner) as u8).collect();
    (numbers, alive.iter().map(|&cluster| std::mem::take(&mut clusters[cluster])).collect())
}

const FRACTION_BITS: u32 = 16;

/// The bits that symbols with these counts take.
fn entropy(counts: impl Iterator<Item = u64>) -> u64 {
    let (total, parts) = counts.fold((0, 0), |(total, parts), count| (total + count, parts + times_log2(count)));
    times_log2(total).saturating_sub(parts) >> FRACTION_BITS
}

/// `count * log2(count)` in fixed point. Each squaring of the mantissa yields one more bit.
fn times_log2(count: u64) -> u64 {
    let Some(whole @ 1..) = count.checked_ilog2() else { return 0 };
    let (mut log, mut mantissa) = (u64::from(whole), count << count.leading_zeros() >> 32);
    for _ in 0..FRACTION_BITS {
        let square = mantissa * mantissa;
        (log, mantissa) = (2 * log + (square >> 63), square >> (31 + (square >> 63)));
    }
    count * log
}
