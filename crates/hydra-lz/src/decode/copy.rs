//! The copy loop: a fast form that moves whole steps and overshoots, and an exact one for what that cannot do.

use super::section::Section;
use super::tokens::Excess;
use crate::format::CONTINUED;
use crate::simd::{STEP, Simd, prefetch};
use crate::{Error, require};
use std::cell::Cell;
use std::hint::cold_path;

/// The rule that literal lengths break.
pub const OUT_OF_LITERALS: &str = "a section's tokens take more literals than it has";
/// The rule that lengths break.
pub const OUT_OF_ROOM: &str = "a section is longer than the rest of its block";

/// The most that the fast loop touches past the end of a copy.
const OVERSHOOT: usize = 2 * STEP;

/// The output is fetched this far ahead, across the page ends where the processor's own prefetcher stops.
const WRITE_AHEAD: usize = 1024;

type Step = [u8; STEP];

/// `WHOLE_PERIODS[period]` is the largest multiple of `period` within a step.
static WHOLE_PERIODS: [u8; STEP] = {
    let mut table = [0; STEP];
    let mut period = 1;
    while period < STEP {
        table[period] = (STEP - STEP % period) as u8;
        period += 1;
    }
    table
};

/// Writes one section into the window.
pub struct Copier<'a> {
    window: &'a mut [u8],
    at: usize,
    /// At least [`OVERSHOOT`] longer than `literal_count`.
    literals: &'a [u8],
    literal_count: usize,
    literals_taken: usize,
    excess: Excess<'a>,
    difference: bool,
    last_offset: usize,
}

impl<'a> Copier<'a> {
    /// Starts `section` at `window[at]`.
    pub fn new<'s: 'a>(section: &Section<'s>, window: &'a mut [u8], at: usize) -> Self {
        let &Section { literals, literal_count, difference, scale, .. } = section;
        assert!(literals.len() >= literal_count + OVERSHOOT);
        let excess = section.lengths.excess;
        Self { window, at, literals, literal_count, literals_taken: 0, excess, difference, last_offset: scale }
    }

    /// Copies the tokens whose `offsets` are given; their lengths start the other two slices.
    pub fn copy_tokens(
        &mut self,
        simd: impl Simd,
        literals: &[u8],
        matches: &[u8],
        offsets: &[u32],
    ) -> Result<(), Error> {
        let (literals, matches) = (&literals[..offsets.len()], &matches[..offsets.len()]);
        let total = |lens: &[u8]| {
            simd.run(
                #[inline(always)]
                || lens.iter().map(|&len| u32::from(len)).sum::<u32>() as usize,
            )
        };
        // Where the output and the literals will stand after token `end - 1`, by the lengths known so far.
        let (mut next, mut end, literal_total) = (0, offsets.len(), total(literals));
        let (mut end_at, mut end_taken) =
            (self.at + literal_total + total(matches), self.literals_taken + literal_total);
        while next < offsets.len() {
            while end > next && (end_at + OVERSHOOT > self.window.len() || end_taken > self.literal_count) {
                end -= 1;
                end_at -= usize::from(literals[end]) + usize::from(matches[end]);
                end_taken -= usize::from(literals[end]);
            }
            if end > next {
                let tokens = (&literals[next..end], &matches[next..end], &offsets[next..end]);
                next += simd.run(
                    #[inline(always)]
                    // SAFETY: these tokens end at `end_at` and `end_taken`, which the loop above made fit.
                    || unsafe {
                        if self.difference {
                            self.copy_fast::<true>(simd, tokens)
                        } else {
                            self.copy_fast::<false>(simd, tokens)
                        }
                    },
                );
            }
            if let Some(&offset) = offsets.get(next) {
                let literal_len = self.excess.complete(literals[next])?;
                self.copy_literals(literal_len)?;
                let match_len = self.excess.complete(matches[next])?;
                self.copy_match(match_len, offset as usize)?;
                let more_literals = literal_len - usize::from(literals[next]);
                end_at += more_literals + (match_len - usize::from(matches[next]));
                end_taken += more_literals;
                next += 1;
            }
        }
        Ok(())
    }

