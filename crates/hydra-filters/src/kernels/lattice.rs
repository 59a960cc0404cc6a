//! Lattice synthesis of 16 independent lanes of 16-bit samples at once.

use super::with_avx2;
use hydra_cpu::Cpu;

pub(crate) const LANES: usize = 16;

/// One value for each lane.
pub(crate) type Lanes = [i16; LANES];

/// `a * b / 32768`, rounded.
#[inline(always)]
pub(crate) fn scale(a: i16, b: i16) -> i16 {
    ((i32::from(a) * i32::from(b) + (1 << 14)) >> 15) as i16
}

/// Turns `residuals`, lane after lane, into the samples of `out`.
///
/// In stereo the first eight lanes hold the left channel, and the others the right channel minus the left.
pub(crate) fn synthesize<const ORDER: usize>(
    cpu: Cpu,
    reflections: &[Lanes; ORDER],
    stereo: bool,
    residuals: &[u8],
    out: &mut [u8],
) {
    let mut backward = [[0; LANES]; ORDER];
    let done = with_avx2!(cpu, avx2 => avx2.synthesize(reflections, &mut backward, stereo, residuals, out));
    let (residuals, out) = (residuals.as_chunks::<2>().0, out.as_chunks_mut::<2>().0);
    let steps = residuals.len() / LANES;
    for step in done..steps {
        let mut forward: Lanes = std::array::from_fn(|lane| i16::from_le_bytes(residuals[lane * steps + step]));
        for stage in (0..ORDER).rev() {
            let (reflection, before) = (&reflections[stage], backward[stage]);
            forward = std::array::from_fn(|lane| forward[lane].wrapping_add(scale(reflection[lane], before[lane])));
            if let Some(next) = backward.get_mut(stage + 1) {
                *next = std::array::from_fn(|lane| before[lane].wrapping_sub(scale(reflection[lane], forward[lane])));
            }
        }
        backward[0] = forward;
        if stereo {
            for lane in 0..LANES / 2 {
                let at = 2 * (lane * steps + step);
                out[at] = forward[lane].to_le_bytes();
                out[at + 1] = forward[lane].wrapping_add(forward[lane + LANES / 2]).to_le_bytes();
            }
        } else {
            (0..LANES).for_each(|lane| out[lane * steps + step] = forward[lane].to_le_bytes());
        }
    }
}
