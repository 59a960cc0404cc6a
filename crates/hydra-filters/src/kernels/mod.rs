//! The loops that undo filters. Each is written once over vectors, and a scalar loop finishes what does not fill one.

pub(crate) mod cells;
pub(crate) mod codes;
#[allow(unsafe_code)]
pub(crate) mod columns;
#[allow(unsafe_code)]
pub(crate) mod lattice;
pub(crate) mod linear;
pub(crate) mod places;
pub(crate) mod planes;
pub(crate) mod predict;
pub(crate) mod sorting;
pub(crate) mod steps;

/// Evaluates `$kernel` with `$simd` bound to the vectors of `$cpu`, or gives 0, for nothing done, if it has none.
///
/// A kernel that shuffles is slower on plain arrays than the scalar loop.
macro_rules! with_native_vectors {
    ($cpu:expr, |$simd:ident| $kernel:expr) => {
        hydra_simd::with_simd!($cpu, |tier| {
            let $simd = hydra_simd::Simd::vectors(tier);
            if $crate::kernels::is_native($simd) { $kernel } else { 0 }
        })
    };
}
use with_native_vectors;

#[inline(always)]
fn is_native<S: hydra_simd::Vectors>(_: S) -> bool {
    S::NATIVE
}
