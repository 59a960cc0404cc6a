//! The row operations for vectors whose shuffles reach 16 bytes, and take their controls from tables.

use super::controls::{MERGES, SPLITS};
use super::{CYCLES, FAR, MAX_GROUP, NEAR, OffsetRows, RECENT_CODES, ROW, Row, SPLIT_ROOM, Simd, plain_sum};
use crate::{HALF, Lanes, VECTOR, Vector, Vectors, join_planes};

const PLACES: [u8; HALF] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];
/// Whether a shuffle takes a control from 16 to 127 modulo 16. If not, that gives zero.
const SHUFFLE_WRAPS: bool = cfg!(any(target_arch = "x86", target_arch = "x86_64"));

/// `FIRST_BITS[n % 8][32 - n / 8..]` starts with `n` ones, and zeros follow.
static FIRST_BITS: [[u8; 2 * VECTOR]; 8] = {
    let mut table = [[0; 2 * VECTOR]; 8];
    let mut entry = 0;
    while entry < 8 * (VECTOR + 1) {
        let (bits, at) = (entry % 8, entry / 8);
        table[bits][at] = if at < VECTOR { 0xFF } else { (1 << bits) - 1 };
        entry += 1;
    }
    table
};

/// A group's symbols in runs of 16. Where shuffles wrap, each run is exclusive-ored with the one before it.
pub type SymbolRuns = [[u8; HALF]; MAX_GROUP / HALF];

/// The steps of the row operations that an instruction set may have a shorter way for.
pub trait Shuffles: Vectors {
    /// The ones in the first one, two, three and four quarters of `mask`.
    #[inline(always)]
    fn counts(self, mask: u64) -> [usize; 4] {
        let ones = |bits: u64| bits.count_ones() as usize;
        [ones(mask & 0xFFFF), ones(mask & 0xFFFF_FFFF), ones(mask << 16), ones(mask)]
    }

    /// [`Simd::insert_matching`], where there is a quicker way than through a mask.
    #[inline(always)]
    fn insert_without_mask(self, _row: Row, _marked: [Self::Vector; 2], _from: &Row) -> Option<(Row, usize)> {
        None
    }

    /// The ones in each byte.
    #[inline(always)]
    fn ones_by_byte(self, bytes: Self::Vector) -> Self::Vector {
        let (counts, low) = (self.both(&[0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4]), self.each(0x0F));
        counts.shuffle(bytes.and(low)).add::<1>(counts.shuffle(bytes.shr::<2>(4).and(low)))
    }

    /// Words of 4 bytes that have the sum of `bytes` between them.
    fn partial_sums(self, bytes: Self::Vector) -> Self::Vector;

    /// The control that two entries of [`MERGES`] make.
    #[inline(always)]
    fn control(self, first: Self::Vector, second: Self::Vector) -> Self::Vector {
        first.add::<1>(second)
    }

    /// `base`, with bytes of `from` at the marked places of such a control.
    fn insert_by(self, base: Self::Vector, from: Self::Vector, control: Self::Vector) -> Self::Vector;

    /// Bytes of `ones` at its marked places, and of `zeros` at the others.
    #[inline(always)]
    fn merge_by(self, zeros: Self::Vector, ones: Self::Vector, control: Self::Vector) -> Self::Vector {
        ones.shuffle(control).or(zeros.shuffle(control.xor(self.each(0xFF))))
    }

    /// The symbols at `indices` of `width` bits.
    #[inline(always)]
    fn look_up(self, runs: &SymbolRuns, width: u32, mut indices: Self::Vector) -> Self::Vector {
        let mut symbols = self.both(&runs[0]).shuffle(indices);
        for (least_width, runs) in [(5, &runs[1..2]), (6, &runs[2..4]), (7, &runs[4..])] {
            if width < least_width {
                break;
            }
            // An index turns negative after its own run, and later shuffles then add nothing.
            for run in runs {
                indices = indices.sub::<1>(self.each(HALF as u8));
                symbols = symbols.xor(self.both(run).shuffle(indices));
            }
        }
        symbols
    }
}

/// What unpacks one group.
pub struct Unpacker<V> {
    width: u32,
    /// Each brings the two bytes round each of 8 indices into a 16-bit word: the first 8 of 16, and the last.
    pairs: [V; 2],
    /// Moves each index to the top of its word.
    factors: V,
    runs: SymbolRuns,
}

