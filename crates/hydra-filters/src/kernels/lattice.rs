//! Lattice filters of 16-bit samples. Synthesis is serial, so it runs 16 independent lanes at once.

use super::with_avx2;
use hydra_cpu::Cpu;

pub(crate) const LANES: usize = 16;

/// One value for each lane.
pub(crate) type Lanes = [i16; LANES];

/// `a * b / 32768`, rounded.
#[inline(always)]
fn scale(a: i16, b: i16) -> i16 {
    ((i32::from(a) * i32::from(b) + (1 << 14)) >> 15) as i16
}

/// Passes one lane's errors through an analysis stage whose coefficient is `reflection`.
#[cfg(feature = "encoder")]
pub(crate) fn analyze(cpu: Cpu, reflection: i16, forward: &mut [i16], backward: &mut [i16]) {
    let done = with_avx2!(cpu, avx2 => avx2.analyze(reflection, forward, backward));
    for (f, b) in forward[done..].iter_mut().zip(&mut backward[done..]) {
        (*f, *b) = (f.wrapping_sub(scale(reflection, *b)), b.wrapping_sub(scale(reflection, *f)));
    }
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
        let mut forward = [0; LANES];
        for (lane, forward) in forward.iter_mut().enumerate() {
            *forward = i16::from_le_bytes(residuals[lane * steps + step]);
        }
        let mut unused = [0; LANES];
        for stage in (0..ORDER).rev() {
            let before = backward[stage];
            run_stage(&reflections[stage], &before, &mut forward, backward.get_mut(stage + 1).unwrap_or(&mut unused));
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

/// Kept apart, so that the compiler sees one loop over the lanes and uses vectors.
#[inline(never)]
fn run_stage(reflection: &Lanes, before: &Lanes, forward: &mut Lanes, backward: &mut Lanes) {
    for lane in 0..LANES {
        forward[lane] = forward[lane].wrapping_add(scale(reflection[lane], before[lane]));
        backward[lane] = before[lane].wrapping_sub(scale(reflection[lane], forward[lane]));
    }
}
