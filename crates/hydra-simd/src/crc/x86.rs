//! The checksum by carry-less products, which move 16 bytes onto those at a fixed distance after them.

use super::plain::{self, times_x};
use crate::detect::{CRC, WIDE_CRC};
use crate::tiers::x86::*;
use crate::{Cpu, HALF, ROW, VECTOR, prefetch};
use core::mem::MaybeUninit;

/// The registers that are moved on side by side, to hide the products' latency.
const CHAINS: usize = 4;
const LEAST_NARROW: usize = 64;
const LEAST_WIDE: usize = 256;
/// A copy fetches its bytes from this far ahead.
const AHEAD: usize = 1024;

/// The factors that move the first and the last 8 of 16 bytes on by `distance` bytes.
const fn factors(distance: usize) -> [i64; 2] {
    const fn power_of_x(mut exponent: usize) -> i64 {
        let mut state = 1 << 31;
        while exponent > 0 {
            (state, exponent) = (times_x(state), exponent - 1);
        }
        // A product of reversed numbers comes out one bit short.
        (state as i64) << 1
    }
    [power_of_x(8 * distance + 32), power_of_x(8 * distance - 32)]
}

/// The state after `bytes`.
#[inline]
pub fn update(cpu: Cpu, state: u32, bytes: &[u8]) -> u32 {
    match bytes.len() {
        // SAFETY: `cpu` proves the instructions.
        LEAST_WIDE.. if cpu.has(WIDE_CRC) => unsafe { wide(state, bytes, |_| ()) },
        // SAFETY: as above.
        LEAST_NARROW.. if cpu.has(CRC) => unsafe { narrow(state, bytes, |_| ()) },
        _ => plain::update(cpu, state, bytes),
    }
}

/// The state after `bytes`, which are copied `to` as many on the way: the products then wait for no memory.
#[inline]
pub fn update_and_copy(cpu: Cpu, state: u32, bytes: &[u8], to: &mut [MaybeUninit<u8>]) -> u32 {
    match bytes.len() {
        // SAFETY: `cpu` proves the instructions.
        LEAST_WIDE.. if cpu.has(WIDE_CRC) => unsafe { wide(state, bytes, copier(bytes, to)) },
        // SAFETY: as above.
        LEAST_NARROW.. if cpu.has(CRC) => unsafe { narrow(state, bytes, copier(bytes, to)) },
        _ => plain::update(cpu, state, to.write_copy_of_slice(bytes)),
    }
}

/// Copies the bytes after the last whole group `to` their place, and returns what copies each group in turn.
#[inline(always)]
fn copier<'a, const N: usize>(
    bytes: &[u8],
    to: &'a mut [MaybeUninit<u8>],
) -> impl FnMut(&[[u8; N]; CHAINS]) + use<'a, N> {
    let (places, rest) = to.split_at_mut(to.len() - to.len() % (N * CHAINS));
    rest.write_copy_of_slice(&bytes[places.len()..]);
    let mut places = places.chunks_exact_mut(N * CHAINS);
    move |group| {
        (0..N * CHAINS).step_by(ROW).for_each(|line| prefetch(group.as_ptr().wrapping_byte_add(AHEAD + line)));
        places.next().expect("each group has its place")[..N * CHAINS].write_copy_of_slice(group.as_flattened());
    }
}

#[inline(always)]
fn load(bytes: &[u8; HALF]) -> __m128i {
    // SAFETY: the array is as long as the register.
    unsafe { _mm_loadu_si128(bytes.as_ptr().cast()) }
}

#[inline]
#[target_feature(enable = "pclmulqdq")]
fn fold(moved: __m128i, [first, last]: [i64; 2], onto: __m128i) -> __m128i {
    let factors = _mm_set_epi64x(last, first);
    let products =
        _mm_xor_si128(_mm_clmulepi64_si128::<0>(moved, factors), _mm_clmulepi64_si128::<0x11>(moved, factors));
    _mm_xor_si128(products, onto)
}

/// The state after the bytes in `chains` and then `rest`.
#[inline]
#[target_feature(enable = "pclmulqdq")]
fn finish(chains: &[__m128i], rest: &[u8]) -> u32 {
    let (halves, rest) = rest.as_chunks();
    let mut left = chains[0];
    for onto in chains[1..].iter().copied().chain(halves.iter().map(load)) {
        left = fold(left, const { factors(HALF) }, onto);
    }
    let mut bytes = [0; HALF];
    // SAFETY: the array is as long as the register.
    unsafe { _mm_storeu_si128(bytes.as_mut_ptr().cast(), left) };
    plain::by_tables(plain::by_tables(0, &bytes), rest)
}

/// It shows `each` whole group of `bytes`, in order.
#[target_feature(enable = "pclmulqdq")]
fn narrow(state: u32, bytes: &[u8], mut each: impl FnMut(&[[u8; HALF]; CHAINS])) -> u32 {
    let groups = bytes.as_chunks::<HALF>().0.as_chunks::<CHAINS>().0;
    let mut chains = groups[0].each_ref().map(load);
    chains[0] = _mm_xor_si128(chains[0], _mm_cvtsi32_si128(state as i32));
    each(&groups[0]);
    for group in &groups[1..] {
        for (chain, onto) in chains.iter_mut().zip(group) {
            *chain = fold(*chain, const { factors(CHAINS * HALF) }, load(onto));
        }
        each(group);
    }
    finish(&chains, &bytes[size_of_val(groups)..])
}

/// The same with registers twice as wide.
#[target_feature(enable = "avx2,pclmulqdq,vpclmulqdq")]
fn wide(state: u32, bytes: &[u8], mut each: impl FnMut(&[[u8; VECTOR]; CHAINS])) -> u32 {
    // SAFETY: the array is as long as the register.
    let load = |bytes: &[u8; VECTOR]| unsafe { _mm256_loadu_si256(bytes.as_ptr().cast()) };
    let groups = bytes.as_chunks::<VECTOR>().0.as_chunks::<CHAINS>().0;
    let [first, last] = const { factors(CHAINS * VECTOR) };
    let (factors, mut chains) = (_mm256_set_epi64x(last, first, last, first), [_mm256_setzero_si256(); CHAINS]);
    chains.iter_mut().zip(&groups[0]).for_each(|(chain, bytes)| *chain = load(bytes));
    chains[0] = _mm256_xor_si256(chains[0], _mm256_setr_epi32(state as i32, 0, 0, 0, 0, 0, 0, 0));
    each(&groups[0]);
    for group in &groups[1..] {
        for (chain, onto) in chains.iter_mut().zip(group) {
            let firsts = _mm256_xor_si256(_mm256_clmulepi64_epi128::<0>(*chain, factors), load(onto));
            *chain = _mm256_xor_si256(firsts, _mm256_clmulepi64_epi128::<0x11>(*chain, factors));
        }
        each(group);
    }
    // SAFETY: both types are 128 bytes that may hold any bits.
    let halves: [__m128i; 2 * CHAINS] = unsafe { core::mem::transmute(chains) };
    finish(&halves, &bytes[size_of_val(groups)..])
}