#[inline(always)]
fn vectors_of<S: Vectors>(simd: S, row: &Row) -> [S::Vector; 2] {
    let halves = row.as_chunks().0;
    [simd.load(&halves[0]), simd.load(&halves[1])]
}

#[inline(always)]
fn row_of([first, second]: [impl Vector; 2]) -> Row {
    let mut row = [0; ROW];
    let halves = row.as_chunks_mut().0;
    first.store(&mut halves[0]);
    second.store(&mut halves[1]);
    row
}

/// All ones in the bytes of `row` whose `bits` equal `value`.
#[inline(always)]
fn matching_bytes<S: Vectors>(simd: S, row: &Row, bits: u8, value: u8) -> [S::Vector; 2] {
    let ([first, second], bits, value) = (vectors_of(simd, row), simd.each(bits), simd.each(value));
    [first.and(bits).equal(value), second.and(bits).equal(value)]
}

/// The sum of the words of 4 bytes.
#[inline(always)]
fn total(words: impl Vector) -> usize {
    let halves = words.add::<4>(words.pick::<1, 0>(words));
    let pairs = halves.add::<4>(halves.slide::<8>());
    u32::from_le_bytes(pairs.add::<4>(pairs.slide::<4>()).bytes().as_chunks().0[3]) as usize
}

/// The controls that merge a row by `mask`.
#[inline(always)]
fn controls<S: Shuffles>(simd: S, mask: u64) -> [S::Vector; 2] {
    let entry = |byte: usize| &MERGES.0[byte % 2][usize::from(mask.to_le_bytes()[byte])];
    [
        simd.control(simd.load_halves(entry(0), entry(2)), simd.load_halves(entry(1), entry(3))),
        simd.control(simd.load_halves(entry(4), entry(6)), simd.load_halves(entry(5), entry(7))),
    ]
}

/// The 16 bytes of `from` that each quarter of a row draws on, if it draws where `mask` has the bit `ONES`.
#[inline(always)]
fn sources<const ONES: bool, S: Shuffles>(simd: S, from: &Row, mask: u64) -> [S::Vector; 2] {
    let counts = simd.counts(mask);
    let after = |quarters: usize| {
        let drawn = if ONES { counts[quarters - 1] } else { HALF * quarters - counts[quarters - 1] };
        debug_assert!(drawn + HALF <= ROW);
        // SAFETY: up to three quarters of a mask have at most 48 bits of a kind, which leaves 16 bytes of the row.
        unsafe { &*from.as_ptr().add(drawn).cast::<[u8; HALF]>() }
    };
    [simd.load_halves(&from.as_chunks().0[0], after(1)), simd.load_halves(after(2), after(3))]
}

/// For each of 32 tokens, the one whose offset it takes: 0 to 15 in its own half, or -8 to -1 in the half before.
#[inline(always)]
fn offset_sources<S: Vectors>(simd: S, reach: S::Vector, low: S::Vector) -> S::Vector {
    let is_small = simd.each(0x80 + RECENT_CODES as u8).greater(low.xor(simd.each(0x80)));
    let (is_last, is_recent) = (reach.equal(simd.each(0)), reach.equal(simd.each(NEAR)).and(is_small));
    let back = is_recent.and(low.add::<1>(simd.each(2))).sub::<1>(is_last);
    let mut sources = simd.both(&PLACES).sub::<1>(back);
    // Each round follows twice as many pointers. A negative one shuffles to 0, so the minimum keeps it.
    for _ in 0..HALF.ilog2() {
        sources = sources.min(sources.shuffle(sources));
    }
    sources
}

/// One byte of each of 32 offsets, from their `stored` bytes by `sources`, or from the 32 `before` them.
#[inline(always)]
fn recall<S: Vectors>(simd: S, stored: S::Vector, sources: S::Vector, before: S::Vector) -> S::Vector {
    let (own, earlier) = (stored.shuffle(sources), sources.xor(simd.each(0xF0)));
    let first_half = own.or(before.pick::<1, 1>(before).shuffle(earlier));
    own.or(before.pick::<1, 0>(first_half).shuffle(earlier))
}

impl<S: Shuffles> Simd for S {
    type Vectors = S;
    type Unpacker = Unpacker<S::Vector>;
    /// In planes: the three bytes of each offset's count of steps, and the length of its step, both less one.
    type History = [S::Vector; 4];

