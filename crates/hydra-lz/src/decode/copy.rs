//! Writing a section: most tokens by the fast loop, and exactly those that it cannot do.

use super::lengths::Excess;
use super::steps::{Batch, Cursor};
use crate::work::STEP;
use crate::{Error, require};
use core::cell::Cell;
use hydra_simd::Cpu;

/// The rule that literal lengths break.
pub const OUT_OF_LITERALS: &str = "a section's tokens take more literals than it has";
/// The rule that lengths break.
pub const OUT_OF_ROOM: &str = "a section is longer than the rest of its block";

/// Writes one section into the window.
pub struct Copier<'a> {
    /// The tier of the fast loop.
    pub cpu: Cpu,
    /// How far it has got.
    pub cursor: Cursor<'a>,
    /// What the continued lengths from there on lack.
    pub excess: Excess<'a>,
}

impl Copier<'_> {
    /// Copies the tokens whose `offsets` are given; their lengths start the other two slices.
    pub fn copy_tokens(&mut self, literal_lens: &[u8], match_lens: &[u8], offsets: &[u32]) -> Result<(), Error> {
        let mut batch = Batch::new(self.cpu, literal_lens, match_lens, offsets);
        loop {
            batch.copy_quickly(self.cpu, &mut self.cursor);
            let Some((literal_len, match_len, offset)) = batch.next_token() else { return Ok(()) };
            let literal_len = self.excess.complete(literal_len)?;
            self.copy_literals(literal_len)?;
            let match_len = self.excess.complete(match_len)?;
            self.copy_match(match_len, offset)?;
        }
    }

    /// Copies the literals after the last token, and returns where the section ends.
    pub fn finish(mut self) -> Result<usize, Error> {
        self.copy_literals(self.cursor.literals_left())?;
        Ok(self.cursor.at)
    }

    fn copy_literals(&mut self, len: usize) -> Result<(), Error> {
        let literals = self.cursor.take_literals(len).ok_or(Error::Corrupt(OUT_OF_LITERALS))?;
        let Cursor { window, at, difference, last_offset, .. } = &mut self.cursor;
        require(len <= window.len() - *at, OUT_OF_ROOM)?;
        let (start, end) = (*at, *at + len);
        window[start..end].copy_from_slice(literals);
        if *difference {
            add_references(&mut window[start.saturating_sub(*last_offset)..end], *last_offset);
        }
        *at = end;
        Ok(())
    }

    fn copy_match(&mut self, len: usize, offset: usize) -> Result<(), Error> {
        let Cursor { window, at, last_offset, .. } = &mut self.cursor;
        require((1..=*at).contains(&offset), "a match starts before its chunk")?;
        require(len <= window.len() - *at, OUT_OF_ROOM)?;
        let (source, end) = (*at - offset, *at + len);
        if offset == 1 {
            let byte = window[source];
            window[*at..end].fill(byte);
            *at = end;
        }
        // What is written so far is a whole number of periods, so each copy can double it.
        while *at < end {
            let piece = (*at - source).min(end - *at);
            window.copy_within(source..source + piece, *at);
            *at += piece;
        }
        *last_offset = offset;
        Ok(())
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
