//! How much bytes differ from others at a distance.

/// The bytes that are compared at a time.
pub const SPOT: usize = 64;
/// Bytes that are this far apart are unrelated: a greater distance counts no more.
pub const UNRELATED: u8 = 32;

/// How far apart two bytes are on the circle of 256 values, up to [`UNRELATED`].
#[inline(always)]
pub fn gap(a: u8, b: u8) -> u8 {
    a.wrapping_sub(b).min(b.wrapping_sub(a)).min(UNRELATED)
}

/// The sum of the gaps between `a` and `b` in up to 7 `spots` that start `spread` bytes apart.
#[inline(always)]
pub fn spot_gaps(a: &[u8], b: &[u8], spots: usize, spread: usize) -> u32 {
    // So few gaps fit a byte, which saves most of the widening.
    let mut sums = [0u8; SPOT];
    for start in (0..spots).map(|spot| spot * spread) {
        for ((sum, &a), &b) in sums.iter_mut().zip(&a[start..][..SPOT]).zip(&b[start..][..SPOT]) {
            *sum = sum.wrapping_add(gap(a, b));
        }
    }
    sums.iter().fold(0, |total, &sum| total.wrapping_add(sum.into()))
}

/// By how many 256ths `gaps` is below `usual`, both being sums over `spots`. Nearly flat data gains little.
#[inline(always)]
pub fn advantage(usual: u32, spots: usize) -> impl Fn(u32) -> i32 {
    let reciprocal = (1 << 22) / (usual as i32 + 2 * (spots * SPOT) as i32);
    move |gaps| ((usual as i32 - gaps.min(2 * usual) as i32) * reciprocal) >> 14
}
