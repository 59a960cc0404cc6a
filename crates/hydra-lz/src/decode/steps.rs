//! The fast copy loop, which moves whole steps and so overshoots each run.

use crate::format::CONTINUED;
use crate::work::STEP;
use core::hint::cold_path;
use hydra_simd::{Cpu, Lanes, Simd, Vector, VectorOf, Vectors, compiled_for, prefetch, with_simd};

/// The most that the loop touches past the end of a run: a long one is copied two steps at a time.
const OVERSHOOT: usize = 2 * STEP;

/// The output is fetched this far ahead, across the page ends where the processor's own prefetcher stops.
const WRITE_AHEAD: usize = 1024;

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

/// How far a section has been written.
pub struct Cursor<'a> {
    /// The chunk up to the end of the block.
    pub window: &'a mut [u8],
    /// Where the next byte goes.
    pub at: usize,
    /// The literals that are left, then [`OVERSHOOT`] arbitrary bytes.
    literals: &'a [u8],
    /// Whether the literals are differences from the bytes at `last_offset`.
    pub difference: bool,
    /// The offset of the last match.
    pub last_offset: usize,
}

impl<'a> Cursor<'a> {
    /// Starts at `window[at]`, with the first `count` of `literals`, which a row must follow.
    pub fn new(
        window: &'a mut [u8],
        at: usize,
        literals: &'a [u8],
        count: usize,
        difference: bool,
        scale: usize,
    ) -> Self {
        Self { window, at, literals: &literals[..count + OVERSHOOT], difference, last_offset: scale }
    }

    /// How many literals are left.
    pub fn literals_left(&self) -> usize {
        self.literals.len() - OVERSHOOT
    }

    /// The next `count` literals, if so many are left.
    pub fn take_literals(&mut self, count: usize) -> Option<&'a [u8]> {
        (count <= self.literals_left()).then(|| self.literals.split_off(..count))?
    }
}

/// A batch of tokens, from the next one on. Its first ones are known to fit, so the loop need not check each.
pub struct Batch<'a> {
    literal_lens: &'a [u8],
    match_lens: &'a [u8],
    offsets: &'a [u32],
    /// How many of them the sums cover.
    summed: usize,
    /// The literals that those take, and the bytes of their matches, by their stored lengths.
    sums: [usize; 2],
}

impl<'a> Batch<'a> {
    /// The tokens whose `offsets` are given. Their lengths start the other two slices.
    pub fn new(cpu: Cpu, literal_lens: &'a [u8], match_lens: &'a [u8], offsets: &'a [u32]) -> Self {
        let (literal_lens, match_lens) = (&literal_lens[..offsets.len()], &match_lens[..offsets.len()]);
        let sum = |lens| sum(cpu, lens);
        Self { literal_lens, match_lens, offsets, summed: offsets.len(), sums: [literal_lens, match_lens].map(sum) }
    }

    /// Takes the next token: its stored lengths and its offset.
    pub fn next_token(&mut self) -> Option<(u8, u8, usize)> {
        let token = (*self.literal_lens.first()?, self.match_lens[0], self.offsets[0] as usize);
        self.advance(1, [token.0, token.1].map(usize::from));
        Some(token)
    }

    /// Moves past `count` tokens whose stored lengths have these `sums`: all of them summed, or none.
    fn advance(&mut self, count: usize, sums: [usize; 2]) {
        (self.literal_lens, self.match_lens) = (&self.literal_lens[count..], &self.match_lens[count..]);
        self.offsets = &self.offsets[count..];
        if self.summed > 0 {
            self.summed -= count;
            self.sums = [self.sums[0] - sums[0], self.sums[1] - sums[1]];
        }
    }

    /// Copies tokens up to the first that is continued, has a bad offset, or ends too near the end of the window.
    pub fn copy_quickly(&mut self, cpu: Cpu, cursor: &mut Cursor<'_>) {
        let room = cursor.window.len().saturating_sub(cursor.at + OVERSHOOT);
        while self.summed > 0 && (self.sums[0] + self.sums[1] > room || self.sums[0] > cursor.literals_left()) {
            self.summed -= 1;
            self.sums[0] -= usize::from(self.literal_lens[self.summed]);
            self.sums[1] -= usize::from(self.match_lens[self.summed]);
        }
        let has_reference = !cursor.difference || (1..=cursor.at).contains(&cursor.last_offset);
        if self.summed == 0 || cursor.at + OVERSHOOT > cursor.window.len() || !has_reference {
            return;
        }
        let total = |lens: &[u8]| lens[..self.summed].iter().map(|&len| usize::from(len)).sum::<usize>();
        debug_assert_eq!(self.sums, [total(self.literal_lens), total(self.match_lens)]);

        let (at, literals_left) = (cursor.at, cursor.literals_left());
        // SAFETY: the summed tokens and the last offset have just been checked.
        let done = with_simd!(cpu, |simd| unsafe {
            if cursor.difference { self.copy::<true>(simd, cursor) } else { self.copy::<false>(simd, cursor) }
        });
        let literals = literals_left - cursor.literals_left();
        self.advance(done, [literals, cursor.at - at - literals]);
    }

