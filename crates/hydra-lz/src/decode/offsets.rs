//! Expanding tokens and their stored offset bytes into plain arrays of offsets.

use super::count::count_matching;
use super::stream::{Arena, Streams};
use crate::Error;
use crate::format::{OFFSET_STREAMS, REACH_BITS, Reach};
use crate::input::Input;
use hydra_simd::{Cpu, OffsetRows, ROW, Row, Simd, compiled_for, row_at, rows, with_simd};

/// Offsets are expanded for this many rows of tokens at a time, which keeps them in the first cache.
const BATCH_ROWS: usize = 8;

/// What takes a batch of offsets, none of them zero, with the index of its first token.
pub type Visit<'a> = &'a mut dyn FnMut(usize, &[u32]) -> Result<(), Error>;

/// The offsets of a section's tokens.
pub struct Offsets<'s> {
    /// What the shorter offsets count in, and the last offset before the first token.
    pub scale: usize,
    tokens: &'s [Row],
    count: usize,
    streams: [&'s [u8]; OFFSET_STREAMS.len()],
}

impl<'s> Offsets<'s> {
    /// Reads the offset bytes of the `count` tokens.
    pub fn read<'p: 's>(
        cpu: Cpu,
        input: &mut Input<'p>,
        streams: &mut Streams<'_>,
        arena: &mut Arena<'s>,
        tokens: &'s [u8],
        count: usize,
        scale: usize,
    ) -> Result<Self, Error> {
        let mut offsets = Self { scale, tokens: rows(tokens, count), count, streams: [&[]; _] };
        let mut counted = (Reach::Last, 0);
        for (stream, reach) in offsets.streams.iter_mut().zip(OFFSET_STREAMS) {
            if counted.0 != reach {
                counted = (reach, count_matching(cpu, tokens, count, REACH_BITS, reach as u8));
            }
            *stream = streams.read(input, counted.1, arena)?;
        }
        Ok(offsets)
    }

    /// Shows all the offsets to `visit`, in order.
    pub fn for_each_batch(&self, cpu: Cpu, visit: Visit<'_>) -> Result<(), Error> {
        with_simd!(cpu, |simd| self.expand(simd, visit))
    }

    #[inline(never)]
    fn expand(&self, simd: impl Simd, visit: Visit<'_>) -> Result<(), Error> {
        compiled_for!(simd, {
            let [near, middle_high, middle_low, far_high, far_middle, far_low] = self.streams;
            let (scale, none, mut batch) = (self.scale as u32, simd.filled(0), [[0; ROW]; BATCH_ROWS]);
            let (mut nears, mut middles, mut fars, mut history) = (0, 0, 0, simd.history(scale));
            for (index, tokens) in self.tokens.chunks(BATCH_ROWS).enumerate() {
                for (tokens, out) in tokens.iter().zip(&mut batch) {
                    let (low, near_count) = insert(simd, none, tokens, Reach::Near, row_at(near, nears));
                    let (low, middle_count) = insert(simd, low, tokens, Reach::Middle, row_at(middle_low, middles));
                    let (middle, _) = insert(simd, none, tokens, Reach::Middle, row_at(middle_high, middles));
                    let (low, far_count) = insert(simd, low, tokens, Reach::Far, row_at(far_low, fars));
                    let (middle, _) = insert(simd, middle, tokens, Reach::Far, row_at(far_middle, fars));
                    let (high, _) = insert(simd, none, tokens, Reach::Far, row_at(far_high, fars));
                    (nears, middles, fars) = (nears + near_count, middles + middle_count, fars + far_count);
                    simd.offsets(tokens, &OffsetRows { low, middle, high }, scale, &mut history, out);
                }
                let (first, offsets) = (index * BATCH_ROWS * ROW, batch.as_flattened());
                visit(first, &offsets[..offsets.len().min(self.count - first)])?;
            }
            Ok(())
        })
    }
}

/// `row` with the next `stored` bytes beside the `tokens` of this `reach`, and how many those are.
#[inline(always)]
fn insert(simd: impl Simd, row: Row, tokens: &Row, reach: Reach, stored: &Row) -> (Row, usize) {
    simd.insert_matching(row, tokens, REACH_BITS, reach as u8, stored)
}
