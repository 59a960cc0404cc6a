//! Counting the bytes of one stream that call for a byte of another.

use hydra_simd::{Cpu, ROW, Simd, compiled_for, row_at, with_simd};

/// How many of the first `count` bytes have `value` in their `bits`. A row follows them.
pub fn count_matching(cpu: Cpu, bytes: &[u8], count: usize, bits: u8, value: u8) -> usize {
    let (whole, last) = (bytes[..count].as_chunks().0, row_at(bytes, count / ROW * ROW));
    with_simd!(cpu, |simd| compiled_for!(simd, {
        let in_last = simd.count(simd.matching(last, bits, value) & ((1 << (count % ROW)) - 1));
        simd.count_matching(whole, bits, value) + in_last
    }))
}
