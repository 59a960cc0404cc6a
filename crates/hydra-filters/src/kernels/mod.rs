//! The loops that undo filters. Each has a portable form, which also finishes what its AVX2 form leaves over.

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod avx2;
pub(crate) mod cells;
pub(crate) mod columns;
pub(crate) mod lattice;
pub(crate) mod opcodes;
pub(crate) mod planes;

/// Evaluates `$call` on the AVX2 kernels if `$cpu` has them, and gives 0, for nothing done, if not.
macro_rules! with_avx2 {
    ($cpu:expr, $avx2:ident => $call:expr) => {{
        #[cfg(target_arch = "x86_64")]
        let done = $crate::kernels::avx2::Avx2::of($cpu).map_or(0, |$avx2| $call);
        #[cfg(not(target_arch = "x86_64"))]
        let done = {
            let _ = $cpu;
            0
        };
        done
    }};
}
use with_avx2;
