//! The registers of each instruction set, and the type that proves that the processor has it.
//!
//! A `PROVEN` is named only for a tier that was detected, or that every processor of the target has.

/// Defines methods whose bodies use the intrinsics of the tier that their receiver proves.
#[allow(unused_macros, reason = "some architectures have no vector tier")]
macro_rules! intrinsics {
    ($(fn $name:ident $(<$(const $param:ident: usize),*>)? ($($args:tt)*) $(-> $out:ty)? $body:block)*) => {$(
        #[inline(always)]
        #[allow(unused_unsafe, reason = "a target's baseline makes some intrinsics safe")]
        fn $name $(<$(const $param: usize),*>)? ($($args)*) $(-> $out)? {
            // SAFETY: the receiver proves the instructions, and each load or store is of a whole array of its size.
            unsafe { $body }
        }
    )*};
}

mod portable;

pub use portable::Portable;

cfg_select! {
    all(any(target_arch = "x86", target_arch = "x86_64"), target_feature = "sse2") => {
        pub mod avx2;
        #[cfg(target_arch = "x86_64")]
        mod avx512;
        mod sse4;

        #[cfg(target_arch = "x86")]
        pub use {avx2::Avx2 as Widest, core::arch::x86};
        #[cfg(target_arch = "x86_64")]
        pub use {avx512::Avx512 as Widest, core::arch::x86_64 as x86};
        pub use {avx2::Avx2 as Wide, sse4::Sse4 as Narrow};
    }
    all(target_arch = "aarch64", target_feature = "neon", target_endian = "little") => {
        mod neon;

        pub use neon::{Neon as Narrow, Neon as Wide, Neon as Widest};
    }
    all(target_arch = "wasm32", target_feature = "simd128") => {
        mod simd128;

        pub use simd128::{Simd128 as Narrow, Simd128 as Wide, Simd128 as Widest};
    }
    _ => {
        pub use portable::{Portable as Narrow, Portable as Wide, Portable as Widest};
    }
}