    /// Copies the literals after the last token, and returns where the section ends.
    pub fn finish(mut self) -> Result<usize, Error> {
        self.copy_literals(self.literal_count - self.literals_taken)?;
        Ok(self.at)
    }

    fn copy_literals(&mut self, len: usize) -> Result<(), Error> {
        require(self.literals_taken + len <= self.literal_count, OUT_OF_LITERALS)?;
        require(len <= self.window.len() - self.at, OUT_OF_ROOM)?;
        let (start, end) = (self.at, self.at + len);
        self.window[start..end].copy_from_slice(&self.literals[self.literals_taken..][..len]);
        if self.difference {
            add_references(&mut self.window[start.saturating_sub(self.last_offset)..end], self.last_offset);
        }
        (self.at, self.literals_taken) = (end, self.literals_taken + len);
        Ok(())
    }

    fn copy_match(&mut self, len: usize, offset: usize) -> Result<(), Error> {
        require((1..=self.at).contains(&offset), "a match starts before its chunk")?;
        require(len <= self.window.len() - self.at, OUT_OF_ROOM)?;
        let (source, end) = (self.at - offset, self.at + len);
        if offset == 1 {
            let byte = self.window[source];
            self.window[self.at..end].fill(byte);
            self.at = end;
        }
        // What is written so far is a whole number of periods, so each copy can double it.
        while self.at < end {
            let piece = (self.at - source).min(end - self.at);
            self.window.copy_within(source..source + piece, self.at);
            self.at += piece;
        }
        self.last_offset = offset;
        Ok(())
    }

    /// Copies tokens up to the first that is continued or has a bad offset, and returns how many it did.
    ///
    /// # Safety
    /// By their stored lengths, the tokens must take no more literals than are left, and must end [`OVERSHOOT`] before
    /// the window does.
    #[inline(always)]
    unsafe fn copy_fast<const DIFFERENCE: bool>(&mut self, simd: impl Simd, tokens: (&[u8], &[u8], &[u32])) -> usize {
        let offsets = tokens.2;
        let (literal_lens, match_lens) = (&tokens.0[..offsets.len()], &tokens.1[..offsets.len()]);
        if DIFFERENCE && !(1..=self.at).contains(&self.last_offset) {
            return 0;
        }
        let window = self.window.as_mut_ptr();
        let mut literals = self.literals[self.literals_taken..].as_ptr();
        let (mut at, mut last_offset) = (self.at, self.last_offset);
        let mut done = 0;
        while done < offsets.len() {
            let (literal_len, match_len) = (usize::from(literal_lens[done]), usize::from(match_lens[done]));
            let offset = offsets[done] as usize;
            let match_at = at + literal_len;
            prefetch(window.wrapping_add(at + WRITE_AHEAD));
            let continued = usize::from(CONTINUED);
            // SAFETY: the run and its overshoot are inside the window and the literals, by the caller's promise.
            // `last_offset` is from 1 to `at`: it was checked above, or as the offset of the token before.
            unsafe {
                let to = window.add(at);
                if !DIFFERENCE {
                    write(to, read(literals));
                } else {
                    write(to, add(read(literals), read(to.sub(last_offset))));
                }
                if literal_len > STEP || (DIFFERENCE && literal_len > last_offset) {
                    cold_path();
                    if literal_len == continued {
                        break;
                    }
                    if DIFFERENCE {
                        add_long_literals(to, literals, literal_len, last_offset);
                    } else {
                        copy_after_first_step(to, literals, literal_len);
                    }
                }
            }
            let Some(source) = match_at.checked_sub(offset) else { break };
            // SAFETY: `source` is from 0 to `match_at`, and the match and its overshoot are inside the window.
            unsafe {
                let (to, from) = (window.add(match_at), window.add(source));
                let first = read(from);
                write(to, first);
                if match_len > STEP || match_len > offset {
                    cold_path();
                    if match_len == continued || offset == 0 {
                        break;
                    }
                    if offset >= STEP {
                        copy_after_first_step(to, from, match_len);
                    } else {
                        fill_periodic(to, simd.repeat(&first, offset), WHOLE_PERIODS[offset].into(), match_len);
                    }
                }
            }
            (at, literals, last_offset) = (match_at + match_len, literals.wrapping_add(literal_len), offset);
            done += 1;
        }
        (self.at, self.last_offset) = (at, last_offset);
        self.literals_taken = literals.addr() - self.literals.as_ptr().addr();
        done
    }
}

