//! Between rows of words and columns of words.

use super::with_native_vectors;
use crate::word::{Width, with_width};
use hydra_simd::{Cpu, HALF, Lanes, VECTOR, Vector, Vectors, compiled_for, transpose};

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
#[inline(never)]
pub(crate) fn interleave(cpu: Cpu, width: Width, columns: Columns<'_>, out: &mut [u8]) {
    with_width!(width, W => interleave_words::<W>(cpu, columns, out));
}

fn interleave_words<const W: usize>(cpu: Cpu, columns: Columns<'_>, out: &mut [u8]) {
    /// Few enough rows to stay in the first-level cache while every column visits them.
    const BAND: usize = 128;
    let Columns { bytes, count, distance } = columns;
    if count == 1 {
        return out.copy_from_slice(&bytes[..out.len()]);
    }
    let groups = Groups::of(columns, W, out.len());
    let mut row = with_native_vectors!(cpu, |simd| match &groups {
        Some(groups @ Groups { size: 2, .. }) => groups.interleave::<W, 2>(simd, out),
        Some(groups @ Groups { size: 4, .. }) => groups.interleave::<W, 4>(simd, out),
        Some(groups @ Groups { size: 8, .. }) if W <= 2 => groups.interleave::<W, 8>(simd, out),
        Some(groups) if W == 1 => groups.interleave::<W, 16>(simd, out),
        _ => 0,
    });
    for band in out.as_chunks_mut::<W>().0[row * count..].chunks_mut(BAND * count) {
        for column in 0..count {
            let words = bytes[column * distance + row * W..].as_chunks::<W>().0;
            band.chunks_exact_mut(count).zip(words).for_each(|(row, word)| row[column] = *word);
        }
        row += BAND;
    }
}

/// Columns that are taken in groups. If there are fewer, the last is repeated and then squeezed out of each row.
#[derive(Clone, Copy)]
struct Groups<'a> {
    /// Each has `rows` words.
    columns: Columns<'a>,
    /// The columns in a group: a power of two, whose words fit half a vector.
    size: usize,
    /// The rows that can be done, at least as many as a vector has words.
    rows: usize,
    /// The bytes from one half vector's rows to the next one's. Where that is less than a store, the store spills.
    step: usize,
}

impl<'a> Groups<'a> {
    /// The groups for words of `width` bytes, if `len` bytes of rows are enough for vectors.
    #[inline(never)]
    fn of(columns: Columns<'a>, width: usize, len: usize) -> Option<Self> {
        let (size, stride) = (columns.count.min(HALF / width).next_power_of_two(), columns.count * width);
        let step = (HALF >> (size * width).ilog2()) * stride;
        let rows = len.saturating_sub(HALF.saturating_sub(step)) / stride;
        assert!((columns.count - 1) * columns.distance + rows * width <= columns.bytes.len());
        (rows * width >= VECTOR).then_some(Self { columns, size, rows, step })
    }

    /// Does a band of one vector from each column at a time, and returns the rows done. `W` is the groups' width.
    #[inline(always)]
    fn interleave<const W: usize, const P: usize>(&self, simd: impl Vectors, out: &mut [u8]) -> usize {
        compiled_for!(simd, {
            let Self { columns: Columns { bytes, count, distance }, rows, step, .. } = *self;
            let (stride, band) = (count * W, VECTOR / W);
            let (squeeze, mut row) = (simd.both(&SQUEEZES[stride.min(HALF)]), 0);
            while row < rows {
                // The last band and the last group overlap those before them.
                row = row.min(rows - band);
                let mut column = 0;
                while column < count {
                    column = column.min(count.saturating_sub(P));
                    let mut vectors = [squeeze; P];
                    for (index, vector) in vectors.iter_mut().enumerate() {
                        let at = (column + index).min(count - 1) * distance + row * W;
                        // SAFETY: the column is below `count` and the band ends by `rows`, which `of` has checked.
                        *vector = simd.load(unsafe { &*bytes.as_ptr().add(at).cast() });
                    }
                    vectors = transpose::<W, P, _>(vectors);
                    if count < P {
                        for vector in &mut vectors {
                            *vector = vector.shuffle(squeeze);
                        }
                    }
                    let target = out[row * stride + column * W..][..(2 * P - 1) * step + HALF].as_mut_ptr();
                    for (index, vector) in vectors.into_iter().enumerate() {
                        // SAFETY: `target` is cut to end with the last of these `2 * P` stores.
                        vector.store_half::<0>(unsafe { &mut *target.add(index * step).cast() });
                    }
                    for (index, vector) in vectors.into_iter().enumerate() {
                        // SAFETY: as above.
                        vector.store_half::<1>(unsafe { &mut *target.add((P + index) * step).cast() });
                    }
                    column += P;
                }
                row += band;
            }
        });
        self.rows
    }
}

/// For each stride, the shuffle that closes the gaps between rows which are padded to a power of two.
static SQUEEZES: [[u8; HALF]; HALF + 1] = {
    let mut squeezes = [[0; HALF]; HALF + 1];
    let mut entry = HALF;
    while entry < (HALF + 1) * HALF {
        let (stride, at) = (entry / HALF, entry % HALF);
        squeezes[stride][at] = ((at / stride * stride.next_power_of_two() + at % stride) % HALF) as u8;
        entry += 1;
    }
    squeezes
};
