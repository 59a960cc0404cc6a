//! Patterns that each stress one part of a codec.

use crate::Rng;

pub(crate) fn skewed(rng: &mut Rng, len: usize) -> Vec<u8> {
    (0..len).map(|_| rng.jitter(40) as u8).collect()
}

pub(crate) fn far_repeats(rng: &mut Rng, len: usize) -> Vec<u8> {
    let mut out = rng.bytes((len / 8).max(256));
    while out.len() < len {
        let (fresh, copied) = (rng.rank(15), 8 + rng.rank(127));
        out.extend(rng.bytes(fresh));
        let from = rng.below(out.len() - copied);
        out.extend_from_within(from..from + copied);
    }
    out
}

pub(crate) fn short_periods(rng: &mut Rng, len: usize) -> Vec<u8> {
    let mut out = Vec::with_capacity(len);
    while out.len() < len {
        let (period, stretch) = (1 + rng.rank(40), 16 + rng.rank(8191));
        out.extend(rng.bytes(period).iter().cycle().take(stretch));
    }
    out
}

pub(crate) fn near_repeats(rng: &mut Rng, len: usize) -> Vec<u8> {
    let period = rng.between(200, 1000);
    let piece = rng.bytes(period);
    let mut out = Vec::with_capacity(len);
    while out.len() < len {
        let start = out.len();
        out.extend(&piece);
        for _ in 0..rng.between(1, 4) {
            out[start + rng.below(period)] = rng.next_u64() as u8;
        }
    }
    out
}

pub(crate) fn two_symbols(rng: &mut Rng, len: usize) -> Vec<u8> {
    rng.bytes(len).iter().map(|byte| b'a' + (byte & 1)).collect()
}

pub(crate) fn bf16(rng: &mut Rng, len: usize) -> Vec<u8> {
    let weight = |_| {
        let bell: i32 = (0..4).map(|_| rng.jitter(1 << 20)).sum();
        (((bell as f32 / 8_388_608.0).to_bits() >> 16) as u16).to_le_bytes()
    };
    (0..len.div_ceil(2)).flat_map(weight).collect()
}
