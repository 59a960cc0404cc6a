//! The AVX2 kernels behind safe methods. Each does a leading part of its job and returns how much that was.

mod cells;
mod columns;
mod lattice;
mod opcodes;
mod planes;

use super::columns::Columns;
use super::lattice::Lanes;
use super::opcodes::Places;
use hydra_cpu::{Cpu, Tier};
use std::arch::x86_64::*;

/// Proof that the processor has [`Tier::Avx2`].
#[derive(Clone, Copy)]
pub(super) struct Avx2(());

impl Avx2 {
    pub fn of(cpu: Cpu) -> Option<Self> {
        (cpu.tier() >= Tier::Avx2).then_some(Self(()))
    }

    /// Returns the words done.
    pub fn join<const W: usize, const ORDER: usize>(
        self,
        planes: [&[u8]; W],
        sums: &mut [u32; ORDER],
        out: &mut [u8],
    ) -> usize {
        // SAFETY: `self` proves the instructions.
        unsafe { planes::join(planes, sums, out) }
    }

    /// Returns the rows done.
    pub fn interleave<const W: usize>(self, columns: Columns<'_>, out: &mut [u8]) -> usize {
        // SAFETY: `self` proves the instructions.
        unsafe { columns::interleave::<W>(columns, out) }
    }

    /// Returns the samples done.
    #[cfg(feature = "encoder")]
    pub fn analyze(self, reflection: i16, forward: &mut [i16], backward: &mut [i16]) -> usize {
        // SAFETY: `self` proves the instructions.
        unsafe { lattice::analyze(reflection, forward, backward) }
    }

    /// Returns the samples done in each lane.
    pub fn synthesize<const ORDER: usize>(
        self,
        reflections: &[Lanes; ORDER],
        backward: &mut [Lanes; ORDER],
        stereo: bool,
        residuals: &[u8],
        out: &mut [u8],
    ) -> usize {
        // SAFETY: `self` proves the instructions.
        unsafe { lattice::synthesize(reflections, backward, stereo, residuals, out) }
    }

    /// Returns the bytes done.
    pub fn restore_colours(self, cells: &mut [u8], alpha: bool, columns: bool) -> usize {
        // SAFETY: `self` proves the instructions.
        unsafe { cells::restore(cells, alpha, columns) }
    }

    /// Returns the bytes searched.
    pub fn find_opcodes<const X64: bool>(self, code: &[u8], places: &mut Places, count: &mut usize) -> usize {
        // SAFETY: `self` proves the instructions.
        unsafe { opcodes::find::<X64>(code, places, count) }
    }
}

const VECTOR: usize = 32;
const HALF: usize = 16;

#[inline]
#[target_feature(enable = "avx2")]
fn load(bytes: &[u8; VECTOR]) -> __m256i {
    // SAFETY: the array is as long as the vector.
    unsafe { _mm256_loadu_si256(bytes.as_ptr().cast()) }
}

#[inline]
#[target_feature(enable = "avx2")]
fn store(bytes: &mut [u8; VECTOR], vector: __m256i) {
    // SAFETY: the array is as long as the vector.
    unsafe { _mm256_storeu_si256(bytes.as_mut_ptr().cast(), vector) }
}

/// Shuffles the words of `P` vectors, half by half, from one column a vector to rows in order.
#[inline]
#[target_feature(enable = "avx2")]
fn transpose<const W: usize, const P: usize>(mut vectors: [__m256i; P]) -> [__m256i; P] {
    for _ in 0..P.ilog2() {
        let from = vectors;
        for pair in 0..P / 2 {
            let (a, b) = (from[pair], from[pair + P / 2]);
            (vectors[2 * pair], vectors[2 * pair + 1]) = match W {
                1 => (_mm256_unpacklo_epi8(a, b), _mm256_unpackhi_epi8(a, b)),
                2 => (_mm256_unpacklo_epi16(a, b), _mm256_unpackhi_epi16(a, b)),
                _ => (_mm256_unpacklo_epi32(a, b), _mm256_unpackhi_epi32(a, b)),
            };
        }
    }
    vectors
}
