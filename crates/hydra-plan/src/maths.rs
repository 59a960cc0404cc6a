//! Integer arithmetic.

pub fn gcd(a: usize, b: usize) -> usize {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// `256 * log2(value)`, to within a tenth of a bit.
pub fn log2_256ths(value: u32) -> i32 {
    let whole = value.ilog2();
    ((whole << 8) + ((u64::from(value) << 8 >> whole) as u32 & 255)) as i32
}

/// `count` places below `len`. Steps of the golden ratio spread evenly, yet fall in step with no rows or frames.
#[inline(always)]
pub fn spread(count: usize, len: usize) -> impl Iterator<Item = usize> {
    (0..count as u32).map(move |index| ((len as u64 * u64::from(index.wrapping_mul(0x9E37_79B9))) >> 32) as usize)
}
