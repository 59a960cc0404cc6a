//! Finds the taps that predict a sound. Only exactly rounded operations are used, so all hosts agree.

use crate::kernels::linear::MAX_ORDER;

/// The samples that are correlated at a time.
const WINDOW: usize = 512;
/// Independent sums, so that the compiler may use vectors.
const SUMS: usize = 8;

/// The `order` taps that predict `values` best, from the nearest, by Levinson's recursion.
#[inline(always)]
pub(super) fn taps(values: &[i32], order: usize) -> [f64; MAX_ORDER] {
    let (correlation, mut taps) = (correlate(values, order), [0.0; MAX_ORDER]);
    let mut error = correlation[0] * (1.0 + 1e-9);
    for known in 0..order {
        let explained: f64 = (0..known).map(|tap| taps[tap] * correlation[known - tap]).sum();
        let (reflection, before) = ((correlation[known + 1] - explained) / error, taps);
        if reflection.is_nan() || reflection.abs() >= 1.0 {
            break;
        }
        (0..known).for_each(|tap| taps[tap] -= reflection * before[known - 1 - tap]);
        taps[known] = reflection;
        error *= 1.0 - reflection * reflection;
    }
    taps
}

/// The correlation at each lag. Every window counts alike, since a quiet sample costs as many bits as a loud one.
#[inline(always)]
fn correlate(values: &[i32], order: usize) -> [f64; MAX_ORDER + 1] {
    let (mut total, len) = ([0.0; MAX_ORDER + 1], WINDOW.min(values.len()).max(1));
    let mut shape = [0.0; WINDOW];
    for (at, height) in shape[..len].iter_mut().enumerate() {
        let place = (2 * at + 1) as f64 / len as f64 - 1.0;
        *height = (1.0 - place * place) * (1.0 - place * place);
    }
    let mut shaped = [0.0; WINDOW + MAX_ORDER];
    for window in values.windows(len).step_by(WINDOW * 3 / 4) {
        for ((shaped, &value), height) in shaped.iter_mut().zip(window).zip(&shape) {
            *shaped = f64::from(value) * height;
        }
        let mut energy = 0.0;
        for (lag, total) in total[..=order].iter_mut().enumerate() {
            let mut sums = [0.0; SUMS];
            for (early, late) in shaped[..WINDOW].as_chunks::<SUMS>().0.iter().zip(shaped[lag..].as_chunks::<SUMS>().0)
            {
                (0..SUMS).for_each(|at| sums[at] += early[at] * late[at]);
            }
            let sum: f64 = sums.iter().sum();
            energy = if lag == 0 { sum + 1.0 } else { energy };
            *total += sum / energy;
        }
    }
    total
}
