//! The choice of a tier, and the dispatch to kernels that are compiled for it.

use crate::Target;
use crate::detect::{self, CRC, Features, Tier, WIDE_CRC};
use crate::tiers::{Narrow, Portable, Wide, Widest};
use core::sync::atomic::{AtomicU8, Ordering::Relaxed};

/// Proof that this processor runs a [`Tier`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cpu {
    tier: Tier,
    /// The checksum instructions that go with the tier here.
    checksum: Features,
}

impl Cpu {
    /// The best tier of this processor. With the `std` feature, the environment variable `HYDRA_CPU` can name another.
    #[inline]
    pub fn best() -> Cpu {
        /// The chosen tier's bit with its checksum instructions, or 0 before the first call.
        static BEST: AtomicU8 = AtomicU8::new(0);
        let mut best = BEST.load(Relaxed);
        if best == 0 {
            best = Self::choose();
            BEST.store(best, Relaxed);
        }
        Cpu { tier: Tier::ALL[best.trailing_zeros() as usize % Tier::ALL.len()], checksum: best & (CRC | WIDE_CRC) }
    }

    #[cold]
    fn choose() -> Features {
        let best = Cpu::all().last();
        #[cfg(feature = "std")]
        let best =
            std::env::var("HYDRA_CPU").ok().and_then(|name| Cpu::all().find(|cpu| cpu.tier.name() == name)).or(best);
        best.map_or(1 << Tier::Portable as u8, |cpu| 1 << cpu.tier as u8 | cpu.checksum)
    }

    /// Every tier of this processor, from the plainest up.
    pub fn all() -> impl Iterator<Item = Cpu> {
        let features = detect::features();
        Tier::ALL.into_iter().filter(move |&tier| features >> tier as u8 & 1 == 1).map(move |tier| {
            let allowed = match tier {
                Tier::Portable => 0,
                Tier::Sse4 => CRC,
                _ => CRC | WIDE_CRC,
            };
            Cpu { tier, checksum: features & allowed }
        })
    }

    /// The tier that this value proves.
    #[inline(always)]
    pub fn tier(self) -> Tier {
        self.tier
    }

    /// Whether the checksum may use this feature.
    #[allow(dead_code, reason = "some architectures have no such instructions")]
    pub(crate) fn has(self, feature: Features) -> bool {
        self.checksum & feature != 0
    }

    /// The tier as a type.
    #[inline(always)]
    pub fn chosen(self) -> Chosen {
        // Where nothing can lower the tier of a module, its portable kernels would only add to its size.
        let is_fixed = cfg!(all(target_arch = "wasm32", target_feature = "simd128", not(feature = "std")));
        match if is_fixed { Tier::Simd128 } else { self.tier } {
            Tier::Portable => Chosen::Portable(Portable),
            Tier::Sse4 | Tier::Neon | Tier::Simd128 => Chosen::Narrow(Narrow::PROVEN),
            Tier::Avx2 => Chosen::Wide(Wide::PROVEN),
            Tier::Avx512 => Chosen::Widest(Widest::PROVEN),
        }
    }

    /// Runs plain code compiled for this tier. Only code that is inlined gains, so mark it `#[inline(always)]`.
    #[inline(always)]
    pub fn run<R>(self, body: impl FnOnce() -> R) -> R {
        match self.chosen() {
            Chosen::Wide(simd) => simd.run(body),
            Chosen::Widest(simd) => simd.run(body),
            // Plain code gains too little from SSE4.1 for another copy, and other baselines have their vectors.
            Chosen::Portable(_) | Chosen::Narrow(_) => body(),
        }
    }
}

/// The tiers by their width. On an architecture that lacks one, the next narrower stands in for it.
pub enum Chosen {
    /// No vectors.
    Portable(Portable),
    /// 128 bits.
    Narrow(Narrow),
    /// 256 bits.
    Wide(Wide),
    /// 512 bits.
    Widest(Widest),
}

/// Evaluates `$body` with `$simd` bound to the [`Simd`](crate::Simd) of `$cpu`.
#[macro_export]
macro_rules! with_simd {
    ($cpu:expr, |$simd:ident| $body:expr) => {
        match $cpu.chosen() {
            $crate::Chosen::Portable($simd) => $body,
            $crate::Chosen::Narrow($simd) => $body,
            $crate::Chosen::Wide($simd) => $body,
            $crate::Chosen::Widest($simd) => $body,
        }
    };
}

/// Evaluates `$body` compiled for the tier of `$simd`. Whatever it calls must be `#[inline(always)]` to gain.
#[macro_export]
macro_rules! compiled_for {
    ($simd:expr, $body:expr) => {
        $crate::Target::run(
            $simd,
            #[inline(always)]
            || $body,
        )
    };
}