    #[inline(always)]
    fn vectors(self) -> S {
        self
    }

    #[inline(always)]
    fn count(self, mask: u64) -> usize {
        self.counts(mask)[3]
    }

    /// One short loop and no branch for the rest, since a wrong guess of its end costs as much as the counting.
    #[inline(always)]
    fn count_ones(self, whole: &[[u8; VECTOR]], last: &[u8; VECTOR], bits: usize) -> usize {
        let kept = &FIRST_BITS[bits % 8][VECTOR - bits / 8 % VECTOR..].as_chunks().0[0];
        let mut sums = self.partial_sums(self.ones_by_byte(self.load(last).and(self.load(kept))));
        for bytes in whole {
            sums = sums.add::<4>(self.partial_sums(self.ones_by_byte(self.load(bytes))));
        }
        total(sums)
    }

    #[inline(always)]
    fn filled(self, byte: u8) -> Row {
        row_of([self.each(byte); 2])
    }

    #[inline(always)]
    fn matching(self, row: &Row, bits: u8, value: u8) -> u64 {
        self.marks(matching_bytes(self, row, bits, value))
    }

    #[inline(always)]
    fn count_matching(self, rows: &[Row], bits: u8, value: u8) -> usize {
        let mut found = 0;
        // A byte's count grows by up to 2 with each row.
        for rows in rows.chunks(usize::from(u8::MAX / 2)) {
            let mut counts = self.each(0);
            for row in rows {
                let [first, second] = matching_bytes(self, row, bits, value);
                counts = counts.sub::<1>(first.add::<1>(second));
            }
            found += total(self.partial_sums(counts));
        }
        found
    }

    #[inline(always)]
    fn sum(self, bytes: &[u8]) -> usize {
        let (vectors, rest) = bytes.as_chunks();
        let mut sums = self.each(0);
        for vector in vectors {
            sums = sums.add::<4>(self.partial_sums(self.load(vector)));
        }
        total(sums) + plain_sum(rest)
    }

    #[inline(always)]
    fn insert(self, row: Row, mask: u64, from: &Row) -> Row {
        let (base, from, controls) =
            (vectors_of(self, &row), sources::<true, S>(self, from, mask), controls(self, mask));
        row_of([self.insert_by(base[0], from[0], controls[0]), self.insert_by(base[1], from[1], controls[1])])
    }

    #[inline(always)]
    fn insert_matching(self, row: Row, keys: &Row, bits: u8, value: u8, from: &Row) -> (Row, usize) {
        let marked = matching_bytes(self, keys, bits, value);
        if let Some(inserted) = self.insert_without_mask(row, marked, from) {
            return inserted;
        }
        let mask = self.marks(marked);
        (self.insert(row, mask, from), self.count(mask))
    }

    #[inline(always)]
    fn merge(self, mask: u64, zeros: &Row, ones: &Row) -> Row {
        let (zeros, ones) = (sources::<false, S>(self, zeros, mask), sources::<true, S>(self, ones, mask));
        let controls = controls(self, mask);
        row_of([self.merge_by(zeros[0], ones[0], controls[0]), self.merge_by(zeros[1], ones[1], controls[1])])
    }

    #[inline(always)]
    fn split(self, row: &Row, mask: u64, zeros: &mut [u8; SPLIT_ROOM], ones: &mut [u8; SPLIT_ROOM]) {
        let (marks, mut moved) = (mask.to_le_bytes().map(usize::from), 0);
        for (quarter, bytes) in row.as_chunks().0.iter().enumerate() {
            let entries = self.load_halves(&SPLITS.0[0][marks[2 * quarter]], &SPLITS.0[0][marks[2 * quarter + 1]]);
            let sorted = self.both(bytes).shuffle(entries.add::<1>(self.load_halves(&[0; HALF], &[8; HALF]))).bytes();
            for (eighth, sorted) in (2 * quarter..).zip(sorted.as_chunks::<HALF>().0) {
                zeros[(8 * eighth - moved) % ROW..][..8].copy_from_slice(&sorted[..8]);
                ones[moved % ROW..][..8].copy_from_slice(&sorted[8..]);
                moved += usize::from(MERGES.0[0][marks[eighth]][8]);
            }
        }
    }

