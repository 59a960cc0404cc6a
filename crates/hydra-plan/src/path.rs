//! The most rewarding sequence of states over a row of windows, when each change of state has a price (Viterbi).

use std::ops::Range;

/// Cuts `span` into windows and groups them into stretches of one state each.
///
/// `score` is given a window's start and writes what each state gains there. The last window takes the remainder.
#[inline(always)]
pub fn best_path(
    span: Range<usize>,
    window: usize,
    states: usize,
    switch_price: i32,
    mut score: impl FnMut(usize, &mut [i32]),
) -> Vec<(Range<usize>, usize)> {
    // For each state: how far its best path is behind the best of all, and the window in which that path entered it.
    let (mut totals, mut entered, mut gains) = (vec![0; states], vec![0u32; states], vec![0; states]);
    let mut leaders = Vec::with_capacity(span.len() / window);
    let mut lead = 0;
    for index in 0..span.len() / window {
        score(span.start + index * window, &mut gains);
        for ((total, entered), gain) in totals.iter_mut().zip(&mut entered).zip(&gains) {
            *entered = if *total - lead < -switch_price { index as u32 } else { *entered };
            *total = (*total - lead).max(-switch_price) + gain;
        }
        lead = totals.iter().fold(i32::MIN, |lead, &total| lead.max(total));
        let leader = totals.iter().position(|&total| total == lead).unwrap_or(0);
        leaders.push((leader, entered[leader] as usize));
    }
    let (mut stretches, mut end) = (Vec::new(), span.end);
    while let Some(&(state, first)) = leaders.last() {
        stretches.push((span.start + first * window..end, state));
        end = span.start + first * window;
        leaders.truncate(first);
    }
    if stretches.is_empty() {
        stretches.push((span, 0));
    }
    stretches.reverse();
    stretches
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_change_must_earn_its_price() {
        let favourites = [0, 0, 1, 0, 0, 1, 1, 1, 1];
        let path = best_path(100..195, 10, 2, 15, |at, gains| {
            gains.fill(0);
            gains[favourites[(at - 100) / 10]] = 10;
        });
        assert_eq!(path, [(100..150, 0), (150..195, 1)]);
    }
}
