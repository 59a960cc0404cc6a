//! NEON, whose shuffles reach up to four registers and give zero beyond them.

use crate::pair::{Half, Halves, Pair};
use crate::rows::{Shuffles, SymbolRuns};
use crate::{HALF, Lanes, Target};
use core::arch::aarch64::*;
use core::arch::asm;
use core::mem::transmute;

/// Proof that the processor has [`Tier::Neon`](crate::Tier::Neon).
#[derive(Clone, Copy)]
pub struct Neon(());

impl Neon {
    pub(crate) const PROVEN: Self = Self(());
}

#[derive(Clone, Copy)]
pub struct Quad(uint8x16_t);

impl Target for Neon {
    #[inline(always)]
    fn run<R>(self, body: impl FnOnce() -> R) -> R {
        body()
    }
}

/// Calls an intrinsic on registers as whichever words it takes.
macro_rules! on_words {
    ($intrinsic:ident($($register:expr),*)) => {{
        #[allow(clippy::missing_transmute_annotations, clippy::useless_transmute, reason = "all are 16 plain bytes")]
        let result = Quad(transmute($intrinsic($(transmute($register.0)),*)));
        result
    }};
}

impl Halves for Neon {
    type Half = Quad;

    intrinsics! {
        fn load_half(self, bytes: &[u8; HALF]) -> Quad { Quad(vld1q_u8(bytes.as_ptr())) }
        fn splat_half<const W: usize>(self, word: u32) -> Quad {
            Quad(match W {
                1 => vdupq_n_u8(word as u8),
                2 => vreinterpretq_u8_u16(vdupq_n_u16(word as u16)),
                _ => vreinterpretq_u8_u32(vdupq_n_u32(word)),
            })
        }
        fn marks_of_halves(self, halves: [Quad; 4]) -> u64 {
            // Each byte keeps its own bit, and three rounds of pairwise sums gather each eight into one byte.
            let bits = self.load_half(&[1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128]);
            let [a, b, c, d] = halves;
            let marks: u64;
            // The compiler would make three instructions of each sum, and move the result out a byte at a time.
            asm!(
                "addp {a:v}.16b, {a:v}.16b, {b:v}.16b",
                "addp {c:v}.16b, {c:v}.16b, {d:v}.16b",
                "addp {a:v}.16b, {a:v}.16b, {c:v}.16b",
                "addp {a:v}.16b, {a:v}.16b, {a:v}.16b",
                "fmov {marks}, {a:d}",
                a = inout(vreg) a.and(bits).0 => _,
                b = in(vreg) b.and(bits).0,
                c = inout(vreg) c.and(bits).0 => _,
                d = in(vreg) d.and(bits).0,
                marks = lateout(reg) marks,
                options(pure, nomem, nostack, preserves_flags),
            );
            marks
        }
    }
}

impl Shuffles for Neon {
    intrinsics! {
        fn counts(self, mask: u64) -> [usize; 4] {
            // One product sums the counts of the bytes up to each place, so that no quarter waits for another.
            let sums = vget_lane_u64::<0>(vreinterpret_u64_u8(vcnt_u8(vcreate_u8(mask)))).wrapping_mul(u64::MAX / 0xFF);
            let sums = sums.to_le_bytes();
            [sums[1].into(), sums[3].into(), sums[5].into(), sums[7].into()]
        }
        fn control(self, first: Pair<Quad>, second: Pair<Quad>) -> Pair<Quad> {
            Pair([on_words!(vabdq_s8(first.0[0], second.0[0])), on_words!(vabdq_s8(first.0[1], second.0[1]))])
        }
        fn ones_by_byte(self, bytes: Pair<Quad>) -> Pair<Quad> { Pair(bytes.0.map(|half| Quad(vcntq_u8(half.0)))) }
        fn partial_sums(self, bytes: Pair<Quad>) -> Pair<Quad> {
            Pair(bytes.0.map(|half| Quad(vreinterpretq_u8_u32(vpaddlq_u16(vpaddlq_u8(half.0))))))
        }
        fn insert_by(self, base: Pair<Quad>, from: Pair<Quad>, control: Pair<Quad>) -> Pair<Quad> {
            let half = |half: usize| Quad(vqtbx1q_u8(base.0[half].0, from.0[half].0, control.0[half].0));
            Pair([half(0), half(1)])
        }
        fn merge_by(self, zeros: Pair<Quad>, ones: Pair<Quad>, control: Pair<Quad>) -> Pair<Quad> {
            let half = |half: usize| Quad(vqtbl2q_u8(uint8x16x2_t(ones.0[half].0, zeros.0[half].0), control.0[half].0));
            Pair([half(0), half(1)])
        }
        fn look_up(self, runs: &SymbolRuns, width: u32, indices: Pair<Quad>) -> Pair<Quad> {
            let run = |run: usize| self.load_half(&runs[run]).0;
            let four = |first: usize| uint8x16x4_t(run(first), run(first + 1), run(first + 2), run(first + 3));
            let [a, b] = [indices.0[0].0, indices.0[1].0];
            let each = |find: fn(uint8x16x4_t, uint8x16_t) -> uint8x16_t| [find(four(0), a), find(four(0), b)];
            let [c, d] = match width {
                ..=4 => each(|runs, indices| vqtbl1q_u8(runs.0, indices)),
                5 => each(|runs, indices| vqtbl2q_u8(uint8x16x2_t(runs.0, runs.1), indices)),
                _ => each(|runs, indices| vqtbl4q_u8(runs, indices)),
            };
            let beyond = |found, indices| vorrq_u8(found, vqtbl4q_u8(four(4), vsubq_u8(indices, vdupq_n_u8(64))));
            if width > 6 { Pair([Quad(beyond(c, a)), Quad(beyond(d, b))]) } else { Pair([Quad(c), Quad(d)]) }
        }
    }
}