/// Adds to each byte, in order, the one `offset` before it.
fn add_references(bytes: &mut [u8], offset: usize) {
    if offset < STEP {
        let cells = Cell::from_mut(bytes).as_slice_of_cells();
        for (byte, reference) in cells.get(offset..).unwrap_or_default().iter().zip(cells) {
            byte.set(byte.get().wrapping_add(reference.get()));
        }
    } else {
        for piece in (offset..bytes.len()).step_by(offset) {
            let (before, rest) = bytes.split_at_mut(piece);
            for (byte, reference) in rest.iter_mut().zip(&before[piece - offset..]) {
                *byte = byte.wrapping_add(*reference);
            }
        }
    }
}

/// # Safety
/// A step at `from` must be readable.
#[inline(always)]
unsafe fn read(from: *const u8) -> Step {
    // SAFETY: the caller's promise; a byte array needs no alignment.
    unsafe { from.cast::<Step>().read() }
}

/// # Safety
/// A step at `to` must be writable.
#[inline(always)]
unsafe fn write(to: *mut u8, step: Step) {
    // SAFETY: the caller's promise; a byte array needs no alignment.
    unsafe { to.cast::<Step>().write(step) }
}

#[inline(always)]
fn add(mut step: Step, other: Step) -> Step {
    for index in 0..STEP {
        step[index] = step[index].wrapping_add(other[index]);
    }
    step
}

/// Copies forwards from the second step to `len`, two steps at a time.
///
/// # Safety
/// `len + OVERSHOOT` bytes must be readable at `from` and writable at `to`, and `len` must be above a step.
#[inline(always)]
unsafe fn copy_after_first_step(to: *mut u8, from: *const u8, len: usize) {
    let mut done = STEP;
    while done < len {
        // SAFETY: `done + 2 * STEP` is below `len + OVERSHOOT`.
        unsafe {
            write(to.add(done), read(from.add(done)));
            write(to.add(done + STEP), read(from.add(done + STEP)));
        }
        done += 2 * STEP;
    }
}

/// Writes `len` differences plus the bytes `offset` before them, of which the first step's worth are already done.
///
/// # Safety
/// `len + STEP` bytes must be readable at `from` and writable at `to`, and `offset` before `to` readable.
#[inline(always)]
unsafe fn add_long_literals(to: *mut u8, from: *const u8, len: usize, offset: usize) {
    let stride = offset.clamp(1, STEP);
    let mut done = stride;
    while done < len {
        // SAFETY: `done + STEP` is below `len + STEP`.
        unsafe { write(to.add(done), add(read(from.add(done)), read(to.add(done).sub(offset)))) };
        done += stride;
    }
}

/// Writes `pattern` every `stride` bytes until `len` are covered.
///
/// # Safety
/// `len + STEP` bytes must be writable at `to`.
#[inline(always)]
unsafe fn fill_periodic(to: *mut u8, pattern: Step, stride: usize, len: usize) {
    let mut done = 0;
    while done < len {
        // SAFETY: `done + STEP` is below `len + STEP`.
        unsafe { write(to.add(done), pattern) };
        done += stride;
    }
}
