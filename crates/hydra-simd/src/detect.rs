//! What the processor has, found without the standard library.

/// A family of instructions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tier {
    /// No instructions beyond the target's baseline.
    Portable,
    /// SSSE3 and SSE4.1, without POPCNT.
    Sse4,
    /// AVX2, BMI1, BMI2, LZCNT and POPCNT.
    Avx2,
    /// Those, and AVX-512 F, BW, VL, VBMI, VBMI2 and VPOPCNTDQ.
    Avx512,
    /// The vectors of every ARM64 processor.
    Neon,
    /// WebAssembly's vectors. A module cannot ask for them, so it is built with them or without.
    Simd128,
}

impl Tier {
    /// Every tier, with the better ones of an architecture later.
    pub(crate) const ALL: [Tier; 6] = [Tier::Portable, Tier::Sse4, Tier::Avx2, Tier::Avx512, Tier::Neon, Tier::Simd128];

    /// The name that `HYDRA_CPU` takes.
    pub const fn name(self) -> &'static str {
        ["portable", "sse4", "avx2", "avx512", "neon", "simd128"][self as usize]
    }
}

/// A set of tiers, each as the bit of its number, and of the checksum instructions below.
pub type Features = u8;
/// PCLMULQDQ on x86, and the CRC-32 instructions on ARM64.
pub const CRC: Features = 1 << 6;
/// VPCLMULQDQ.
pub const WIDE_CRC: Features = 1 << 7;

const fn when(present: bool, features: Features) -> Features {
    if present { features } else { 0 }
}

/// The features of this processor.
pub fn features() -> Features {
    let neon = cfg!(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"));
    let simd128 = cfg!(all(target_arch = "wasm32", target_feature = "simd128"));
    1 << Tier::Portable as u8 | when(neon, 1 << Tier::Neon as u8) | when(simd128, 1 << Tier::Simd128 as u8) | optional()
}

cfg_select! {
    all(any(target_arch = "x86", target_arch = "x86_64"), target_feature = "sse2") => {
        fn optional() -> Features {
            use crate::tiers::x86::{__cpuid_count, _xgetbv};
            /// The bits that say that the system saves the 256-bit registers, and the 512-bit ones.
            const SAVED: [u32; 2] = [0x06, 0xE6];

            let has = |register: u32, bits: &[u32]| bits.iter().all(|bit| register >> bit & 1 == 1);
            let basic = __cpuid_count(1, 0).ecx;
            let [ssse3, sse41, popcnt, xgetbv, avx, pclmulqdq] = [9, 19, 23, 27, 28, 1];
            let plain = when(has(basic, &[ssse3, sse41]), 1 << Tier::Sse4 as u8) | when(has(basic, &[pclmulqdq]), CRC);
            if !has(basic, &[ssse3, sse41, popcnt, xgetbv, avx]) || __cpuid_count(0, 0).eax < 7 {
                return plain;
            }
            // SAFETY: the processor has just said that it has this instruction.
            let saved = unsafe { _xgetbv(0) } as u32;
            let (more, extended) = (__cpuid_count(7, 0), __cpuid_count(0x8000_0001, 0).ecx);
            let [bmi1, avx2, bmi2, avx512f, avx512bw, avx512vl] = [3, 5, 8, 16, 30, 31];
            let ([vbmi, vbmi2, vpclmulqdq, vpopcntdq], lzcnt) = ([1, 6, 10, 14], 5);
            let wide = saved & SAVED[0] == SAVED[0] && has(more.ebx, &[bmi1, avx2, bmi2]) && has(extended, &[lzcnt]);
            let widest = cfg!(target_arch = "x86_64")
                && saved & SAVED[1] == SAVED[1]
                && has(more.ebx, &[avx512f, avx512bw, avx512vl])
                && has(more.ecx, &[vbmi, vbmi2, vpopcntdq]);
            let wide_crc = has(basic, &[pclmulqdq]) && has(more.ecx, &[vpclmulqdq]);
            plain | when(wide, 1 << Tier::Avx2 as u8 | when(widest, 1 << Tier::Avx512 as u8) | when(wide_crc, WIDE_CRC))
        }
    }
    all(target_arch = "aarch64", not(target_feature = "crc"), any(target_os = "linux", target_os = "android")) => {
        fn optional() -> Features {
            use core::ffi::c_ulong;
            const AT_HWCAP: c_ulong = 16;
            const HWCAP_CRC32: c_ulong = 1 << 7;
            unsafe extern "C" {
                safe fn getauxval(key: c_ulong) -> c_ulong;
            }
            when(getauxval(AT_HWCAP) & HWCAP_CRC32 != 0, CRC)
        }
    }
    _ => {
        fn optional() -> Features {
            when(cfg!(all(target_arch = "aarch64", target_feature = "crc")), CRC)
        }
    }
}