impl Half for Quad {
    intrinsics! {
        fn store(self, to: &mut [u8; HALF]) { vst1q_u8(to.as_mut_ptr(), self.0) }
    }
}

impl Lanes for Quad {
    intrinsics! {
        fn and(self, other: Self) -> Self { on_words!(vandq_u8(self, other)) }
        fn or(self, other: Self) -> Self { on_words!(vorrq_u8(self, other)) }
        fn xor(self, other: Self) -> Self { on_words!(veorq_u8(self, other)) }
        fn add<const W: usize>(self, other: Self) -> Self {
            match W {
                1 => on_words!(vaddq_u8(self, other)),
                2 => on_words!(vaddq_u16(self, other)),
                _ => on_words!(vaddq_u32(self, other)),
            }
        }
        fn sub<const W: usize>(self, other: Self) -> Self {
            match W {
                1 => on_words!(vsubq_u8(self, other)),
                2 => on_words!(vsubq_u16(self, other)),
                _ => on_words!(vsubq_u32(self, other)),
            }
        }
        fn mul<const W: usize>(self, other: Self) -> Self {
            if W == 2 { on_words!(vmulq_u16(self, other)) } else { on_words!(vmulq_u32(self, other)) }
        }
        fn mul_q15(self, other: Self) -> Self { on_words!(vqrdmulhq_s16(self, other)) }
        fn shl<const W: usize>(self, bits: u32) -> Self {
            let bits = Neon(()).splat_half::<W>(bits);
            if W == 2 { on_words!(vshlq_u16(self, bits)) } else { on_words!(vshlq_u32(self, bits)) }
        }
        fn shr<const W: usize>(self, bits: u32) -> Self { self.shl::<W>(bits.wrapping_neg()) }
        fn equal(self, other: Self) -> Self { on_words!(vceqq_u8(self, other)) }
        fn greater(self, other: Self) -> Self { on_words!(vcgtq_s8(self, other)) }
        fn greater_words(self, other: Self) -> Self { on_words!(vcgtq_s16(self, other)) }
        fn saturating_add(self, other: Self) -> Self { on_words!(vqaddq_s16(self, other)) }
        fn min(self, other: Self) -> Self { on_words!(vminq_s8(self, other)) }
        fn shuffle(self, control: Self) -> Self { on_words!(vqtbl1q_u8(self, control)) }
        fn slide<const N: usize>(self) -> Self {
            Self(match N {
                1 => vextq_u8::<15>(vdupq_n_u8(0), self.0),
                2 => vextq_u8::<14>(vdupq_n_u8(0), self.0),
                4 => vextq_u8::<12>(vdupq_n_u8(0), self.0),
                _ => vextq_u8::<8>(vdupq_n_u8(0), self.0),
            })
        }
        fn zip<const W: usize>(self, other: Self) -> [Self; 2] {
            match W {
                1 => [on_words!(vzip1q_u8(self, other)), on_words!(vzip2q_u8(self, other))],
                2 => [on_words!(vzip1q_u16(self, other)), on_words!(vzip2q_u16(self, other))],
                4 => [on_words!(vzip1q_u32(self, other)), on_words!(vzip2q_u32(self, other))],
                _ => [on_words!(vzip1q_u64(self, other)), on_words!(vzip2q_u64(self, other))],
            }
        }
        fn narrow(self, other: Self) -> Self { on_words!(vuzp1q_u8(self, other)) }
    }
}
