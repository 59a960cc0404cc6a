//! Seeded inputs that mislead an encoder's guesses.

use hydra_samples::{Rng, Sample};

/// Makes about so many bytes.
pub type Generator = fn(&mut Rng, usize) -> Vec<u8>;

/// Each generator and its name.
pub const GENERATORS: &[(&str, Generator)] = &[
    ("four-symbols", |rng, len| symbols(rng, len, 4)),
    ("few-symbols", |rng, len| {
        let count = rng.between(3, 24);
        symbols(rng, len, count)
    }),
    ("hashes", hashes),
    ("numbers", numbers),
    ("base64", base64),
    ("noise-twice", |rng, len| twice(rng, len, &[Sample::Noise])),
    ("assets-twice", |rng, len| twice(rng, len, Sample::ALL)),
    ("shuffled-records", shuffled_records),
    ("counters", counters),
    ("sparse", sparse),
];

fn symbols(rng: &mut Rng, len: usize, count: usize) -> Vec<u8> {
    (0..len).map(|_| b'A' + rng.below(count) as u8).collect()
}

fn lines(len: usize, mut line: impl FnMut(usize) -> Vec<u8>) -> Vec<u8> {
    (0..).flat_map(&mut line).take(len).collect()
}

/// JSON records that each hold a hash in hex.
fn hashes(rng: &mut Rng, len: usize) -> Vec<u8> {
    let words = rng.between(2, 4);
    lines(len, |id| {
        let hash: String = (0..words).map(|_| format!("{:016x}", rng.next_u64())).collect();
        let size = rng.rank(100_000);
        format!("{{\"id\": {id}, \"name\": \"asset_{id}\", \"size\": {size}, \"hash\": \"{hash}\"}},\n").into()
    })
}

/// A mesh as text.
fn numbers(rng: &mut Rng, len: usize) -> Vec<u8> {
    lines(len, |_| {
        let [x, y, z] = [(); 3].map(|()| format!("{}.{:06}", rng.jitter(9), rng.below(1_000_000)));
        format!("v {x} {y} {z}\n").into()
    })
}

fn base64(rng: &mut Rng, len: usize) -> Vec<u8> {
    lines(len, |_| (0..76).map(|_| b'0' + rng.below(64) as u8).chain([b'\n']).collect())
}

/// Assets of these `kinds` and of 3 to 90 kB, each present twice, shuffled.
fn twice(rng: &mut Rng, len: usize, kinds: &[Sample]) -> Vec<u8> {
    let (mut assets, mut total) = (Vec::new(), 0);
    while total < len {
        let asset_len = rng.between(3000, (len / 8).clamp(3000, 90_000));
        let asset = kinds[rng.below(kinds.len())].generate(asset_len, rng.next_u64());
        for _ in 0..2 {
            assets.insert(rng.below(assets.len() + 1), asset.clone());
        }
        total += 2 * asset_len;
    }
    assets.concat()
}

/// Smooth records that come again in another order: a short sample shows a table, and the whole shows matches.
fn shuffled_records(rng: &mut Rng, len: usize) -> Vec<u8> {
    let mut bytes = Sample::Vertices.generate((len / 4).next_multiple_of(32), rng.next_u64());
    let records = bytes.len() / 32;
    while bytes.len() < len {
        let first = rng.below(records);
        bytes.extend_from_within(32 * first..32 * records.min(first + rng.between(1, 12)));
    }
    bytes
}

/// Records of a rising key, a small number and a hash.
fn counters(rng: &mut Rng, len: usize) -> Vec<u8> {
    let mut key = 0;
    lines(len, |_| {
        key += 1 + rng.rank(300) as u32;
        [key, rng.rank(40) as u32, rng.next_u64() as u32].into_iter().flat_map(u32::to_le_bytes).collect()
    })
}

/// Mostly zeros.
fn sparse(rng: &mut Rng, len: usize) -> Vec<u8> {
    let rarity = rng.between(4, 40);
    (0..len).map(|_| if rng.one_in(rarity) { rng.rank(255) as u8 + 1 } else { 0 }).collect()
}
