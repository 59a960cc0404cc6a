//! Picks the instruction set that the kernels run on, and compiles one generic body for each.
//!
//! Internal to `hydra-compress`, with no promise of stability.

use std::sync::OnceLock;

/// A family of instructions, from the plainest up. Each includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tier {
    /// No instructions beyond the target's baseline.
    Portable,
    /// AVX2, BMI1, BMI2, LZCNT and POPCNT.
    #[cfg(target_arch = "x86_64")]
    Avx2,
    /// AVX-512 F, BW, VL, VBMI, VBMI2 and VPOPCNTDQ.
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

impl Tier {
    /// The name that `HYDRA_CPU` takes.
    pub const fn name(self) -> &'static str {
        match self {
            Tier::Portable => "portable",
            #[cfg(target_arch = "x86_64")]
            Tier::Avx2 => "avx2",
            #[cfg(target_arch = "x86_64")]
            Tier::Avx512 => "avx512",
        }
    }
}

/// Proof that this processor runs a [`Tier`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cpu(Tier);

impl Cpu {
    /// The best tier of this processor, or the lower one that the environment variable `HYDRA_CPU` names.
    pub fn best() -> Cpu {
        static BEST: OnceLock<Cpu> = OnceLock::new();
        *BEST.get_or_init(|| {
            let wanted = std::env::var("HYDRA_CPU").unwrap_or_default();
            let named = Cpu::all().find(|cpu| cpu.0.name() == wanted);
            named.or(Cpu::all().last()).unwrap_or(Cpu(Tier::Portable))
        })
    }

    /// Every tier of this processor, from the plainest up.
    pub fn all() -> impl Iterator<Item = Cpu> {
        #[cfg(not(target_arch = "x86_64"))]
        let tiers = [(Tier::Portable, true)];
        #[cfg(target_arch = "x86_64")]
        let tiers = {
            use std::arch::is_x86_feature_detected as has;
            let avx2 = has!("avx2") && has!("bmi1") && has!("bmi2") && has!("lzcnt") && has!("popcnt");
            let avx512 = has!("avx512f") && has!("avx512bw") && has!("avx512vl") && has!("avx512vpopcntdq");
            let bytes = has!("avx512vbmi") && has!("avx512vbmi2");
            [(Tier::Portable, true), (Tier::Avx2, avx2), (Tier::Avx512, avx2 && avx512 && bytes)]
        };
        tiers.into_iter().filter(|&(_, present)| present).map(|(tier, _)| Cpu(tier))
    }

    /// The tier that this value proves.
    #[inline(always)]
    pub fn tier(self) -> Tier {
        self.0
    }

    /// Runs `body` compiled for this tier. Only code that is inlined gains, so mark it `#[inline(always)]`.
    #[inline(always)]
    pub fn run<R>(self, body: impl FnOnce() -> R) -> R {
        match self.0 {
            Tier::Portable => body(),
            // SAFETY: a `Cpu` is only made for a tier that was detected.
            #[cfg(target_arch = "x86_64")]
            Tier::Avx2 => unsafe { with_avx2(body) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Tier::Avx512 => unsafe { with_avx512(body) },
        }
    }
}

/// Runs `body` compiled for [`Tier::Avx2`].
///
/// # Safety
/// The processor must have that tier.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
pub unsafe fn with_avx2<R>(body: impl FnOnce() -> R) -> R {
    body()
}

/// Runs `body` compiled for [`Tier::Avx512`].
///
/// # Safety
/// The processor must have that tier.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
#[target_feature(enable = "avx512f,avx512bw,avx512vl,avx512vbmi,avx512vbmi2,avx512vpopcntdq")]
pub unsafe fn with_avx512<R>(body: impl FnOnce() -> R) -> R {
    body()
}