    /// Copies summed tokens up to the first that is continued or has a bad offset, and returns how many it did.
    ///
    /// # Safety
    /// They must take no more literals than are left, and must end [`OVERSHOOT`] before the window does. If the literals
    /// are a `DIFFERENCE`, the last offset must be from 1 to the cursor's place.
    #[inline(never)]
    unsafe fn copy<const DIFFERENCE: bool>(&self, simd: impl Simd, cursor: &mut Cursor<'_>) -> usize {
        compiled_for!(simd, {
            let (literal_lens, match_lens) = (&self.literal_lens[..self.summed], &self.match_lens[..self.summed]);
            let (offsets, steps) = (&self.offsets[..self.summed], Steps(simd));
            let (window, mut literals) = (cursor.window.as_mut_ptr(), cursor.literals.as_ptr());
            let (mut at, mut last_offset, mut done) = (cursor.at, cursor.last_offset, 0);
            while done < offsets.len() {
                let (literal_len, match_len) = (usize::from(literal_lens[done]), usize::from(match_lens[done]));
                let (offset, match_at) = (offsets[done] as usize, at + literal_len);
                debug_assert!(match_at + match_len + OVERSHOOT <= cursor.window.len());
                debug_assert!(literals.addr() + literal_len + OVERSHOOT <= cursor.literals.as_ptr_range().end.addr());
                debug_assert!(!DIFFERENCE || (1..=at).contains(&last_offset));
                prefetch(window.wrapping_add(at + WRITE_AHEAD));
                // SAFETY: each run and its overshoot are inside the window and the literals, by the caller's promise.
                // Each offset is checked before its match, and so before it becomes the last one.
                let is_whole = unsafe {
                    steps.literals::<DIFFERENCE>(window.add(at), literals, literal_len, last_offset)
                        && match match_at.checked_sub(offset) {
                            Some(source) => steps.repeat(window.add(match_at), window.add(source), offset, match_len),
                            None => false,
                        }
                };
                if !is_whole {
                    break;
                }
                (at, literals, last_offset) = (match_at + match_len, literals.wrapping_add(literal_len), offset);
                done += 1;
            }
            (cursor.at, cursor.last_offset) = (at, last_offset);
            cursor.literals = &cursor.literals[literals.addr() - cursor.literals.as_ptr().addr()..];
            done
        })
    }
}

#[inline(never)]
fn sum(cpu: Cpu, lens: &[u8]) -> usize {
    with_simd!(cpu, |simd| compiled_for!(simd, simd.sum(lens)))
}

/// Copies of runs, in whole steps.
#[derive(Clone, Copy)]
struct Steps<S>(S);

impl<S: Simd> Steps<S> {
    /// Writes a run of `len` literals, unless it is continued. With `DIFFERENCE` it adds the bytes `offset` before them.
    ///
    /// # Safety
    /// `len + OVERSHOOT` bytes must be readable at `from` and writable at `to`. With `DIFFERENCE`, `offset` must not be
    /// 0, and that many bytes before `to` must be readable.
    #[inline(always)]
    unsafe fn literals<const DIFFERENCE: bool>(self, to: *mut u8, from: *const u8, len: usize, offset: usize) -> bool {
        // SAFETY: each step starts before `len`, or at 0.
        unsafe {
            let first = self.read(from);
            self.write(to, if DIFFERENCE { first.add::<1>(self.read(to.sub(offset))) } else { first });
            // A step is right only as far as the bytes that it refers to were.
            let stride = if DIFFERENCE { offset.min(STEP) } else { STEP };
            if len > STEP || (DIFFERENCE && len > offset) {
                cold_path();
                if len == CONTINUED.into() {
                    return false;
                } else if !DIFFERENCE {
                    self.copy_after_first_step(to, from, len);
                    return true;
                }
                let mut done = stride;
                while done < len {
                    self.write(to.add(done), self.read(from.add(done)).add::<1>(self.read(to.add(done).sub(offset))));
                    done += stride;
                }
            }
        }
        true
    }

    /// Writes a match of `len` bytes from `from`, which is `offset` back, unless it is continued or the offset is 0.
    ///
    /// # Safety
    /// `len + OVERSHOOT` bytes must be writable at `to`, and the bytes from `from` up to it readable.
    #[inline(always)]
    unsafe fn repeat(self, to: *mut u8, from: *const u8, offset: usize, len: usize) -> bool {
        // SAFETY: each step starts before `len`, or at 0.
        unsafe {
            let first = self.read(from);
            self.write(to, first);
            if len > STEP || len > offset {
                cold_path();
                if len == CONTINUED.into() || offset == 0 {
                    return false;
                } else if offset >= STEP {
                    self.copy_after_first_step(to, from, len);
                    return true;
                }
                let (pattern, mut done) = (self.0.repeat(first, offset), 0);
                while done < len {
                    self.write(to.add(done), pattern);
                    done += usize::from(WHOLE_PERIODS[offset]);
                }
            }
        }
        true
    }

    /// Copies forwards from the second step to `len`, two steps at a time.
    ///
    /// # Safety
    /// `len + OVERSHOOT` bytes must be readable at `from` and writable at `to`.
    #[inline(always)]
    unsafe fn copy_after_first_step(self, to: *mut u8, from: *const u8, len: usize) {
        let mut done = STEP;
        while done < len {
            // SAFETY: `done + 2 * STEP` is below `len + OVERSHOOT`.
            unsafe {
                self.write(to.add(done), self.read(from.add(done)));
                self.write(to.add(done + STEP), self.read(from.add(done + STEP)));
            }
            done += 2 * STEP;
        }
    }

    /// # Safety
    /// A step at `from` must be readable.
    #[inline(always)]
    unsafe fn read(self, from: *const u8) -> VectorOf<S> {
        // SAFETY: the caller's promise; a byte array needs no alignment.
        self.0.vectors().load(unsafe { &*from.cast() })
    }

    /// # Safety
    /// A step at `to` must be writable.
    #[inline(always)]
    unsafe fn write(self, to: *mut u8, step: VectorOf<S>) {
        // SAFETY: the caller's promise; a byte array needs no alignment.
        step.store(unsafe { &mut *to.cast() });
    }
}
