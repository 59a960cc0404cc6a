//! Counting a sample of literals by their place in a record.

use super::histogram::Histogram;
use super::span::Span;

/// The parts of a section that show whether its literals change along it.
pub const PARTS: usize = 4;

/// Counts about one in `sparseness` of the literals of `span`, plain and as differences, by their place in a record.
///
/// The plain ones are also counted in `parts`, by how far into the section they are.
pub fn count_columns(
    chunk: &[u8],
    span: &Span<'_>,
    scale: usize,
    sparseness: usize,
    [plain, differences]: [&mut [Histogram]; 2],
    parts: &mut [Histogram; PARTS],
) {
    let per_part = ((PARTS << 24) / span.literal_count.max(1)) as u64;
    /// Runs are taken or left in pieces of at most this many bytes.
    const PIECE: usize = 256;
    let (period, mut passed) = (plain.len(), 0);
    for (start, len, offset) in span.literal_runs(scale) {
        let mut from = start;
        loop {
            let to = (start + len).min(from + PIECE);
            if (passed / PIECE) & (sparseness - 1) == 0 {
                let mut place = ((from - span.start) as u32 % period as u32) as usize;
                let part = &mut parts[((passed as u64 * per_part) >> 24) as usize % PARTS];
                for (at, &literal) in (from..).zip(&chunk[from..to]) {
                    let reference = chunk.get(at.wrapping_sub(offset)).map_or(0, |&byte| byte);
                    part.counts[usize::from(literal)] += 1;
                    plain[place].counts[usize::from(literal)] += 1;
                    differences[place].counts[usize::from(literal.wrapping_sub(reference))] += 1;
                    place = if place + 1 == period { 0 } else { place + 1 };
                }
            }
            (passed, from) = (passed + to - from, to);
            if to == start + len {
                break;
            }
        }
    }
    for column in plain.iter_mut().chain(differences).chain(parts) {
        column.total = column.counts.iter().sum::<u32>() as usize;
    }
}
