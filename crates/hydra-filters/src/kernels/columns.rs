//! Between rows of words and columns of words.

use super::with_avx2;
use hydra_cpu::Cpu;

/// Columns of words that lie at even distances.
#[derive(Clone, Copy)]
pub(crate) struct Columns<'a> {
    /// Starts with the first column.
    pub bytes: &'a [u8],
    pub count: usize,
    /// The bytes from each column to the next.
    pub distance: usize,
}

/// Copies the words of `rows`, which have `count` each, to columns that lie `distance` bytes apart in `out`.
#[cfg(feature = "encoder")]
#[inline(always)]
pub(crate) fn gather<const W: usize>(rows: &[u8], count: usize, out: &mut [u8], distance: usize) {
    #[inline(always)]
    fn gather_words<const W: usize>(rows: &[[u8; W]], count: usize, out: &mut [u8], distance: usize) {
        for column in 0..count {
            let words = out[column * distance..].as_chunks_mut::<W>().0;
            words.iter_mut().zip(rows.chunks_exact(count)).for_each(|(word, row)| *word = row[column]);
        }
    }
    let rows = rows.as_chunks::<W>().0;
    // A constant count lets the compiler use vectors.
    match count {
        1 => gather_words(rows, 1, out, distance),
        2 => gather_words(rows, 2, out, distance),
        3 => gather_words(rows, 3, out, distance),
        4 => gather_words(rows, 4, out, distance),
        _ => gather_words(rows, count, out, distance),
    }
}

/// Fills `out` with whole rows: the next word of each column in turn.
pub(crate) fn interleave<const W: usize>(cpu: Cpu, columns: Columns<'_>, out: &mut [u8]) {
    /// Few enough rows to stay in the first-level cache while every column visits them.
    const BAND: usize = 128;
    let Columns { bytes, count, distance } = columns;
    if count == 1 {
        return out.copy_from_slice(&bytes[..out.len()]);
    }
    let mut row = with_avx2!(cpu, avx2 => avx2.interleave::<W>(columns, out));
    for band in out.as_chunks_mut::<W>().0[row * count..].chunks_mut(BAND * count) {
        for column in 0..count {
            let words = bytes[column * distance + row * W..].as_chunks::<W>().0;
            band.chunks_exact_mut(count).zip(words).for_each(|(row, word)| row[column] = *word);
        }
        row += BAND;
    }
}