    #[inline(always)]
    fn unpacker(self, width: u32, shift: u32, symbols: &[u8; MAX_GROUP]) -> Self::Unpacker {
        const POWERS: [u8; HALF] = [128, 64, 32, 16, 8, 4, 2, 1, 0, 0, 0, 0, 0, 0, 0, 0];
        let (width, words) = (width % 8, |word: u32| self.splat::<2>(word));
        let places = self.both(&PLACES).zip::<1>(self.each(0))[0];
        let first_bits = places.mul::<2>(words(width)).add::<2>(words(shift));
        let pairs = first_bits.shr::<2>(3).mul::<2>(words(0x0101)).add::<2>(words(0x0100));
        let factors = self.both(&POWERS).shuffle(first_bits.and(words(7)).or(words(0x8000))).shl::<2>(9 - width);
        let mut runs: SymbolRuns = [[0; HALF]; _];
        let mut before = self.each(0);
        for (pair, out) in symbols.as_chunks().0.iter().zip(runs.as_flattened_mut().as_chunks_mut().0) {
            let pair = self.load(pair);
            if SHUFFLE_WRAPS { pair.xor(before.pick::<1, 0>(pair)) } else { pair }.store(out);
            before = pair;
        }
        Unpacker { width, pairs: [pairs, pairs.add::<1>(self.each(width as u8))], factors, runs }
    }

    #[inline(always)]
    fn unpack(self, unpacker: &Self::Unpacker, packed: &Row) -> Row {
        let &Unpacker { width, pairs, factors, ref runs } = unpacker;
        // 16 indices take `2 * width` bytes.
        let quarter = |quarter: usize| packed[quarter * 2 * (width as usize % 8)..].first_chunk().unwrap_or(&PLACES);
        let mut vectors = [self.load_halves(quarter(0), quarter(1)), self.load_halves(quarter(2), quarter(3))];
        for vector in &mut vectors {
            let first = vector.shuffle(pairs[0]).mul::<2>(factors).shr::<2>(16 - width);
            let last = vector.shuffle(pairs[1]).mul::<2>(factors).shr::<2>(16 - width);
            *vector = self.look_up(runs, width, first.narrow(last));
        }
        row_of(vectors)
    }

    #[inline(always)]
    fn repeat(self, pattern: S::Vector, period: usize) -> S::Vector {
        let cycle = self.load(&CYCLES[period % VECTOR]);
        let from_first = pattern.pick::<0, 0>(pattern).shuffle(cycle.or(cycle.greater(self.each(HALF as u8 - 1))));
        from_first.or(pattern.pick::<1, 1>(pattern).shuffle(cycle.sub::<1>(self.each(HALF as u8))))
    }

    #[inline(always)]
    fn history(self, scale: u32) -> Self::History {
        [self.each(0), self.each(0), self.each(0), self.splat::<1>(scale - 1)]
    }

    #[inline(always)]
    fn offsets(self, tokens: &Row, stored: &OffsetRows, scale: u32, history: &mut Self::History, out: &mut [u32; ROW]) {
        let (tokens, low) = (vectors_of(self, tokens), vectors_of(self, &stored.low));
        let (middle, high) = (vectors_of(self, &stored.middle), vectors_of(self, &stored.high));
        for (half, out) in out.as_chunks_mut::<VECTOR>().0.iter_mut().enumerate() {
            let reach = tokens[half].and(self.each(FAR));
            let sources = offset_sources(self, reach, low[half]);
            let low = low[half].sub::<1>(reach.equal(self.each(NEAR)).and(self.each(RECENT_CODES as u8)));
            for (plane, stored) in history.iter_mut().zip([low, middle[half], high[half]]) {
                *plane = recall(self, stored, sources, *plane);
            }
            if scale != 1 {
                let is_scaled = reach.equal(self.each(FAR)).xor(self.each(0xFF));
                history[3] = recall(self, is_scaled.and(self.splat::<1>(scale - 1)), sources, history[3]);
            }
            for (words, out) in join_planes(*history).into_iter().zip(out.as_chunks_mut::<8>().0) {
                let one = self.splat::<4>(1);
                let offsets = match scale {
                    1 => words.add::<4>(one),
                    _ => words.and(self.splat::<4>(0xFF_FFFF)).add::<4>(one).mul::<4>(words.shr::<4>(24).add::<4>(one)),
                };
                // SAFETY: both arrays are 32 bytes that may hold any bits, and every vector tier is little-endian.
                offsets.store(unsafe { &mut *out.as_mut_ptr().cast() });
            }
        }
    }
}
